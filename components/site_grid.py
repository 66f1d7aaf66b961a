"""The grid of sites and their details. Each cell is saved as it is typed."""

from collections.abc import Iterator
from contextlib import suppress

import streamlit as st

from core.errors import InputError
from core.project import POSITION, Project
from core.readers.site_table import parse_field
from core.settings import CHOICES
from core.sites import OTHER, Sites
from core.study import Study
from core.text import listed

from . import fields, session, settings_form
from .reports.blocks import column_heading

FIRST_FIELDS = ("site", "name", "latitude", "longitude", "facility", "climate", "region")
LAST_FIELDS = ("street", "road_class", "bikeway", "kind", "parent", "group")


def _rows(study: Study, project: Project, editable: list[str]) -> Iterator[dict[str, str]]:
    for site in dict.fromkeys([*study.site_ids, *study.sites]):
        details = project.sites_as_typed.get(site, {}) | study.sites.get(site, {}) | {"site": site}
        details = {f"{mode}_pattern": details.get("pattern") for mode in study.modes} | details
        yield {
            field: str(value)
            for field, value in details.items()
            if value not in (None, "") and (field in editable or field.startswith(OTHER))
        }


def _as_saved(rows: fields.Rows) -> fields.Rows:
    """So that the grid is not drawn afresh, wiping the next cell, because 46.70 was saved as 46.7."""
    rows = [{field: text.strip() for field, text in row.items()} for row in rows]
    for row in rows:
        for field in POSITION & row.keys():
            with suppress(InputError):
                row[field] = str(parse_field(field, row[field]))
    return rows


def _save(seen: fields.Rows, rows: fields.Rows) -> None:
    edits, study = Sites(), session.study()
    for before, after in zip(seen, rows, strict=True):
        site = before["site"]
        for field in (field for field in before | after if before.get(field) != after.get(field)):
            try:
                value = parse_field(field, text) if (text := after.get(field, "").strip()) else None
            except InputError as error:
                session.tell(f"{study.name(site)}: {error}", is_error=True)
                continue
            own, mode = edits.setdefault(site, {}), field.removesuffix("_pattern")
            own |= ({} if mode == field else settings_form.pattern_by_mode(study, site)) | own | {field: value}
    if edits:
        session.save(lambda change: change.edit_sites(edits))


def show(study: Study, project: Project) -> None:
    editable = [*FIRST_FIELDS, *(f"{mode}_pattern" for mode in study.modes), *LAST_FIELDS]
    rows = list(_rows(study, project, editable))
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
        if half := [study.name(row["site"]) for row in rows if len(POSITION & row.keys()) == 1]:
            st.text(f"Not on the map until it has both a latitude and a longitude: {listed(half)}.")
