"""Weekends and holidays, for a country such as "US" or, with a state or province, "CA-QC".

A holiday is not always a day off. How far each one is comes from real counters; scripts/fit_holidays.py measures it.
"""

import datetime as dt
from collections import Counter
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from . import calendar, towns
from .arrays import Flags, Floats, Ints
from .calendar import Dates
from .errors import InputError
from .package import DATA
from .text import listed, quoted

FILE = DATA / "library" / "holidays.csv"
# Kept by law across the country or in this state; kept only by some; and days that many take off beside those.
NATIONAL = "national"
REGIONAL = "regional"
OPTIONAL = "optional"
BRIDGE = "bridge"
YEARS_END = "year's end"
OPTIONAL_CATEGORIES = {"government", "optional", "bank", "de_facto", "catholic"}
# Travel under the first of these parts of the way to a Sunday's is a working day's, and over the second a day off's.
WORKED, TAKEN_OFF = 0.25, 0.7
SATURDAY = 5


class Holiday(NamedTuple):
    name: str
    kind: str


class WorkingYear(NamedTuple):
    """For each date of a year.

    `weekday` is its place in the working week: 0 for the first working day, and 5 and 6 for the weekend.
    `off` runs from 0 for a working day to 1 for a day off, and `doubt` is its standard deviation between places.
    """

    weekday: Ints
    off: Floats
    doubt: Floats


def _rules(country: str, **options: Any) -> Any:
    import holidays

    code, _, region = country.partition("-")
    return holidays.country_holidays(code, subdiv=region or None, language="en_US", **options)


@cache
def code_of(text: str) -> str:
    """A country and any region as the holidays package writes them, whatever their capitals.

    >>> code_of("de-augsburg"), code_of("CAN-Quebec"), code_of("uk")
    ('DE-Augsburg', 'CA-QC', 'GB')
    """
    code, _, region = text.strip().partition("-")
    try:
        rules = _rules(code.upper())
    except (NotImplementedError, TypeError):
        raise InputError(f"No holidays are known for {quoted(text)}. Use a code such as US, NZ or CA-QC.") from None
    regions = {towns.folded(subdivision): subdivision for subdivision in rules.subdivisions}
    regions |= {towns.folded(name): code for name, code in rules.subdivisions_aliases.items()}
    if region and towns.folded(region) not in regions:
        others = f", or add one of {listed(rules.subdivisions, 60, 'or')}" if rules.subdivisions else ""
        raise InputError(f"No holidays are known for {quoted(text)}. Use {rules.country} alone{others}.")
    return f"{rules.country}-{regions[towns.folded(region)]}" if region else str(rules.country)


@cache
def code_at(town: towns.Town) -> str:
    """The code of the holidays that apply in a town. A few cities have holidays of their own, as Augsburg has."""
    rules = _rules(town.country)
    region = town.name if town.name in rules.subdivisions else town.region
    return f"{town.country}-{region}" if region in rules.subdivisions else town.country


def _kept_in_some_regions(country: str, year: int) -> dict[dt.date, Holiday]:
    """The regional holidays that most of a country's people have. They apply where no region is given."""
    people = towns.people_by_region(country)["people"]
    shares = Counter[dt.date]()
    names = dict[dt.date, str]()
    for region in people.sort_values().index.intersection(_rules(country).subdivisions, sort=False):
        names |= (in_region := dict(_rules(f"{country}-{region}", years=year)))
        shares.update(dict.fromkeys(in_region, people[region] / people.sum()))
    return {
        date: Holiday(names[date], REGIONAL if share > 0.5 else OPTIONAL)
        for date, share in shares.items()
        if share > 0.2
    }


@lru_cache(1024)
def holidays_of(country: str, year: int) -> dict[dt.date, Holiday]:
    """Every date that may be a day off for many, though not a weekend."""
    nation, _, region = country.partition("-")
    rules = _rules(country, years=year)
    holidays: dict[dt.date, Holiday] = {}
    for category in sorted(OPTIONAL_CATEGORIES.intersection(rules.supported_categories)):
        named = _rules(country, years=year, categories=category)
        holidays |= {date: Holiday(name, OPTIONAL) for date, name in named.items()}
    holidays |= {date: Holiday(name, REGIONAL) for date, name in rules.items()}
    if rules.subdivisions and not region:
        holidays |= _kept_in_some_regions(nation, year)
    national = _rules(nation, years=year)
    holidays |= {date: Holiday(name, NATIONAL) for date, name in national.items()}
    if dt.date(year, 12, 25) in national:
        names = {24: "Christmas Eve", 31: "New Year's Eve"}
        for date in (dt.date(year, 12, day) for day in range(24, 32)):
            if date not in national and (date not in rules or date.day in names):
                holidays[date] = Holiday(names.get(date.day, "The week after Christmas"), YEARS_END)
    for date, holiday in list(holidays.items()):
        for step in (dt.timedelta(-1), dt.timedelta(1)):
            is_bridge = not rules.is_weekend(date + step) and rules.is_weekend(date + 2 * step)
            if is_bridge and holiday.kind in (NATIONAL, REGIONAL) and usually_off(country, holiday)[0] >= TAKEN_OFF:
                holidays.setdefault(date + step, Holiday(f"The day between {holiday.name} and the weekend", BRIDGE))
    return {date: holiday for date, holiday in holidays.items() if date.year == year}


