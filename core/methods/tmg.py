"""Hour, daily and monthly factors from permanent counters, as in FHWA's Traffic Monitoring Guide.

The worked example is "How to calculate daily and monthly factors". Its 500 on a Thursday in July gives 380, where it
prints 444: it multiplies by Sunday's daily factor in place of the monthly one, and divides a leap year by 365.
"""

from operator import itemgetter

import numpy as np
import pandas as pd

from .. import calendar, days_off, factors
from ..days import mean_known, ratio
from ..evidence import Evidence
from ..factors import Factors
from ..local import group_name
from ..text import day, figure, listed, plural
from ..working import LISTED_DAYS, Basis, Case, Expansion, Profile, Step, no_estimate

# A table does not say how changeable its town's days are. This is as changeable as one real count's in ten.
UNKNOWN_WEATHER = 0.25


def expand(case: Case, evidence: Evidence) -> Expansion:
    """An agency's own table beats the project's counters."""
    rows = [row for row in evidence.agency_factors if row["mode"] in ("", case.days.mode)]
    if rows:
        names = list(dict.fromkeys(row["group"] for row in rows))
        wanted = [*filter(None, (case.group, group_name(case.settings.region, case.pattern), case.pattern)), ""]
        name = next((own for want in wanted for own in names if own.lower() == want.lower()), None)
        if name is None and len(names) > 1:
            return no_estimate(f"The factor table has the groups {listed(names)}. Give this site one of them.")
        name = names[0] if name is None else name
        # A group's own rows beat the general ones, and a mode's beat those for any mode.
        rows = sorted((row for row in rows if row["group"] in ("", name)), key=itemgetter("group", "mode"))
        source = f"The agency's factor table{name and ': '}{name}"
        expansion = _apply(case, factors.from_rows(rows), source, [], "the table has none")
        # A table is of some other year, and unless it says otherwise may rest on a single counter.
        expansion.basis = Basis(min(row.get("counters", 1) for row in rows), other_dates=True, weather=UNKNOWN_WEATHER)
        return expansion
    local = evidence.nearest(case)
    if local is None:
        lack = evidence.without_counters(case)
        lack.notes[0] = f"It needs a permanent counter, or an agency's factor table. {lack.notes[0]}"
        return lack
    suitable = local.counters.is_hourly | case.days.is_whole.any()
    chosen = evidence.group_for(case, local, suitable)
    if chosen is None:
        return no_estimate("The counters give only daily totals, so they have no factors for part of a day.")
    group, notes = chosen
    source = f"Factors of {group.name}: {listed(group.sites, 3)}"
    expansion = _apply(case, group.factors, source, notes, "the counters have no sound counts then")
    expansion.basis = local.basis(case, len(group.sites), sees_weather=False)
    return expansion


def _apply(case: Case, table: Factors, source: str, notes: list[str], cause: str) -> Expansion:
    """`cause` says why a factor may be missing."""
    days = case.days
    month, weekday = calendar.month(days.dates), calendar.weekday(days.dates)
    hours = np.array([table["hour-weekday"], table["hour-weekend"]])
    country = case.settings.calendar
    is_off, is_holiday = days.is_day_off(country), days_off.may_be_holiday(days.dates, country)
    holidays = days_off.names_of(days.dates[is_holiday], country)
    if is_holiday.all():
        return no_estimate(f"There is no factor for a holiday ({holidays}). Count again, or use another method.")
    share = np.where(days.is_whole, 1, np.where(days.cover > 0, hours[is_off.astype(int)] * days.cover, 0).sum(axis=1))
    in_month = table["month-weekday"].reshape(12, 7)
    by_weekday = np.where(np.isnan(in_month), table["weekday"], in_month)
    daily, monthly = by_weekday[month, weekday], table["month"][month]
    each = ratio(days.totals, share) * daily * monthly
    is_usable = np.isfinite(each) & ~is_holiday
    if not is_usable.any():
        lacks = "these hours" if not (share > 0).any() else "this month" if np.isnan(monthly).all() else "this weekday"
        return no_estimate(f"There is no factor for {lacks}: {cause}. Use another method.")
    steps = []
    for n in np.flatnonzero(is_usable) if is_usable.sum() <= LISTED_DAYS else ():
        part = "" if days.is_whole[n] else f" ÷ {figure(100 * share[n])}% of the day"
        how = (
            f"{figure(days.totals[n])} counted{part} × {figure(daily[n])} for a {calendar.WEEKDAYS[weekday[n]]} "
            f"× {figure(monthly[n])} for {calendar.MONTHS[month[n]]}"
        )
        steps.append(Step(f"From {day(pd.Timestamp(days.dates[n]))}", each[n], how, source))
    aadt = float(np.average(each[is_usable], weights=share[is_usable]))
    how = f"mean of {plural(int(is_usable.sum()), 'day')}, each weighted by the part of it counted"
    steps.append(Step("Average day", aadt, how if is_usable.sum() > 1 else "the one day", source))
    if lacking := int((~is_usable & ~is_holiday).sum()):
        notes.append(f"{plural(lacking, 'day')} without a factor went unused.")
    if holidays:
        notes.append(f"Holidays have no factor, and went unused: {holidays}.")
    profile = Profile(hours, mean_known(1 / by_weekday), 1 / table["month"])
    return Expansion(aadt, aadt * len(calendar.days_of(case.year)), steps, notes, profile)
