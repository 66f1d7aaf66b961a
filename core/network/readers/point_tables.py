"""Sites with their daily volumes, and the population or jobs that trips begin and end at."""

import itertools
import math
import re
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ...base import MODES, Floats, InputError, listed, naming, note, plural, quoted, returning_notes
from ...readers import cell_text, cells, geodata, grid, limits, parse_fields, unpack, words

HEADINGS = {
    "site": ("site", "site_id", "id", "name"),
    "latitude": ("latitude", "lat", "y"),
    "longitude": ("longitude", "lon", "lng", "long", "x"),
}
MODE_HEADINGS = {"bicycle": ("aadbt", "aadb"), "pedestrian": ("aadpt", "aadp")}
# The best first. The Census has POP20 and P0010001 for people, and C000 for jobs.
WEIGHTS = {
    "origins": ("population", "pop", "totpop", "p_0010001", "residents", "people", "persons", "households"),
    "destinations": ("jobs", "employment", "emp", "totemp", "c_000", "employees"),
}
POINT_COLUMNS = ["site", "name", "latitude", "longitude", "kind", "street", "parent", "mode", "year"]
VOLUME_COLUMNS = ["aadt", "low", "high"]
# A polygon's weight is spread over up to this many points a side.
SPREAD = 5


def _table(name: str, content: bytes) -> tuple[pd.DataFrame, Any]:
    """Cells as text under tidied headings, by row number; and their shapes, if it is a map layer."""
    if geodata.is_geodata(content):
        layers = geodata.read_layers(content)
        if len(layers) != 1:
            raise InputError(f"It has {plural(len(layers), 'layer')}. Save the one to use as a file of its own.")
        shapes = layers[0].geometry
        table = pd.DataFrame(layers[0].drop(columns=shapes.name)).astype(object).map(cell_text)
        table.index = pd.RangeIndex(1, len(table) + 1)
        shapes = shapes.to_numpy()
    else:
        sheets = [sheet.grid for sheet in grid.sheets(next(unpack.members(name, content), ("", b""))[1])]
        if (sheet := next((sheet for sheet in sheets if len(sheet) > 1), None)) is None:
            raise InputError("It has no rows. Give a table with a heading, and a row for each place.")
        table, shapes = sheet.iloc[1:].astype(str).set_axis(sheet.iloc[0].to_list(), axis=1), None
        table = table[(table != "").any(axis=1)]
    table = table.rename(columns=lambda heading: "_".join(words.split(str(heading))))
    table = table.loc[:, ~table.columns.duplicated()]
    for field, headings in HEADINGS.items():
        if heading_found := next((heading for heading in headings if heading in table), None):
            table = table.assign(**{field: table[heading_found]})
    return table, shapes


def _require(table: pd.DataFrame, *fields: str) -> None:
    if lacking := [quoted(field) for field in fields if field not in table]:
        has = listed(map(quoted, table.columns), 9) or "none"
        raise InputError(f"It has no column {listed(lacking, last='or')}; it has {has}. Add or rename one.")


def _refuse_rows(is_wrong: pd.Series, why: str) -> None:
    if is_wrong.any():
        raise InputError(f"Row {is_wrong.idxmax()}: {why}")


def _amounts(texts: pd.Series) -> Floats:
    """A column's numbers, with NaN for a blank cell."""
    distinct = list(texts.unique())
    marks = cells.marks_group_thousands(distinct) & {","}
    known = {text: cells.number(text, any(mark in text for mark in marks)) for text in distinct}
    for text, value in known.items():
        if not 0 <= value <= limits.LARGEST_COUNT and not (math.isnan(value) and cells.is_missing(text)):
            raise InputError(
                f"Row {texts.index[texts == text][0]}: {quoted(text)} is not a usable {texts.name}. "
                "Give a number from zero up, or leave it blank."
            )
    return texts.map(known).to_numpy(float)


def _details(table: pd.DataFrame, *fields: str) -> pd.DataFrame:
    rows = []
    for number, row in zip(table.index, table[[f for f in fields if f in table]].to_dict("records"), strict=True):
        with naming(f"Row {number}"):
            rows.append(parse_fields({str(field): text for field, text in row.items() if text}))
    return pd.DataFrame(rows, table.index, list(fields)).astype({"latitude": float, "longitude": float})


