"""A volunteer's tally sheet, and the slips to ask about before it is used."""

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ..base import Question, clock, days_off, listed, plural, written_date
from ..checks import CleanCounts, RawCounts
from ..counts import as_counts
from ..factors import site_year_of
from ..methods import Estimate, estimates
from .stages import Analysis

QUARTER = 15
NAMES = {"bicycle": "bicycles", "pedestrian": "people walking"}
DAYTIME = range(6, 21)


class TallyColumn(NamedTuple):
    mode: str
    gender: str = ""
    helmet: str = ""


@dataclass(frozen=True)
class Tally:
    """`cells` has each column's quarters, with None for a blank. `totals` are the sheet's own, by mode."""

    site: str
    start: dt.datetime
    cells: dict[TallyColumn, list[int | None]]
    totals: dict[str, int | None] = field(default_factory=dict)
    observer: str = ""

    def quarters(self, mode: str) -> list[int | None]:
        """A quarter is missing if all of its cells for the mode are blank."""
        rows = zip(*(cells for column, cells in self.cells.items() if column.mode == mode), strict=True)
        return [None if set(row) == {None} else sum(filter(None, row)) for row in rows]

    def time_of(self, row: int) -> str:
        return clock(60 * self.start.hour + self.start.minute + QUARTER * row)

    def total(self, mode: str) -> int:
        return sum(filter(None, self.quarters(mode)))

    @property
    def modes(self) -> list[str]:
        return [mode for mode in NAMES if set(self.quarters(mode)) - {None}]

    def table(self) -> pd.DataFrame:
        rows = [
            (
                self.site,
                column.mode,
                self.start + dt.timedelta(minutes=QUARTER * n),
                QUARTER,
                count,
                column.gender,
                column.helmet,
                self.observer,
            )
            for column, cells in self.cells.items()
            for n, count in enumerate(cells)
            if count is not None
        ]
        table = pd.DataFrame(
            rows, columns=["site", "mode", "start", "minutes", "count", "gender", "helmet", "observer"]
        )
        return table.drop(columns=[name for name in ("gender", "helmet", "observer") if not table[name].any()])


def suggests(counts: pd.DataFrame, analysis: Analysis) -> dict[str, Estimate]:
    """The average day by Screenline's method, from this count alone. What the checks leave out suggests nothing."""
    suggestions = {}
    for (_, mode), days in CleanCounts(RawCounts(as_counts(counts))).series.items():
        year, year_days = next(iter(days.by_year.items()))
        site_year = site_year_of(year_days, year, analysis.sites.places, "unknown")
        suggestions[mode] = estimates.estimate(site_year, "best", analysis.reference)
    return suggestions


def questions(tally: Tally, analysis: Analysis, now: dt.datetime, is_correction: bool = False) -> list[Question]:
    """All that the volunteer should confirm. They are answered by correcting the sheet, so they have no choices."""
    about_sheet = map(Question, [*_about_sums(tally), *_about_boxes(tally)])
    return [*about_sheet, *about_counts(tally.table(), analysis, now, is_correction)]


def about_counts(
    counts: pd.DataFrame, analysis: Analysis, now: dt.datetime, is_correction: bool = False
) -> list[Question]:
    """The questions that need only the counts of one site, and not the sheet that they came from."""
    site = counts["site"].iloc[0]
    start = counts["start"].min().to_pydatetime()
    if town := analysis.sites.places.of(site).town:  # a server's today may be the volunteer's yesterday
        now = now.astimezone(ZoneInfo(town.timezone)).replace(tzinfo=None)
    texts = _about_time(start, analysis.sites.places.settings_at(site).calendar, now)
    texts += _about_size(counts, analysis)
    if not is_correction:
        texts += _about_repeats(site, start, set(counts["mode"]), analysis)
    return [Question(text) for text in texts]


