import streamlit as st

from components import merge_view, session, site_grid, widgets
from components.text import plain
from core.sites import as_table
from core.text import listed

study, project = widgets.counted_study(), session.project()
st.title("Sites")
st.write("A site's own setting beats the project's. Leave a cell empty to follow the project.")
site_grid.show(study, project)
widgets.download(as_table(study.sites, study.site_ids), "sites")
series = dict.fromkeys(key[:2] for key in study.keys)
if overruled := [
    f"{study.name(site)}, {mode}: {note}" for site, mode in series if (note := study.overruled(site, mode))
]:
    widgets.notes([*overruled[:8], *[f"The same goes for {len(overruled) - 8:,} more."] * (len(overruled) > 8)])
widgets.notes(filter(None, map(project.uncounted_rows, project.sources)))

if loose := [
    site for site in study.site_ids if (own := study.sites.get(site, {})).get("kind") == "leg" and "parent" not in own
]:
    st.warning(plain(f"Give {listed(loose)} a parent, the site of the intersection, or totals may leave them out."))

st.header("One site under two names")
merge_view.panel(study)
