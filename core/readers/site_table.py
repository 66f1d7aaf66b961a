"""Read what a table says about sites: names, coordinates and settings."""

import math
import re

import pandas as pd

from ..errors import InputError
from ..settings import CHOICES
from ..sites import SITE_FIELDS, Sites
from ..tables import used
from ..text import listed, quoted
from . import cells, words
from .layout.tables import Table
from .mapping.headings import Role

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
    found = {field: named[field] for field in SITE_FIELDS if field in named}
    return {role.role: h for h, role in roles.items() if role.role in ("site", "coordinates", *SITE_FIELDS)} | found


def sites_table(table: Table, roles: dict[str, Role]) -> Sites:
    """Read a table that is about sites alone. Every fault is an error."""
    columns = field_columns(list(table.body.columns), roles)
    if "site" not in columns:
        ids = [heading for heading in table.body.columns if words.only(heading, "id")]
        if not ids and "name" not in columns:
            raise InputError('No column names the sites. Head one "site".')
        columns["site"] = ids[0] if ids else columns["name"]
    sites, faults = _read(table.body, columns)
    if faults:
        raise InputError("\n".join(faults[:5]))
    return sites


def sites_beside_counts(table: Table, roles: dict[str, Role], site: str, notes: list[str]) -> Sites:
    """Read the columns about sites in a table of counts. A fault there costs only that detail."""
    columns = field_columns([], roles)
    if not columns.keys() - {"site"}:
        return {}
    body = table.body[list(dict.fromkeys(columns.values()))].drop_duplicates()
    if "site" not in columns:
        body, columns = body.assign(**{"": pd.Categorical([site] * len(body))}), columns | {"site": ""}
    sites, faults = _read(body, columns)
    notes += [f"{fault} It was left out." for fault in faults[:3]]
    return sites


def _read(body: pd.DataFrame, columns: dict[str, str]) -> tuple[Sites, list[str]]:
    sites: Sites = {}
    faults = []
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
            if known.setdefault(field, value) != value and not is_near:
                fault = f"{quoted(site)} has a second {field}, {quoted(value)}, after {quoted(known[field])}."
                faults.append(f"Row {number}: {fault} Give each place a site of its own.")
    return sites, faults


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
    fields: dict[str, str | float] = dict(row)
    for field, text in row.items():
        if field in ("latitude", "longitude"):
            fields[field] = _degrees(field, text)
        elif field in CHOICES:
            fields[field] = _choice(field, text)
    if ("latitude" in fields) != ("longitude" in fields):
        raise InputError("There is only one coordinate. Give both the latitude and the longitude, or neither.")
    if fields.get("latitude") == 0 == fields.get("longitude"):  # what many exports write for "not known"
        del fields["latitude"], fields["longitude"]
    return {field: value for field, value in fields.items() if value != "unknown"}


def _degrees(field: str, text: str) -> float:
    found = re.fullmatch(r"(.*?)\s*°?\s*([NSEW]?)", text.upper())
    value = cells.number(found[1]) * (-1 if found[2] in ("S", "W") else 1) if found else math.nan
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
