"""Daily weather, as NOAA, Environment Canada and Open-Meteo give it, or as date, tmax_c and precip_mm."""

import re

import numpy as np
import pandas as pd

from ..base import (
    InputError,
    NeedsAnswerError,
    WeatherRecord,
    calendar,
    climate_at,
    plural,
    quoted,
    written_date,
)
from . import cells
from .formats import grid, unpack
from .options import DATE_ORDERS, ReadOptions
from .questions import needs_answer, read_as
from .reading import Reading

LARGEST_BYTES, HEADING_ROWS = 50 * 2**20, 40
COLUMNS = {
    "date": r"date|date/time|time|local_date",
    "high": r"(tmax|max temp|max_temperature|temperature_2m_max)(_[cf]| \(.{1,3}\))?",
    "rain": r"(prcp|precip|total precip|total_precipitation|precipitation(_sum)?)(_mm|_in\w*| \(\w+\))?",
    "rain alone": r"rain(fall|_sum)?(_mm|_in\w*| \(\w+\))?|total rain \(mm\)",
    "latitude": r"latitude( \(y\))?",
    "longitude": r"longitude( \(x\))?",
}
# A table with any other heading may hold counts, with the weather beside them.
OTHER_HEADINGS = re.compile(
    r"|station.*|name|elevation|climate.id.*|year|month|day|local_\w+|data quality|.* flag|.*_attributes"
    r"|t(min|avg|obs|sun)\w*|snwd|awnd|w(t\d\d|v\d\d|[ds]f\w|es[df]|dmv)|[fp][gm]tm|(da|md)\w\w|ac\w[hc]|s[nx]\d\d|m[nx]pn"
    r"|.*(temp|precip|rain|snow|wind|gust|sun|deg days|humid|evap|radiation|daylight|weather|cloud|pressure|dew).*"
)
# In °C. No day has been hotter or colder, and a right unit leaves the highs this near to the usual ones.
HOTTEST = 57
COLDEST = -70
NEAR_USUAL = 8
MOST_RAIN = 1900
NOT_WEATHER = (
    "It is not daily weather alone. Give a download from NOAA, Environment Canada or Open-Meteo, or a table with only "
    "the columns date, tmax_c and precip_mm."
)
UNITS = (read_as("°C and millimetres", {"weather_units": "metric"}), read_as("°F and inches", {"weather_units": "us"}))


def weather_sheet(content: bytes, options: ReadOptions) -> pd.DataFrame | None:
    """The rows under the headings, which are in lower case. None if the file is not daily weather."""
    if len(content) > LARGEST_BYTES or not unpack.mentions(content, rb"tmax|prcp|precip|rain_mm|max.temp|2m_max", 8000):
        return None
    for _, sheet, _ in grid.sheets(content, options.encoding):
        for number, *row in sheet.head(HEADING_ROWS).itertuples():
            headings = [text.lower() for text in row]
            named = _named(headings)
            if "date" in named and named.keys() & {"high", "rain"}:
                if not all(heading in named.values() or OTHER_HEADINGS.fullmatch(heading) for heading in headings):
                    return None
                table = sheet.loc[number + 1 :].astype(str).set_axis(headings, axis=1)
                table = table.loc[table[named["date"]] != "", ~table.columns.duplicated()]
                # Open-Meteo gives the position above the headings.
                top = dict(zip(map(str.lower, sheet.iloc[0]), sheet.iloc[min(1, len(sheet) - 1)], strict=True))
                return table.assign(
                    **{axis: top[axis] for axis in ("latitude", "longitude") if axis in top and axis not in named}
                )
    return None


def _named(headings: list[str]) -> dict[str, str]:
    """The heading of each column that the weather needs. Rain with melted snow is preferred to rain alone."""
    named = {
        name: heading
        for name, pattern in COLUMNS.items()
        for heading in reversed(headings)
        if re.fullmatch(pattern, heading)
    }
    alone = named.pop("rain alone", None)
    return {"rain": alone} | named if alone else named


def read_weather(name: str, table: pd.DataFrame, options: ReadOptions) -> Reading:
    """The reading of a file of daily weather. Stations that the file does not place apart are averaged."""
    named = _named(list(table.columns))
    days = pd.DataFrame({field: _numbers(table[heading]) for field, heading in named.items() if field != "date"})
    days = days.reindex(columns=["high", "rain", "latitude", "longitude"]).assign(
        date=_dates(table[named["date"]], options)
    )
    if days[["high", "rain"]].isna().all(axis=None):
        raise InputError("It has no temperature or rain on any day. Download the daily highs and precipitation.")
    try:
        in_fahrenheit, in_inches = _units(named, days, options)
    except NeedsAnswerError as error:
        error.add_place(name)
        return Reading(question=error.question)
    days["high"] = (days["high"] - 32) / 1.8 if in_fahrenheit else days["high"]
    days["rain"] *= 25.4 if in_inches else 1
    for field, least, most in (("high", COLDEST, HOTTEST), ("rain", 0, MOST_RAIN)):
        if len(rows := days.index[(days[field] < least) | (days[field] > most)]):
            cure = "Check its units, or leave the cell empty."
            raise InputError(
                f"Row {rows[0]}: No day has had a {named[field]} of {table.at[rows[0], named[field]]!s}. {cure}"
            )
    records = []
    for _, station in days.groupby(["latitude", "longitude"], dropna=False):
        position = station[["latitude", "longitude"]].iloc[0]
        daily = station.groupby("date")[["high", "rain"]].mean().round(1)
        highs, rain = ([None if np.isnan(value) else value for value in daily[field]] for field in ("high", "rain"))
        dates = [f"{date:%Y-%m-%d}" for date in daily.index]
        at = position.tolist() if position.notna().all() else None
        records.append(WeatherRecord(name=name, position=at, dates=dates, highs=highs, rain=rain))
    span = f"{written_date(days['date'].min())} to {written_date(days['date'].max())}"
    has = {
        "highs in " + ("°F" if in_fahrenheit else "°C"): "high",
        "rain in " + ("inches" if in_inches else "millimetres"): "rain",
    }
    units = " and ".join(words for words, field in has.items() if days[field].notna().any())
    note = f"{name}: It gives the weather of {plural(days['date'].nunique(), 'day')}, {span}: {units}."
    return Reading(notes=[note], weather=records)


