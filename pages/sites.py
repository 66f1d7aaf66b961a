import streamlit as st

from components.format.escaping import plain
from components.state import session
from components.views import merge_view, question_view, site_grid, widgets
from core.analysis import overruled_pattern
from core.base import as_table, listed

MOST_NOTES = 8

project = session.project()
analysis = widgets.counted_analysis()
st.title("Sites")
question_view.about_sites(analysis, "sites")
st.write("A site's own setting beats the project's. Leave a cell empty to follow the project.")
site_grid.show(analysis, project)
widgets.download(as_table(analysis.sites.details, analysis.sites.counted), "sites")
series = dict.fromkeys(key[:2] for key in analysis.keys)
if overruled := [
    f"{analysis.sites.name(site)}, {mode}: {note}"
    for site, mode in series
    if (note := overruled_pattern(analysis.counts, analysis.sites, site, mode))
]:
    if len(overruled) > MOST_NOTES:
        overruled[MOST_NOTES:] = [f"The same goes for {len(overruled) - MOST_NOTES:,} more."]
    widgets.notes(overruled)
widgets.notes(filter(None, map(project.uncounted_rows, project.sources)))

if loose := [
    site
    for site in analysis.sites.counted
    if (details := analysis.sites.details.get(site, {})).get("kind") == "leg" and "parent" not in details
]:
    st.warning(plain(f"Give {listed(loose)} a parent, the site of the intersection, or totals may leave them out."))

st.header("One site under two names")
merge_view.panel(analysis)

st.header("A counter that was replaced")
merge_view.replacements(analysis)
