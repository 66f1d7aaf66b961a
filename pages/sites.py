import pandas as pd
import streamlit as st

from components import rulings, session, widgets
from components.reports.blocks import column_heading
from components.text import plain
from core.errors import InputError
from core.readers.site_table import parse_fields
from core.settings import CHOICES
from core.sites import OTHER, Sites, as_table
from core.text import listed

FIELDS = [
    "name",
    "latitude",
    "longitude",
    "facility",
    "climate",
    "region",
    "pattern",
    "street",
    "road_class",
    "bikeway",
    "kind",
    "parent",
    "group",
]

study, project = widgets.counted_study(), session.project()
st.title("Sites")
st.write("A site's own setting beats the project's. Leave a cell empty to follow the project.")
table = as_table(study.sites, study.site_ids)
others = list(
    dict.fromkeys(name.removeprefix(OTHER) for own in study.sites.values() for name in own if name.startswith(OTHER))
)
others = [name for name in others if name not in ("site", *FIELDS)]
texts = table.loc[:, ~table.columns.duplicated()].reindex(columns=["site", *FIELDS, *others]).astype("str")
key = f"sites-{project.revision}"


def save_edits() -> None:
    edits: Sites = {}
    for row, cells in st.session_state[key]["edited_rows"].items():
        site, given = texts["site"].iloc[int(row)], {name: str(text or "").strip() for name, text in cells.items()}
        whole = texts.iloc[int(row)].dropna().to_dict() | given
        wanted = {*given, *(("latitude", "longitude") if {"latitude", "longitude"} & set(given) else ())}
        try:
            parsed = parse_fields({name: whole[name] for name in wanted if whole.get(name)})
        except InputError as error:
            session.tell(f"{study.name(site)}: {error}", is_error=True)
        else:
            edits[site] = {name: parsed.get(name) for name in wanted}
            if "pattern" in given:  # or one chosen for a mode on the Patterns page would go on beating it
                edits[site] |= dict.fromkeys(f"{mode}_pattern" for mode in study.modes)
    if edits:
        session.save(lambda change: change.edit_sites(edits))


columns = {
    name: st.column_config.SelectboxColumn(column_heading(name), options=list(CHOICES[name]))
    if name in CHOICES
    else st.column_config.TextColumn(column_heading(name))
    for name in map(str, texts.columns)
}
locked: bool | list[str] = ["site", *others] if session.can_edit() else True
st.data_editor(
    texts,
    hide_index=True,
    column_config=columns,
    disabled=locked,
    key=key,
    on_change=save_edits,
    placeholder="",
    alt="Sites",
)
widgets.download(pd.DataFrame(table), "sites")

if loose := [
    site for site in study.site_ids if (own := study.sites.get(site, {})).get("kind") == "leg" and "parent" not in own
]:
    st.warning(plain(f"Give {listed(loose)} a parent, the site of the intersection, or totals may leave them out."))

st.header("One site under two spellings")
for number, merge in project.recorded("merge").items():
    rulings.with_undo(number, f"{merge['site']} is counted as {merge['into']}.")
if session.can_edit():
    with st.container(horizontal=True, vertical_alignment="bottom"):
        spelling = st.selectbox("Count this site", study.site_ids, None, width=300)
        into = st.selectbox("as part of", [site for site in study.site_ids if site != spelling], None, width=300)
        if st.button("Merge", disabled=not (spelling and into)):
            session.apply(lambda change: change.record("merge", {"site": spelling, "into": into}), "Merged.")
