"""Table 5 of WSDOT's Guidebook for When and Where to Count (WA-RD 875.1, 2017).

Its factors are per hour. The Duwamish example gives 734.75, where the source prints a rounded 700.
"""

from functools import cache

import numpy as np
import pandas as pd

from .. import calendar, days_off
from ..settings import wording
from ..tables import DATA
from ..text import clock, day, figure, listed
from ..working import Case, Expansion, Step, no_estimate

PERIOD_STARTS = (7, 16)
BORROWING_MONTHS = range(4, 10)  # May to October
MIDWEEK = (1, 2, 3)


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


def expand(case: Case) -> Expansion:
    """Divide each period's count per hour by its factor, and average the results."""
    days, settings = case.days, case.settings
    mode = settings.factor_mode or days.mode
    group = _groups().get((settings.region or "", case.pattern, mode))
    if group is None:
        return no_estimate(_why_no_group(settings.region, case.pattern, mode))
    source = f"WSDOT Table 5: {wording(settings.region or '')}, {case.pattern}, {mode}"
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
            what = f"From {day(pd.Timestamp(date))}, {clock(60 * hour)} to {clock(60 * hour + 120)}"
            how = f"{figure(per_hour)} an hour ÷ {figure(factor)}"
            steps.append(
                Step(what, per_hour / factor, how, source if date in tabled_dates else f"{source}, mean of its dates")
            )
            hours_used += hours
    if not steps:
        return no_estimate(
            "No period counted has a factor. Table 5 covers 7 to 9 am and 4 to 6 pm on six dates, not all in every "
            "group, and Screenline lends it only to other Tuesdays to Thursdays from May to October."
        )
    if hours_used < days.hours_counted:
        notes.append("Hours that have no factor were skipped.")
    if mode != days.mode:
        notes.append(f"The {mode} factors were chosen for a {days.mode} count.")
    aadt = float(np.mean([step.value for step in steps]))
    steps.append(Step("Average day", aadt, f"mean of the {len(steps)} periods" if len(steps) > 1 else "the one period"))
    return Expansion(aadt, aadt * len(calendar.days_of(case.year)), steps, list(dict.fromkeys(notes)))
