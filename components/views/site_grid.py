"""The grid of sites and their details. Each cell is saved as it is typed."""

from collections.abc import Iterator
from contextlib import suppress

import streamlit as st

from core.analysis import Analysis
from core.base import CHOICES, OTHER, InputError, Sites, listed
from core.project import POSITION, Project
from core.readers import parse_field

from ..format.escaping import plain
from ..reports.blocks import column_heading
from ..state import saving, session
from . import fields, settings_form

# Where each refused cell's reason is kept until the cell is typed again.
REFUSED = "refused-cells"
FIRST_FIELDS = ("site", "name", "latitude", "longitude", "facility", "used_by", "climate", "region")
LAST_FIELDS = ("street", "road_class", "bikeway", "kind", "parent", "group")


def _rows(analysis: Analysis, project: Project, editable: list[str]) -> Iterator[dict[str, str]]:
    for site in dict.fromkeys([*analysis.sites.counted, *analysis.sites.details]):
        details = project.sites_as_typed.get(site, {}) | analysis.sites.details.get(site, {}) | {"site": site}
        details = {f"{mode}_pattern": details.get("pattern") for mode in analysis.modes} | details
        yield {
            field: str(value)
            for field, value in details.items()
            if value not in (None, "") and (field in editable or field.startswith(OTHER))
        }


def _as_saved(rows: fields.Rows) -> fields.Rows:
    """The rows as they will be once saved.

    Otherwise the grid would be drawn afresh, wiping the next cell, because 46.70 was saved as 46.7.
    """
    rows = [{field: text.strip() for field, text in row.items()} for row in rows]
    for row in rows:
        for field in POSITION & row.keys():
            with suppress(InputError):
                row[field] = str(parse_field(field, row[field]))
    return rows


def _save(seen: fields.Rows, rows: fields.Rows) -> None:
    edits = Sites()
    analysis = session.analysis()
    for before, after in zip(seen, rows, strict=True):
        site = before["site"]
        for field in (field for field in before | after if before.get(field) != after.get(field)):
            try:
                value = parse_field(field, text) if (text := after.get(field, "").strip()) else None
            except InputError as error:
                st.session_state.setdefault(REFUSED, {})[site, field] = f"{analysis.sites.name(site)}: {error}"
                continue
            st.session_state.get(REFUSED, {}).pop((site, field), None)
            site_edits = edits.setdefault(site, {})
            mode = field.removesuffix("_pattern")
            site_edits |= (
                ({} if mode == field else settings_form.pattern_by_mode(analysis, site)) | site_edits | {field: value}
            )
    if edits:
        saving.save(lambda change: change.edit_sites(edits))


def show(analysis: Analysis, project: Project) -> None:
    editable = [*FIRST_FIELDS, *(f"{mode}_pattern" for mode in analysis.modes), *LAST_FIELDS]
    rows = list(_rows(analysis, project, editable))
    columns = {
        field: st.column_config.SelectboxColumn(column_heading(field), options=list(CHOICES[field]))
        if field in CHOICES
        else st.column_config.TextColumn(column_heading(field), disabled=field == "site")
        for field in editable
    }
    others = dict.fromkeys(field for row in rows for field in row if field.startswith(OTHER))
    columns |= {field: st.column_config.TextColumn(field.removeprefix(OTHER), disabled=True) for field in others}
    fields.grid("sites", "Sites", rows, columns, _save, is_fixed=True, as_saved=_as_saved)
    with st.container():
        for reason in st.session_state.get(REFUSED, {}).values():
            st.error(plain(f"{reason} It was not saved."))
        if half := [analysis.sites.name(row["site"]) for row in rows if len(POSITION & row.keys()) == 1]:
            st.text(f"Not on the map until it has both a latitude and a longitude: {listed(half)}.")
