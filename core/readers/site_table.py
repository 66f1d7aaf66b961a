"""Read what a table says about sites: names, coordinates and settings."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import pandas as pd

from ..base import (
    CHOICES,
    OTHER,
    SITE_FIELDS,
    InputError,
    Sites,
    constant,
    group_ids,
    joined,
    listed,
    note,
    quoted,
    used,
)
from ..counts import ends
from . import cells, words
from .layout.tables import FileTable
from .roles import COUNTED, WHEN_ROLES, Mapping, Role

POSITION_FIELDS = ("latitude", "longitude", "coordinates")
_SYNONYMS = {
    "pedestrian-district": "ped",
    "pedestrian": "ped",
    "multi-use-path": "path",
    "shared-use-path": "path",
    "trail": "path",
}


def field_columns(headings: list[str], roles: dict[str, Role]) -> dict[str, str]:
    """The heading that gives each field of a site."""
    named = {"_".join(words.split(heading)): heading for heading in headings}
    by_field = {field: named[field] for field in SITE_FIELDS if field in named}
    return {role.role: h for h, role in roles.items() if role.role in ("site", "coordinates", *SITE_FIELDS)} | by_field


def is_about_sites(table: FileTable, mapping: Mapping) -> bool:
    details = field_columns(list(table.body.columns), mapping.columns)
    counted = {heading: mapping.columns[heading] for heading in mapping.having(*COUNTED, "total")}
    if mapping.having("time") or table.is_tidy:
        return False
    if any(
        role.mode or role.time or words.only(h, "count", "total") or words.has(h, "annual")
        for h, role in counted.items()
    ):
        return False
    is_listed_once = "site" in details and not table.body[details["site"]].duplicated().any()
    if len(set(details.values())) < 2:  # a list of sites with only their districts, say
        return (
            is_listed_once
            and len(table.body.columns) > 1
            and words.has(details["site"], "site")
            and not (counted or mapping.having(*WHEN_ROLES))
        )
    # A site's date is when its counter was put in, and its numbers are not counts, if it has only one row.
    is_undated = not mapping.having("date", "day") and not (counted and mapping.having("year") and not is_listed_once)
    return bool(mapping.having("site", "latitude")) and (is_undated or (is_listed_once and len(details) > 2))


def _other_columns(table: FileTable, taken: Iterable[str]) -> dict[str, str]:
    headings = [heading for heading in table.body.columns if heading not in taken]
    return {f"{OTHER}{heading}": heading for heading in headings if not re.fullmatch(r"column \d+", heading)}


def sites_table(table: FileTable, mapping: Mapping) -> Sites:
    """Read a table that is about sites alone. Every fault is an error."""
    columns = field_columns(list(table.body.columns), mapping.columns)
    if "site" not in columns:
        ids = [heading for heading in table.body.columns if words.only(heading, "id")]
        if not ids and "name" not in columns:
            raise InputError('No column names the sites. Head one "site".')
        columns["site"] = ids[0] if ids else columns["name"]
    sites, faults, moves = _read(table.body, columns | _other_columns(table, columns.values()))
    if faults or moves:
        raise InputError("\n".join([*faults, *moves][:5]))
    mapping.columns = {
        h: column_role if h in columns.values() and column_role.role != "ignore" else Role("detail")
        for h, column_role in mapping.columns.items()
    }
    return sites


def sites_beside_counts(table: FileTable, mapping: Mapping, site: str) -> tuple[Sites, bool]:
    """What a table of counts says about its sites, and whether one of them has two positions.

    A fault there costs only that detail.
    """
    columns = field_columns([], mapping.columns)
    links = field_columns(mapping.having("ignore"), {})
    columns |= {field: links[field] for field in ("replaces", "replaced_by") if field in links}
    if "site" in columns and not mapping.having(*WHEN_ROLES):  # with a row for each site, it is a sites table too
        columns = field_columns(mapping.having("ignore"), mapping.columns)
        columns |= _other_columns(table, {*columns.values(), *mapping.columns.keys() - mapping.having("ignore")})
    if not columns.keys() - {"site"}:
        return {}, False
    body = table.body[list(dict.fromkeys([*columns.values(), *mapping.having("site")]))].drop_duplicates()
    names = (
        joined([body[heading] for heading in mapping.having("site")], " & ")
        if "site" in columns
        else constant(site, len(body))
    )
    sites, faults, moves = _read(body.assign(**{"": names}), columns | {"site": ""})
    for fault in faults[:3]:
        note(f"{fault} It was left out.")
    return sites, bool(moves)


def sightings(rows: pd.DataFrame, table: FileTable, mapping: Mapping) -> list[dict[str, Any]]:
    """Each stretch of time in which a site had one position. `rows` has site, start, minutes and the table's row."""
    columns = field_columns([], mapping.columns)
    written = {field: table.body[columns[field]] for field in POSITION_FIELDS if field in columns}
    rows = rows[["site", "start", "minutes", "row"]].join(pd.DataFrame(written), on="row")
    rows = rows.assign(end=ends(rows)).sort_values(["site", "start"], kind="stable")
    place = ["site", *written]
    stretch = pd.Series(group_ids(rows, place)).diff().ne(0).cumsum().to_numpy()
    stretches = rows.groupby(stretch).agg(dict.fromkeys(place, "first") | {"start": "min", "end": "max"})
    seen = []
    for row in stretches.to_dict("records"):
        with suppress(InputError):  # which has its note already
            if position := parse_fields({field: row[field] for field in written if row[field]}):
                seen.append({"site": row["site"], "start": str(row["start"]), "end": str(row["end"])} | position)
    return seen