@returning_notes
def read_points(name: str, content: bytes, *, with_volumes: bool) -> pd.DataFrame:
    """POINT_COLUMNS and, if asked for, VOLUME_COLUMNS. Text that is not given is empty."""
    with naming(name):
        table, shapes = _table(name, content)
        limits.refuse_over(len(table), limits.SITES, "sites")
        if shapes is not None:
            middles = shapely.centroid(shapes)
            for field, values in zip(("longitude", "latitude"), shapely.bounds(middles).T, strict=False):
                table[field] = [cell_text(float(value)) for value in values]
        if with_volumes and "aadt" not in table:
            table = _by_mode(table)
        _require(table, "site", "latitude", "longitude", *["aadt"] * with_volumes)
        _refuse_rows(table["site"] == "", "The site is blank. Give each row its site.")
        points = table.reindex(columns=POINT_COLUMNS, fill_value="")
        points[["latitude", "longitude", "kind"]] = _details(table, "latitude", "longitude", "kind")
        points["kind"] = points["kind"].astype("str").fillna("")
        points["name"] = points["name"].where(points["name"] != "", points["site"])
        if with_volumes:
            points["mode"] = [_mode(number, text) for number, text in points["mode"].items()]
            for field in VOLUME_COLUMNS:
                points[field] = _amounts(table[field]) if field in table else math.nan
            is_outside = (points["low"] > points["aadt"]) | (points["high"] < points["aadt"])
            _refuse_rows(is_outside, "Its aadt is not between its low and high. Mend or clear the range.")
            is_year = points["year"].str.fullmatch(r"([0-9]{4}(\.0)?)?")
            _refuse_rows(~is_year, "Its year is not a single year. Write it as 2024, or leave it blank.")
        return points.reset_index(drop=True)


def _by_mode(table: pd.DataFrame) -> pd.DataFrame:
    """The sites with each volume's mode, from a heading such as AADPT. A column for each mode gives two rows a site."""
    heading_of_mode = {
        mode: heading
        for mode, mode_headings in MODE_HEADINGS.items()
        for heading in mode_headings[::-1]
        if heading in table
    }
    if len(heading_of_mode) > 1:  # nothing says whose range it would be
        table = table.drop(columns=["low", "high"], errors="ignore")
    return pd.concat(
        [table.assign(aadt=table[value_heading], mode=mode) for mode, value_heading in heading_of_mode.items()]
        or [table]
    )


def _mode(number: object, text: str) -> str:
    mode = text.lower() if text.lower() in ("", *MODES) else words.mode_in_cell(text)
    if text and mode not in MODES:
        raise InputError(f"Row {number}: {quoted(text)} is not a mode. Use {listed(MODES, last='or')}.")
    return mode


@returning_notes
def read_places(name: str, content: bytes, role: str) -> Floats:
    """Rows of longitude, latitude and weight. `role` is origins or destinations."""
    with naming(name):
        table, shapes = _table(name, content)
        limits.refuse_large_area(len(table), limits.TRIP_ENDS, "points or polygons")
        if shapes is None:
            _require(table, "latitude", "longitude")
            positions = _details(table, "longitude", "latitude").to_numpy()
            shapes = np.where(np.isnan(positions[:, 0]), np.array(None), shapely.points(positions))
        if heading := _weight_heading(list(table.columns), role):
            weights = _amounts(table[heading])
            note(f"The {role} are weighted by {quoted(heading)}.")
        else:
            weights = np.ones(len(table))
            note(f"The {role} have no column {quoted(WEIGHTS[role][0])}, so each counts alike.")
        # What is missing or empty has no bounds.
        is_known = ~np.isnan(weights) & np.isfinite(shapely.bounds(shapes)).all(axis=1)
        is_known &= np.isfinite(shapely.length(shapes))
        if not weights[is_known].sum():
            raise InputError(f"Nothing in it has both a position and a weight above zero. Give the {role} both.")
        if not is_known.all():
            note(f"Left out of the {role}: {plural(int((~is_known).sum()), 'row')} without weight or position.")
        return _spread(shapes[is_known], weights[is_known])


def _weight_heading(headings: list[str], role: str) -> str | None:
    """The heading of the weights. It may add "total" or a year, the latest first, but not a density or an age group."""
    for word in (*WEIGHTS[role], "weight", *itertools.chain(*WEIGHTS.values())):
        pattern = rf"((total|tot|all)_)?{word}(_total|_(19|20)?[0-9]{{2}})?"
        if matching := [heading for heading in headings if re.fullmatch(pattern, heading)]:
            return word if word in matching else max(matching)
    return None


def _spread(shapes: Any, weights: Floats) -> Floats:
    """Points spread over each polygon, since one for a census tract would send all its people down one street."""
    rows = [np.c_[shapely.get_coordinates(shapely.point_on_surface(shapes)), np.arange(len(shapes))]]
    polygons = np.flatnonzero(shapely.get_dimensions(shapes) == 2)
    west, south, east, north = shapely.bounds(shapes[polygons]).T
    for across, up in (np.indices((SPREAD, SPREAD)).reshape(2, -1).T + 0.5) / SPREAD:
        x, y = west + across * (east - west), south + up * (north - south)
        rows.append(np.c_[x, y, polygons][shapely.contains_xy(shapes[polygons], x, y)])
    points = np.concatenate(rows)
    owner = points[:, 2].astype(int)
    return np.column_stack([points[:, :2], (weights / np.bincount(owner))[owner]])