def _numbers(texts: pd.Series) -> pd.Series:
    """A column of weather as numbers.

    T is a trace of rain. M and a row of nines are how the services write what is missing.
    """
    values = texts.map(lambda text: 0.0 if text.lower() in ("t", "trace") else cells.number(text)).astype(float)
    for row, text in texts[values.isna()].items():
        if text.lower() != "m" and not cells.is_missing(text):
            raise InputError(f"Row {row}: {quoted(text)} is not a number. Correct it, or leave the cell empty.")
    return values.where((values > -999) & ~values.isin([999.9, 9999, 9999.9, 99.99]))


def _dates(texts: pd.Series, options: ReadOptions) -> pd.Series:
    """A column of dates, read in whichever order makes most of them follow one another."""
    parts = [cells.date_parts(cells.split_stamp(text)[0]) for text in texts]
    readings = [
        pd.to_datetime(
            pd.Series(
                [(part and cells.has_year(part) and cells.calendar_date(part, order)) or None for part in parts],
                texts.index,
            )
        )
        for order in ([options.date_order] if options.date_order else DATE_ORDERS[:2])
    ]
    dates = max(readings, key=lambda dates: (dates.count(), (dates.diff().abs() == pd.Timedelta(days=1)).sum()))
    for row, text in texts[dates.isna()].items():
        raise InputError(f"Row {row}: {quoted(text)} is not a date. Write it like 2024-06-30.")
    if texts.nunique() > dates.nunique():
        raise InputError("It has several times in a day. Download the daily weather, not the hourly.")
    if dates.nunique() > 2 and dates.dt.day.nunique() == 1:
        raise InputError("It has one row for each month. Download the daily weather.")
    is_either = all(reading.count() == len(texts) for reading in readings) and not readings[0].equals(readings[-1])
    if is_either and not (dates.diff().abs() == pd.Timedelta(days=1)).any():
        raise InputError("Its dates could be day first or month first. Write them like 2024-06-30.")
    return dates


def _units(named: dict[str, str], days: pd.DataFrame, options: ReadOptions) -> tuple[bool, bool]:
    """Whether the highs are in °F, and the rain in inches. NOAA's two kinds of file have the same headings."""
    for heading in (named[field] for field in ("high", "rain") if field in named):
        if re.search(r"\((?!(.?[cf]|mm|in|inch|inches)\))", heading):
            raise InputError(f"The unit of {quoted(heading)} is not known. Give °C or °F, and millimetres or inches.")
    stated = {
        field: bool(re.search(r"(f|in|inch|inches)\)?$", named[field]))
        for field in ("high", "rain")
        if re.search(r"(_c|_f|_mm|_in\w*|\))$", named.get(field, ""))
    }
    if stated.keys() >= named.keys() & {"high", "rain"}:
        return stated.get("high", False), stated.get("rain", False)
    if options.weather_units:
        is_us = options.weather_units == "us"
    else:
        is_us = next(iter(stated.values())) if stated else _are_fahrenheit(days, options)
    return stated.get("high", is_us), stated.get("rain", is_us)


def _are_fahrenheit(days: pd.DataFrame, options: ReadOptions) -> bool:
    known = days.dropna(subset="high")
    if (known["high"] > HOTTEST).mean() > 0.05:
        return True
    placed = known[["latitude", "longitude"]].dropna().to_numpy().tolist()
    if len(known) and (position := next(iter(placed), options.place_position)):
        usual = climate_at((position[0], position[1])).highs(
            calendar.year_parts(known["date"].to_numpy("datetime64[D]"))
        )
        celsius, fahrenheit = ((highs - usual).abs().mean() for highs in (known["high"], (known["high"] - 32) / 1.8))
        if min(celsius, fahrenheit) < NEAR_USUAL and max(celsius, fahrenheit) > 2 * min(celsius, fahrenheit) + 3:
            return bool(fahrenheit < celsius)
    raise needs_answer("It does not state its units, and its place does not prove them.", "weather_units", *UNITS)
