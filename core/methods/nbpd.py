"""The National Bicycle and Pedestrian Documentation Project's Count Adjustment Factors (March 2009).

The tables are used as printed, though they do not sum to exactly 100%. Nothing is rounded between steps, so the
source's example gives 1,590,625 a year, where it prints 1,591,037.
"""

from dataclasses import replace
from functools import cache, partial

import numpy as np
import pandas as pd

from ..base import (
    DATA,
    Flags,
    Floats,
    Settings,
    calendar,
    days_off,
    figure,
    mean_by,
    ratio,
    wording,
    written_date,
    zone_of,
)
from ..counts import HourlyCounts
from ..factors import LISTED_DAYS, AssumedProfile, Calculation, Expansion, ReferenceData, SiteYear, Step
from .method import Method, NoFigureError, one_by_one

NIGHT_ALLOWANCE = 1.05
TABLE_HOURS = slice(6, 22)
WEEKS_IN_A_MONTH = 52 / 12  # the source's "4.33"
SUMMER = range(3, 9)  # April to September


@cache
def table(name: str) -> pd.DataFrame:
    """The table of "hours", "days" or "months", in percent."""
    return pd.read_csv(DATA / "tables" / f"nbpd-{name}.csv", index_col=0)


@cache
def _hour_shares(facility: str) -> Floats:
    """Table 1, indexed by whether it is summer, whether it is a weekend, and the hour."""
    hours = table("hours").reindex(range(24), fill_value=0)
    columns = [[hours[f"{s}_{facility}_{d}"] for d in ("weekday", "weekend")] for s in ("winter", "summer")]
    return np.asarray(np.array(columns) / 100)


@cache
def _shares(name: str, column: str) -> Floats:
    return np.asarray(table(name)[column] / 100)


def _facility(settings: Settings) -> str:
    """Which of the two tables applies. NBPD's workbook takes every street as a pedestrian district."""
    return "path" if settings.value("facility") == "path" else "ped"


def _is_summer(days: HourlyCounts, settings: Settings) -> Flags:
    return np.isin(calendar.northern_month(calendar.month(days.dates), settings.value("hemisphere")), SUMMER)


def _day_totals(days: HourlyCounts, settings: Settings, is_off: Flags) -> tuple[Floats, Flags, list[Step]]:
    """Each day's total or NaN, whether it was counted whole, and the working."""
    is_summer = _is_summer(days, settings)
    facility = _facility(settings)
    share = (_hour_shares(facility)[is_summer.astype(int), is_off.astype(int)] * days.cover).sum(axis=1)
    counted = days.count[:, TABLE_HOURS].sum(axis=1)
    allowance = NIGHT_ALLOWANCE if settings.night_allowance else 1.0
    is_whole = days.is_whole & (days.cover[:, TABLE_HOURS].min(axis=1) > 0.999)
    # Neither the weekday's hours nor the weekend's fit a holiday that many people work.
    share[days_off.is_half_holiday(days.dates, settings.calendar)] = 0
    totals = np.where(is_whole, days.totals, ratio(allowance * counted, share))
    steps = []
    is_listed = np.isfinite(totals) & (len(totals) <= LISTED_DAYS)
    for n in np.flatnonzero(is_listed):
        what = f"Day total, {written_date(pd.Timestamp(days.dates[n]))}"
        if is_whole[n]:
            steps.append(Step(what, totals[n], "counted whole"))
            continue
        column = f"{wording(facility).lower()}, {'weekend' if is_off[n] else 'weekday'}"
        source = f"NBPD Table 1: {column}, {'April to September' if is_summer[n] else 'October to March'}"
        night = f" × {allowance} for the night" if allowance > 1 else ""
        how = f"{figure(counted[n])} counted{night} ÷ {figure(100 * share[n])}% of the day"
        steps.append(Step(what, totals[n], how, source))
    return totals, is_whole, steps


