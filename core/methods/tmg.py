"""Hour, daily and monthly factors from permanent counters, as in FHWA's Traffic Monitoring Guide.

The worked example is "How to calculate daily and monthly factors". Its 500 on a Thursday in July gives 380, where it
prints 444: it multiplies by Sunday's daily factor in place of the monthly one, and divides a leap year by 365.
"""

from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base import calendar, days_off, figure, listed, mean_known, plural, ratio, written_date
from ..factors import (
    LISTED_DAYS,
    AssumedProfile,
    Basis,
    Calculation,
    Expansion,
    Factors,
    ReferenceData,
    SiteYear,
    Step,
    factor_groups,
    group_name,
)
from .method import Method, NoFigureError, nearest_counters, one_by_one

NEEDS = "a permanent counter, or an agency's factor table"
# A day that has to be multiplied by more than this was one on which the counter had all but stopped.
LARGEST_FACTOR = 50


class FactorTable(NamedTuple):
    """`why_missing` says why a factor may be lacking."""

    factors: Factors
    source: str
    basis: Basis
    notes: list[str]
    why_missing: str


def fit(site_year: SiteYear, reference: ReferenceData) -> FactorTable:
    """An agency's own table beats the project's counters."""
    if rows := [row for row in reference.agency_factors if row["mode"] in ("", site_year.days.mode)]:
        return _of_agency(site_year, rows)
    town = nearest_counters(site_year, reference, NEEDS)
    chosen = reference.group_for(site_year, town, town.counters.is_hourly | site_year.days.is_whole.any())
    if chosen is None:
        raise NoFigureError("The counters give only daily totals, so they have no factors for part of a day.")
    group, notes = chosen
    source = f"Factors of {group.name}: {listed(group.sites, 3)}"
    basis = town.basis(site_year, len(group.sites))
    return FactorTable(group.factors, source, basis, notes, "the counters have no sound counts then")


def _of_agency(site_year: SiteYear, rows: list[dict[str, Any]]) -> FactorTable:
    names = list(dict.fromkeys(row["group"] for row in rows))
    pattern = site_year.pattern
    wanted = [*filter(None, (site_year.group, group_name(site_year.settings.region, pattern), pattern)), ""]
    name = next((name for want in wanted for name in names if name.lower() == want.lower()), None)
    if name is None and len(names) > 1:
        raise NoFigureError(f"The factor table has the groups {listed(names)}. Give this site one of them.")
    name = names[0] if name is None else name
    # A group's own rows beat the general ones, and a mode's beat those for any mode.
    rows = sorted((row for row in rows if row["group"] in ("", name)), key=itemgetter("group", "mode"))
    # A table is of some other year, and unless it says otherwise may rest on a single counter.
    basis = Basis(min(row.get("counters", 1) for row in rows), other_dates=True)
    source = f"The agency's factor table{name and ': '}{name}"
    return FactorTable(factor_groups.from_rows(rows), source, basis, [], "the table has none")


def expand(site_year: SiteYear, fitted: FactorTable) -> Expansion:
    """The mean over the days counted, each weighed by how much of it was, in people a day.

        AADT = count ÷ the hours' share of the day × daily factor × monthly factor

    >>> rows = [{"kind": "weekday", "period": "Thursday", "factor": 0.95}]
    >>> rows += [{"kind": "month", "period": "July", "factor": 0.8}]
    >>> table = FactorTable(factor_groups.from_rows(rows), "", Basis(), [], "")
    >>> round(expand(example_site_year(("2016-07-14", 1440, 500)), table).aadt)
    380
    """
    table = fitted.factors
    source = fitted.source
    notes = list(fitted.notes)
    cause = fitted.why_missing
    days = site_year.days
    month = calendar.month(days.dates)
    weekday = calendar.weekday(days.dates)
    hours = np.array([table["hour-weekday"], table["hour-weekend"]])
    country = site_year.settings.calendar
    is_off = days.is_day_off(country)
    is_holiday = days_off.may_be_holiday(days.dates, country)
    holidays = days_off.names_of(days.dates[is_holiday], country)
    if is_holiday.all():
        raise NoFigureError(f"There is no factor for a holiday ({holidays}). Count again, or use another method.")
    share = np.where(days.is_whole, 1, np.where(days.cover > 0, hours[is_off.astype(int)] * days.cover, 0).sum(axis=1))
    in_month = table["month-weekday"].reshape(12, 7)
    by_weekday = np.where(np.isnan(in_month), table["weekday"], in_month)
    daily, monthly = by_weekday[month, weekday], table["month"][month]
    each = ratio(days.totals, share) * daily * monthly
    is_usable = np.isfinite(each) & ~is_holiday
    is_moderate = daily * monthly <= LARGEST_FACTOR
    if is_usable.any() and not (is_usable & is_moderate).any():
        raise NoFigureError("Hardly anybody passed the counters on such days, so they give no factor.")
    is_usable &= is_moderate
    if not is_usable.any():
        if not (share > 0).any():
            lacks = "these hours"
        elif np.isnan(monthly).all():
            lacks = "this month"
        else:
            lacks = "this weekday"
        raise NoFigureError(f"There is no factor for {lacks}: {cause}. Use another method.")
    steps = []
    is_listed = is_usable & (is_usable.sum() <= LISTED_DAYS)
    for n in np.flatnonzero(is_listed):
        part = "" if days.is_whole[n] else f" ÷ {figure(100 * share[n])}% of the day"
        how = (
            f"{figure(days.totals[n])} counted{part} × {figure(daily[n])} for a {calendar.WEEKDAYS[weekday[n]]} "
            f"× {figure(monthly[n])} for {calendar.MONTHS[month[n]]}"
        )
        steps.append(Step(f"From {written_date(pd.Timestamp(days.dates[n]))}", each[n], how, source))
    aadt = float(np.average(each[is_usable], weights=share[is_usable]))
    how = f"mean of {plural(int(is_usable.sum()), 'day')}, each weighted by the part of it counted"
    steps.append(Step("Average day", aadt, how if is_usable.sum() > 1 else "the one day", source))
    if lacking := int((~is_usable & ~is_holiday).sum()):
        notes.append(f"{plural(lacking, 'day')} without a factor went unused.")
    if holidays:
        notes.append(f"Holidays have no factor, and went unused: {holidays}.")
    profile = AssumedProfile(hours, mean_known(1 / by_weekday), 1 / table["month"])
    annual = aadt * calendar.days_in(site_year.year)
    return Expansion(aadt, annual, partial(Calculation, steps, profile), notes, fitted.basis)


METHOD = Method(
    title="Daily and monthly factors",
    needs=NEEDS,
    settings=("region", "pattern"),
    expand=one_by_one(fit, expand),
    errors="tmg",
    account="Each count is multiplied by factors for its hours, weekday and month, as in FHWA's Traffic Monitoring "
    "Guide.",
)
