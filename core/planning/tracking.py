"""How far the season has got."""

from collections.abc import Iterable, Sequence

import numpy as np

from ..base import MODES, calendar, days_off, relabel
from ..checks import RawCounts
from ..counts import FULL, HourlyCounts, Series, Span, week_cover
from ..project import SUBMISSION, Project
from ..readers import combine, read_source
from .schedule import BY_MACHINE, Period, Slot

COUNTED, WAITING, PARTLY, MISSING = STATES = ("counted", "waiting", "part counted", "missing")


def waiting_counts(project: Project) -> Series:
    """What volunteers have sent and nobody has accepted yet."""
    sent = project.recorded(SUBMISSION).values()
    tables = [read_source(submission["name"], submission["content"].encode()).reading.counts for submission in sent]
    tables = [table.assign(site=relabel(table["site"], project.merged_name)) for table in tables]
    return RawCounts(combine(tables, lambda *_: "last").counts).series


def _covered(days: HourlyCounts, period: Period, country: str) -> float:
    """The part of a period that was counted on its best day. A holiday is no substitute."""
    days = days.where(~days_off.is_holiday(days.dates, country))
    if period == BY_MACHINE:
        return float(week_cover(days).clip(max=1).mean())
    is_suitable = np.isin(calendar.weekday(days.dates), period.weekdays)
    cover = np.where(days.grain <= 60 * period.hours, days.cover, 0)[is_suitable]
    return float(cover[:, period.hour : period.hour + period.hours].mean(axis=1).max(initial=0))


def states(slots: Iterable[Slot], season: Span, country: str, counted: Series, waiting: Series) -> list[str]:
    """The state of each slot. Any suitable day of the season will do, so a count on its rain date is found."""

    def part(series: Series, slot: Slot) -> float:
        of_site: Sequence[HourlyCounts] = [series[slot.site, mode] for mode in MODES if (slot.site, mode) in series]
        return max((_covered(season.of(days), slot.period, country) for days in of_site), default=0)

    return [_state(part(counted, slot), part(waiting, slot)) for slot in slots]


def _state(counted: float, sent: float) -> str:
    """The state of a slot, from the shares of it that were counted and that wait to be accepted."""
    if counted >= FULL:
        return COUNTED
    if sent:
        return WAITING
    return PARTLY if counted else MISSING