def _read(body: pd.DataFrame, columns: dict[str, str]) -> tuple[Sites, list[str], list[str]]:
    """The sites, the faults, and apart from those each second position of a site."""
    sites: Sites = {}
    faults: list[str] = []
    moves: list[str] = []
    columns = {field: heading for field, heading in columns.items() if any(used(body[heading])) or field == "site"}
    for number, *texts in zip(body.index, *(body[heading].tolist() for heading in columns.values()), strict=True):
        row = {field: text for field, text in zip(columns, texts, strict=True) if text}
        if (site := row.pop("site", None)) is None:
            continue
        try:
            fields = parse_fields(row)
        except InputError as error:
            faults.append(f"Row {number}: {error}")
            fields = {"name": row["name"]} if "name" in row else {}
        known = sites.setdefault(site, {})
        for field, value in fields.items():
            is_near = field in ("latitude", "longitude") and abs(float(known.get(field, value)) - float(value)) < 0.001
            if known.setdefault(field, value) != value and not is_near and not field.startswith(OTHER):
                fault = f"{quoted(site)} has a second {field}, {quoted(value)}, after {quoted(known[field])}."
                fault = f"Row {number}: {fault} Give each place a site of its own."
                (moves if field in POSITION_FIELDS else faults).append(fault)
    return sites, faults, moves


def parse_fields(row: dict[str, str]) -> dict[str, str | float]:
    """Check a site's fields, and put settings in their standard words."""
    row = {
        field: text
        for field, text in row.items()
        if field == "name" or not cells.is_missing(text) or field == "bikeway"
    }
    if (pair := row.pop("coordinates", None)) and len(both := re.findall(r"-?\d+\.\d+", pair)) == 2:
        latitude, longitude = reversed(both) if pair.lower().startswith("point") else both
        row = {"latitude": latitude, "longitude": longitude} | row
    fields = {field: parse_field(field, text) for field, text in row.items()}
    if ("latitude" in fields) != ("longitude" in fields):
        raise InputError("There is only one coordinate. Give both the latitude and the longitude, or neither.")
    if fields.get("latitude") == 0 == fields.get("longitude"):  # what many exports write for "not known"
        del fields["latitude"], fields["longitude"]
    return {field: value for field, value in fields.items() if value != "unknown"}


def parse_field(field: str, text: str) -> str | float:
    if field in ("latitude", "longitude"):
        return _degrees(field, text)
    return _choice(field, text) if field in CHOICES else text


def _degrees(field: str, text: str) -> float:
    degrees = re.fullmatch(r"(.*?)\s*°?\s*([NSEW]?)", text.upper())
    value = cells.number(degrees[1]) * (-1 if degrees[2] in ("S", "W") else 1) if degrees else math.nan
    most = 90 if field == "latitude" else 180
    if not abs(value) <= most:
        raise InputError(
            f"{quoted(text)} is not a {field}. Give decimal degrees from -{most} to {most}, and check that latitude "
            "and longitude are not swapped."
        )
    return value


def _choice(field: str, text: str) -> str:
    slug = "-".join(words.split(text))
    if field.endswith("pattern"):
        slug = next(iter(words.meanings("pattern", text)), slug)
    slug = _SYNONYMS.get(slug, slug) if field == "facility" else slug
    matches = [choice for choice in CHOICES[field] if slug == choice or choice in slug]
    if not matches:
        raise InputError(f"{quoted(text)} is not a known {field}. Use {listed(CHOICES[field], last='or')}.")
    return slug if slug in matches else matches[0]