def _week(site_year: SiteYear, totals: Floats, is_whole: Flags, in_month: Flags, month: str) -> list[Step]:
    """The working for a month's week. Its last step is the weekly volume."""
    days = site_year.days
    weekday = calendar.weekday(site_year.days.dates)
    is_off = site_year.day_types.is_off
    # A week counted whole stays whole where it runs over the end of the month.
    first, last = days.dates[in_month][[0, -1]]
    reach = np.timedelta64(6, "D")
    for rows in (in_month, (days.dates >= last - reach) & (days.dates <= first + reach)):
        week = mean_by(weekday, np.where(rows & is_whole, totals, np.nan), 7).sum()
        if np.isfinite(week):
            return [Step(f"Week in {month}", week, "counted whole: the seven days added up")]
    shares = _shares("days", "percent")[np.where(is_off, 6, site_year.day_types.weekday)]
    steps = []
    for name, rows in (("weekdays", in_month & ~is_off), ("weekend days", in_month & is_off)):
        if rows.any():
            total = totals[rows].mean()
            share = shares[rows].mean()
            how = f"{figure(total)}{' on the mean day' if rows.sum() > 1 else ''} ÷ {figure(100 * share)}% of the week"
            steps.append(Step(f"Week in {month}, from {name}", total / share, how, "NBPD Table 2"))
    if len(steps) == 2:
        steps.append(Step(f"Week in {month}", (steps[0].value + steps[1].value) / 2, "mean of the two"))
    return steps


def _usual_weeks(_site_year: SiteYear, _reference: ReferenceData) -> list[tuple[float, str]]:
    """The weeks in each month, and why. The tables are published, so nothing else is fitted."""
    return [(WEEKS_IN_A_MONTH, "52 ÷ 12")] * 12


def _calendar_weeks(site_year: SiteYear, _reference: ReferenceData) -> list[tuple[float, str]]:
    """NBPD's workbook gives each month its own number of days."""
    lengths = np.bincount(calendar.month(calendar.days_of(site_year.year))).tolist()
    return [(length / 7, f"{length} days ÷ 7") for length in lengths]


def expand(site_year: SiteYear, weeks_in_month: list[tuple[float, str]]) -> Expansion:
    """Hour to day, day to week, week to month and month to year, in people a day.

        AADT = count × 1.05 ÷ hours' share of the day ÷ day's share of the week × weeks ÷ month's share ÷ 365

    The source's example has 236 people in a weekday hour on a path in June, and 540 in a weekend hour:

    >>> site_year = example_site_year(("2009-06-09 16:00", 60, 236), ("2009-06-13 12:00", 60, 540))
    >>> round(expand(site_year, [(52 / 12, "")] * 12).annual)
    1590625
    """
    days, settings = site_year.days, site_year.settings
    totals, is_whole, steps = _day_totals(days, settings, site_year.day_types.is_off)
    is_usable = np.isfinite(totals)
    if not is_usable.any() and site_year.day_types.is_half_off.any():
        names = days_off.names_of(days.dates[site_year.day_types.is_half_off], settings.calendar)
        raise NoFigureError(f"NBPD's tables have no hours for a holiday that many people work ({names}). Count again.")
    if not is_usable.any():
        raise NoFigureError(
            "NBPD's table gives these hours no share of the day. It covers 6 am to 10 pm; count in the daytime."
        )
    months = calendar.month(days.dates)
    climate = _zone(site_year)
    years = []
    for month in np.unique(months[is_usable]):
        name = calendar.MONTHS[month]
        steps += _week(site_year, totals, is_whole, is_usable & (months == month), name)
        week = steps[-1].value
        weeks, why = weeks_in_month[month]
        row = calendar.northern_month(month, settings.value("hemisphere"))
        share = float(_shares("months", climate)[row])
        years.append(week * weeks / share)
        source = f"NBPD Table 3: {wording(climate).lower()}, {calendar.MONTHS[row]}"
        steps.append(Step(f"Month of {name}", week * weeks, f"{figure(week)} × {figure(weeks)} weeks ({why})"))
        steps.append(Step(f"Year, from {name}", years[-1], f"{figure(week * weeks)} ÷ {share:.0%} of the year", source))
    annual = float(np.mean(years))
    if len(years) > 1:
        steps.append(Step("Year", annual, f"mean of the {len(years)} months' figures"))
    steps.append(Step("Average day", annual / 365, f"{figure(annual)} ÷ 365"))
    calculation = partial(Calculation, steps, _profile(site_year))
    return Expansion(annual / 365, annual, calculation, _advice(site_year, is_usable, is_whole))


