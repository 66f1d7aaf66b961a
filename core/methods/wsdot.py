"""Table 5 of WSDOT's Guidebook for When and Where to Count (WA-RD 875.1, 2017).

Its factors are per hour. The Duwamish example gives 734.75, where the source prints a rounded 700.
"""

from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import DATA, Place, calendar, clock, days_off, figure, listed, wording, written_date
from ..factors import Calculation, Expansion, ReferenceData, SiteYear, Step
from .method import Method, NoFigureError, one_by_one

PERIOD_STARTS = (7, 16)
BORROWING_MONTHS = range(4, 10)  # May to October
MIDWEEK = (1, 2, 3)
# The regions run north and south, so each holds all of the state between two longitudes.
LONGITUDES = {
    "coast-range": (-125, -123.6),
    "puget-lowland": (-123.2, -121.9),
    "cascades": (-121.6, -120.9),
    "eastern-washington": (-120.6, -116.9),
}


@cache
def table() -> pd.DataFrame:
    return pd.read_csv(DATA / "tables" / "wsdot-factors.csv")


@cache
def _groups() -> dict[tuple[str, str, str], dict[int, dict[str, float]]]:
    """The factors by region, pattern and mode, then by hour, then by date."""
    groups: dict[tuple[str, str, str], dict[int, dict[str, float]]] = {}
    for region, pattern, mode, date, hour, factor in table().itertuples(index=False):
        groups.setdefault((region, pattern, mode), {}).setdefault(hour, {})[date] = factor
    return groups


def region_at(place: Place) -> str | None:
    """None outside Washington State, and where two regions meet."""
    if not place.town or (place.town.country, place.town.region) != ("US", "WA"):
        return None
    longitude = (place.position or place.town.position)[1]
    return next((region for region, (west, east) in LONGITUDES.items() if west < longitude < east), None)


def _may_be_in_washington(site_year: SiteYear) -> bool:
    """A region that the user chose is their word for it."""
    town = site_year.place.town
    return not town or (town.country, town.region) == ("US", "WA") or bool(site_year.settings.region)


def _why_no_group(region: str | None, pattern: str, mode: str) -> str:
    offered = [f"{p} {m}" for r, p, m in _groups() if r == region]
    if region is None:
        return "WSDOT's factors go by region of Washington State. Choose one."
    if not offered:
        return f"Table 5 has no factors for the {wording(region)} region, which had no permanent counters."
    if mode not in ("bicycle", "pedestrian"):
        return "Table 5 has factors for bicycles and for pedestrians only. Choose which to use."
    if pattern == "unknown":
        return "WSDOT's factors go by travel pattern, which these counts do not show. Choose one."
    return f"Table 5 has no factors for {wording(region)} {pattern} {mode} sites. There it has {listed(offered)}."


class TableGroup(NamedTuple):
    """One group of Table 5. Its factors are by the hour at which the period starts, and then by date."""

    mode: str
    factors: dict[int, dict[str, float]]


def fit(site_year: SiteYear, _reference: ReferenceData) -> TableGroup:
    region, mode = (
        site_year.settings.region or region_at(site_year.place),
        site_year.settings.factor_mode or site_year.days.mode,
    )
    if (factors := _groups().get((region or "", site_year.pattern, mode))) is None:
        raise NoFigureError(_why_no_group(region, site_year.pattern, mode))
    return TableGroup(mode, factors)


def expand(site_year: SiteYear, fitted: TableGroup) -> Expansion:
    """The mean over the peak periods counted, in people a day.

        AADT = mean(people an hour in the period ÷ its factor)

    >>> site_year = example_site_year(("2023-09-12 16:00", 120, 200))
    >>> expand(site_year, TableGroup("bicycle", {7: {"2015-09-29": 0.1}, 16: {"2015-09-29": 0.2}})).aadt
    500.0
    """
    days, settings, (mode, group) = site_year.days, site_year.settings, fitted
    region = wording(settings.region or region_at(site_year.place) or "")
    source = f"WSDOT Table 5: {region}, {site_year.pattern}, {mode}"
    tabled_dates = {date for other in _groups().values() for date in other[PERIOD_STARTS[0]]}
    may_borrow = np.isin(calendar.weekday(days.dates), MIDWEEK) & np.isin(calendar.month(days.dates), BORROWING_MONTHS)
    may_borrow &= ~days_off.is_holiday(days.dates, settings.calendar)
    steps, notes, hours_used = [], [], 0.0
    for n in np.flatnonzero(may_borrow):
        date = str(days.dates[n])
        for hour in PERIOD_STARTS:
            period = (n, slice(hour, hour + 2))
            hours = days.cover[period].sum()
            factor = group[hour].get(date) if date in tabled_dates else float(np.mean(list(group[hour].values())))
            if factor is None or hours < 1 or days.grain[period].max() > (120 if hours == 2 else 60):
                continue
            if date not in tabled_dates:
                notes.append(
                    "Table 5 has no factor for this date, so the group's mean for the period was used. This borrowing "
                    "is Screenline's, and carries the weather of a few autumn days in 2015 and 2016."
                )
            if hours < 2:
                notes.append("Only part of a two-hour period was counted; its rate per hour was used.")
            per_hour = days.count[period].sum() / hours
            what = f"From {written_date(pd.Timestamp(date))}, {clock(60 * hour)} to {clock(60 * hour + 120)}"
            how = f"{figure(per_hour)} an hour ÷ {figure(factor)}"
            steps.append(
                Step(what, per_hour / factor, how, source if date in tabled_dates else f"{source}, mean of its dates")
            )
            hours_used += hours
    if not steps:
        raise NoFigureError(
            "No period counted has a factor. Table 5 covers 7 to 9 am and 4 to 6 pm on six dates, not all in every "
            "group, and Screenline lends it only to other Tuesdays to Thursdays from May to October."
        )
    if hours_used < days.hours_counted:
        notes.append("Hours that have no factor were skipped.")
    if not settings.region:
        notes.append(f"The region, {region}, follows from where the site is.")
    if mode != days.mode:
        notes.append(f"The {mode} factors were chosen for a {days.mode} count.")
    aadt = float(np.mean([step.value for step in steps]))
    steps.append(Step("Average day", aadt, f"mean of the {len(steps)} periods" if len(steps) > 1 else "the one period"))
    annual = aadt * calendar.days_in(site_year.year)
    return Expansion(aadt, annual, partial(Calculation, steps), list(dict.fromkeys(notes)))


METHOD = Method(
    title="WSDOT Table 5",
    needs="a peak period on a Tuesday to Thursday, with its region of Washington State and its travel pattern",
    settings=("region", "pattern", "factor_mode"),
    expand=one_by_one(fit, expand),
    errors="wsdot",
    is_for=_may_be_in_washington,
    account="Each peak count is divided by its factor in Table 5 of WSDOT's Guidebook for When and Where to Count "
    "(2017).",
    expects="The guidebook expects two hours to be within 60% four times in five, eight hours to be out by 30 to 50% "
    "on average, and a week by 10 to 30%.",
)