def _about_time(start: dt.datetime, country: str, now: dt.datetime) -> list[str]:
    asked = []
    minutes = 60 * start.hour + start.minute
    if start.hour not in DAYTIME:
        asked.append(f"The count starts at {clock(minutes)}. Did you mean {clock(minutes + 720)}?")
    if start.date() > now.date():
        asked.append(f"{written_date(pd.Timestamp(start))} has not come yet. Is the date right?")
    elif (now - start).days > 300:
        asked.append(f"{written_date(pd.Timestamp(start))} was long ago. Is the year right?")
    if holiday := days_off.holiday_names(country, start.year).get(start.date()):
        asked.append(f"That day is a holiday ({holiday}), when travel is unusual. Is the date right?")
    return asked


def _about_repeats(site: str, start: dt.datetime, modes: set[str], analysis: Analysis) -> list[str]:
    for mode in modes:
        days = analysis.counts.raw.series.get((site, mode))
        if days and days.cover[days.dates == np.datetime64(start.date()), start.hour].any():
            return ["This place has a count for that time already. Are the place, the date and the start right?"]
    return []


def _about_sums(tally: Tally) -> list[str]:
    bicycles, people = (tally.total(mode) for mode in NAMES)
    if bicycles != people and (tally.totals.get("bicycle"), tally.totals.get("pedestrian")) == (people, bicycles):
        return ["Each column adds up to the other's total. Are bicycles and people walking swapped?"]
    asked = []
    for mode, name in NAMES.items():
        if (written := tally.totals.get(mode)) not in (None, tally.total(mode)):
            asked.append(
                f"Your rows add up to {tally.total(mode):,} {name}, but the sheet says {written:,}. Which is right?"
            )
        blank = [tally.time_of(n) for n, count in enumerate(tally.quarters(mode)) if count is None]
        if blank and mode in tally.modes:
            asked.append(
                f"{plural(len(blank), 'row')} for {name} left blank: {listed(blank, 4)}. Type 0 if nobody "
                "passed; a blank means not counted."
            )
    return asked


def _about_boxes(tally: Tally) -> list[str]:
    """A box left empty beside full ones, and a number far above the rest of its column."""
    asked = []
    for mode in tally.modes:
        columns = [cells for column, cells in tally.cells.items() if column.mode == mode]
        rows = tally.quarters(mode)
        empty = [n for n, row in enumerate(rows) if row is not None and any(cells[n] is None for cells in columns)]
        if empty:
            times = listed(map(tally.time_of, empty), 4)
            asked.append(f"A box for {NAMES[mode]} is empty at {times}, and is taken as 0. Did nobody pass?")
        for cells in columns:
            *rest, most = sorted([0, *(count for count in cells if count is not None)])
            if len(rest) > 3 and most > 4 * rest[-1] + 10:
                asked.append(
                    f"The {most:,} {NAMES[mode]} at {tally.time_of(cells.index(most))} is far above the rest of its "
                    "column. Did a group pass, or is it a slip?"
                )
    return asked


def _about_size(counts: pd.DataFrame, analysis: Analysis) -> list[str]:
    """Against the site's latest other count. Figures are far apart if their ranges miss each other by half again."""
    mine = {mode: estimate for mode, estimate in suggests(counts, analysis).items() if mode in NAMES}
    theirs = {
        key[1]: analysis.estimates.chosen(key, "best").range
        for key in analysis.keys
        if key[0] == counts["site"].iloc[0] and analysis.counts.is_usable(key)
    }

    def far(mode: str, other: str) -> str:
        estimate, usual = mine[mode].range, theirs[other]
        if estimate.low > 1.5 * usual.high:
            return "higher"
        return "lower" if 1.5 * estimate.high < usual.low else ""

    odd = {mode: side for mode in mine if mode in theirs and (side := far(mode, mode))}
    if (
        odd
        and set(NAMES) <= mine.keys() & theirs.keys()
        and not far("bicycle", "pedestrian")
        and not far("pedestrian", "bicycle")
    ):
        return ["These would fit this place's other counts the other way round. Are the two columns swapped?"]
    return [
        f"The count of {NAMES[mode]} is far {side} than this place's other counts. Was something unusual going on?"
        for mode, side in odd.items()
    ]