def holiday_names(country: str, year: int) -> dict[dt.date, str]:
    """The public holidays."""
    return {
        date: holiday.name
        for date, holiday in holidays_of(country, year).items()
        if holiday.kind in (NATIONAL, REGIONAL)
    }


def plain_name(holiday: Holiday) -> str:
    """A holiday's name, which is the same whether or not it was moved off a weekend."""
    return holiday.name.partition(";")[0].removesuffix(" (observed)")


@cache
def measured() -> dict[tuple[str, str, str], tuple[float, float]]:
    """How far counters saw each holiday taken off, by country, kind and name.

    An empty country or name stands for any.
    """
    rows = pd.read_csv(FILE, keep_default_na=False)[["country", "kind", "name", "off", "doubt"]]
    return {(country, kind, name): (off, doubt) for country, kind, name, off, doubt in rows.to_numpy().tolist()}


def usually_off(country: str, holiday: Holiday) -> tuple[float, float]:
    """How far a holiday is a day off, and the doubt in that: as counters saw it, or others of its kind."""
    nation = country.partition("-")[0]
    name = plain_name(holiday)
    table = measured()
    keys = ((where, holiday.kind, what) for where, what in ((country, name), (nation, name), (nation, ""), ("", "")))
    return next(table[key] for key in keys if key in table)


@lru_cache(1024)
def working_year(country: str, year: int) -> WorkingYear:
    dates = calendar.days_of(year)
    rules = _rules(country)
    is_weekend = np.array([rules.is_weekend(date) for date in dates.tolist()])
    weekday = calendar.weekday(dates)
    # The week starts after the weekend's last day: on a Monday in most countries, and on a Sunday in Israel.
    first = int(weekday[1:][is_weekend[:-1] & ~is_weekend[1:]][-1])
    weekday = (weekday - first) % 7
    weekday = np.where(is_weekend, np.maximum(weekday, SATURDAY), np.minimum(weekday, SATURDAY - 1))
    off = is_weekend.astype(float)
    doubt = np.zeros(len(dates))
    for date, holiday in holidays_of(country, year).items():
        if not is_weekend[row := date.timetuple().tm_yday - 1]:
            off[row], doubt[row] = usually_off(country, holiday)
    return WorkingYear(weekday, off, doubt)


@lru_cache(1024)
def doubted_dates(country: str, year: int) -> frozenset[dt.date]:
    """Every date that may be a holiday. Most counts have none, which this shows at a glance."""
    return frozenset(holidays_of(country, year))


def working_days(dates: Dates, country: str) -> WorkingYear:
    """The same for any dates."""
    years = calendar.year(dates)
    rows = (dates - dates.astype("datetime64[Y]")).astype(np.int64)
    working = WorkingYear(np.zeros(len(dates), np.int64), np.zeros(len(dates)), np.zeros(len(dates)))
    for year in set(years.tolist()):
        for part, whole in zip(working, working_year(country, year), strict=True):
            part[years == year] = whole[rows[years == year]]
    return working


def week(country: str, year: int) -> Ints:
    """The place in the working week of each weekday, Monday first."""
    first_days = calendar.days_of(year)[:7]
    return working_year(country, year).weekday[np.argsort(calendar.weekday(first_days))]


def is_weekend(dates: Dates, country: str) -> Flags:
    return working_days(dates, country).weekday >= SATURDAY


def is_day_off(dates: Dates, country: str) -> Flags:
    return working_days(dates, country).off >= 0.5


def is_holiday(dates: Dates, country: str) -> Flags:
    """Which dates are weekdays that enough people take off for travel to be unlike a working day's."""
    days = working_days(dates, country)
    return (days.weekday < SATURDAY) & (days.off >= WORKED)


def may_be_holiday(dates: Dates, country: str) -> Flags:
    """Which dates are holidays, or are worked in most places but taken off in some."""
    days = working_days(dates, country)
    return is_holiday(dates, country) | ((days.weekday < SATURDAY) & (days.off + days.doubt >= 0.5))


def is_half_holiday(dates: Dates, country: str) -> Flags:
    """Which dates are neither a working day nor a day off, so that no published factor fits them."""
    off = working_days(dates, country).off
    return (off >= WORKED) & (off < TAKEN_OFF)


def names_of(dates: Dates, country: str) -> str:
    holidays = (holidays_of(country, date.year).get(date) for date in dates.tolist())
    return listed(dict.fromkeys(holiday.name for holiday in holidays if holiday), 3)