def month_levels(zone: str) -> Floats:
    """Each northern month's average day over the year's, by Table 3."""
    return 12 * _shares("months", zone)


def _zone(site_year: SiteYear) -> str:
    """The user's choice, or else the place's."""
    climate, settings = site_year.place.climate, site_year.settings
    return zone_of(climate) if climate and not settings.climate else settings.value("climate")


def _advice(site_year: SiteYear, is_usable: Flags, is_whole: Flags) -> list[str]:
    days, settings = site_year.days, site_year.settings
    climate = site_year.place.climate
    unknown = ["facility", "hemisphere", "country"]
    notes = settings.assumed(*unknown) if climate else settings.assumed("climate", *unknown)
    if climate and not settings.climate:
        notes.append(f"Of NBPD's zones, {wording(_zone(site_year))} is nearest to {climate.town.name}'s climate.")
    if settings.value("hemisphere") == "south":
        notes.append("South of the equator, so the tables' months are shifted by six.")
    is_part = is_usable & ~is_whole
    if is_usable.sum() == 1:
        notes.append("NBPD advises the mean of two or three counts, not one.")
    if is_usable.sum() < 7:
        if np.isin(site_year.day_types.weekday[is_usable], (0, 4)).any():
            notes.append("NBPD advises against counting on a Monday or Friday.")
        for is_off, taken in (
            (True, "took the weekend's rates"),
            (False, "is worked by most, and took a weekday's rates"),
        ):
            if names := days_off.names_of(
                days.dates[is_usable & (site_year.day_types.is_off == is_off)], settings.calendar
            ):
                notes.append(f"{names} {taken}. NBPD advises against counting on a holiday.")
    if names := days_off.names_of(days.dates[~is_usable & site_year.day_types.is_half_off], settings.calendar):
        notes.append(f"{names} went unused: many people work then, and many do not.")
    if is_usable.sum() < 7 and days.cover[~is_whole].sum() > days.cover[is_part, TABLE_HOURS].sum() + 1e-9:
        notes.append("Hours to which the table gives no share, such as 10 pm to 6 am, were not used on part days.")
    if _facility(settings) == "ped":
        notes.append(
            "The tables were made for paths and busy pedestrian districts. An ordinary street is outside their scope."
        )
    return notes


def _profile(site_year: SiteYear) -> AssumedProfile:
    settings = site_year.settings
    hours = _hour_shares(_facility(settings))[_is_summer(site_year.days, settings).astype(int)].mean(axis=0)
    hours[:, : TABLE_HOURS.start] = hours[:, TABLE_HOURS.stop :] = np.nan
    months = month_levels(_zone(site_year))[calendar.northern_month(np.arange(12), settings.value("hemisphere"))]
    weekdays = _shares("days", "percent")[days_off.week(settings.calendar, site_year.year)]
    return AssumedProfile(hours / (NIGHT_ALLOWANCE if settings.night_allowance else 1), 7 * weekdays, months)


TABLES = Method(
    title="NBPD tables",
    needs="counts between 6 am and 10 pm",
    settings=("climate", "facility", "hemisphere", "night_allowance"),
    expand=one_by_one(_usual_weeks, expand),
    errors="nbpd",
    account="Each count is taken from hour to day, week, month and year by the National Bicycle and Pedestrian "
    "Documentation Project's tables (2009).",
    expects="NBPD states no error. Its tables have no commuter peak: on real counters they put a summer evening count "
    "at nearly twice the truth.",
)
WORKBOOK = replace(TABLES, title="NBPD workbook", expand=one_by_one(_calendar_weeks, expand))
