"""Hour, daily and monthly factors from permanent counters, as in FHWA's Traffic Monitoring Guide.

The worked example is "How to calculate daily and monthly factors". Its 500 on a Thursday in July gives 380, where it
prints 444: it multiplies by Sunday's daily factor in place of the monthly one, and divides a leap year by 365.
"""

from operator import itemgetter

import numpy as np
import pandas as pd

from .. import calendar, factors
from ..days import mean_known, ratio
from ..evidence import Evidence, group_name
from ..factors import Factors
from ..text import day, figure, listed, plural
from ..working import LISTED_DAYS, Case, Expansion, Profile, Step, no_estimate

NO_COUNTERS = "It needs a permanent counter of this mode, or an agency's factor table. Add one."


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
        own = factors.from_rows(
            sorted((row for row in rows if row["group"] in ("", name)), key=itemgetter("group", "mode"))
        )
        return _apply(case, own, f"The agency's factor table{name and ': '}{name}", [])
    local = evidence.nearest(case)
    if local is None:
        return no_estimate(NO_COUNTERS)
    suitable = local.counters.is_hourly | case.days.is_whole.any()
    chosen = evidence.group_for(case, local, suitable)
    if chosen is None:
        return no_estimate("The counters give only daily totals, so they have no factors for part of a day.")
    group, notes = chosen
    expansion = _apply(case, group.factors, f"Factors of {group.name}: {listed(group.sites, 3)}", notes)
    expansion.basis = local.basis(case, len(group.sites))
    return expansion


def _apply(case: Case, table: Factors, source: str, notes: list[str]) -> Expansion:
    days = case.days
    month, weekday = calendar.month(days.dates), calendar.weekday(days.dates)
    hours = np.array([table["hour-weekday"], table["hour-weekend"]])
    is_off = days.is_day_off(case.settings.country)
    share = np.where(days.is_whole, 1, np.where(days.cover > 0, hours[is_off.astype(int)] * days.cover, 0).sum(axis=1))
    in_month = table["month-weekday"].reshape(12, 7)
    by_weekday = np.where(np.isnan(in_month), table["weekday"], in_month)
    daily, monthly = by_weekday[month, weekday], table["month"][month]
    each = ratio(days.totals, share) * daily * monthly
    is_usable = np.isfinite(each)
    if not is_usable.any():
        lacks = "these hours" if not (share > 0).any() else "this month" if np.isnan(monthly).all() else "this weekday"
        return no_estimate(f"There is no factor for {lacks}. Add one, or use another method.")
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
    if not is_usable.all():
        notes.append(f"{plural(int((~is_usable).sum()), 'day')} without a factor went unused.")
    if len(each) < 7 and (is_off & (weekday < 5)).any():
        notes.append("A holiday took its weekday's daily factor, which may not suit it.")
    profile = Profile(hours, mean_known(1 / by_weekday), 1 / table["month"])
    return Expansion(aadt, aadt * len(calendar.days_of(case.year)), steps, notes, profile)
