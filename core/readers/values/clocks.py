"""The time of day of each count, from clocks, hour numbers and the rows of a form."""

import re

import numpy as np
import pandas as pd

from ...base import (
    Flags,
    Floats,
    InputError,
    Ints,
    constant,
    group_ids,
    joined,
    note,
    per_label,
    quoted,
    relabel,
    used,
)
from ...base import clock as clock_text
from .. import cells
from ..questions import needs_answer, read_as

NO_CLOCK = cells.Clock(np.nan)


def from_start(times: pd.Series, long: pd.DataFrame, given: str | None) -> pd.Series:
    """Use a form's start time: rows such as "00-:15" count from it, and "4:00" follows it into the afternoon."""
    starts = long["start"] if "start" in long and not given else pd.Series(constant(given or "", len(long)))
    if given and cells.clock(given) is None:
        raise InputError(f"The start {quoted(given)} is not a time of day. Write it like 16:00 or 4:00 PM.")
    texts = [text for text in used(times) if text]
    has_start = any(used(starts))
    if not texts:
        return starts
    from_zero = any(parsed.start == 0 for text in texts if (parsed := cells.elapsed(text)))
    from_zero = from_zero and (has_start or not all(map(cells.clock, texts)))
    if from_zero and not has_start:
        message = f"Its rows, such as {quoted(texts[0])}, count from a start that it does not give."
        raise needs_answer(f"{message} Give the start time.", "start")
    if not has_start:
        return times
    written = {text: parsed for text in texts if (parsed := cells.clock(text))}
    is_bare = not any(time.has_half or not 60 <= time.start < 780 for time in written.values())

    def placed(pair: str) -> str:
        begins, _, text = pair.rpartition("|")
        first = cells.clock(begins)
        row_time = cells.elapsed(text) if from_zero else written.get(text)
        if first is None or row_time is None:
            return text
        is_afternoon = is_bare and first.start >= 780 and first.start - 720 in {c.start for c in written.values()}
        if not from_zero and is_afternoon:
            note(f"The times were taken as afternoon, since the count starts at {clock_text(first.start)}.")
        if from_zero:
            shift = first.start
        elif is_afternoon:
            shift = 720
        else:
            shift = None
        return text if shift is None else "-".join(clock_text(shift + at) for at in row_time[:2] if np.isfinite(at))

    return relabel(joined([starts, times], "|"), placed)


def read(times: pd.Series, has_column: bool) -> dict[str, cells.Clock]:
    """Each distinct time that can be read. An empty one is midnight where it was part of a timestamp."""
    texts = [text for text in used(times) if text]
    if has_column and sum(cells.kind(text) == "number" for text in texts) > len(texts) / 2:
        return numbered_hours(texts)
    clocks = {text: time for text in texts if (time := cells.clock(text, True))}
    if len({clock.end for clock in clocks.values()}) <= 2 < len(clocks) and all(
        re.fullmatch(r"\d\d:\d\d-\d\d:00", text) for text in clocks
    ):
        clocks = {text: cells.Clock(time.start, has_zone=True) for text, time in clocks.items()}  # offsets, not ends
    return clocks if has_column and texts else clocks | {"": cells.Clock(0)}


def numbered_hours(texts: list[str]) -> dict[str, cells.Clock]:
    """Times written as 16, 16.5, 16.30, 1630 or a spreadsheet's fraction of a day."""
    values = {text: value for text in texts if 0 <= (value := cells.number(text)) <= 2400}
    fractions = {round(value % 1, 2) for value in values.values()}
    if sum(value >= 100 for value in values.values()) > len(values) / 2:
        minutes = {text: value // 100 * 60 + value % 100 for text, value in values.items() if value % 100 < 60}
    elif fractions != {0} and max(values.values(), default=0) <= 1:
        minutes = {text: round(value * 1440) for text, value in values.items()}
    elif fractions <= {0, 0.15, 0.3, 0.45}:
        minutes = {text: value // 1 * 60 + round(value % 1 * 100) for text, value in values.items()}
    else:
        minutes = {text: value * 60 for text, value in values.items() if value % 0.25 == 0}
    return {text: cells.Clock(start) for text, start in minutes.items() if start <= 1440}


def past_noon(of_day: Floats, day: Floats, is_padded: bool) -> Floats:
    """The times of day, with those that lack AM or PM moved to the afternoon where they follow the morning.

    A sheet without AM or PM that runs 12:45, 1:00 or 8:45, 4:00 has gone on into the afternoon.

    Whoever writes 04:00 for four o'clock is less likely to mean the afternoon, so only noon turns such a sheet.
    """
    if not np.nanmax(of_day, initial=0) < 780 or (of_day < 60).any():
        return of_day
    before, after = of_day[:-1], of_day[1:]
    is_turn = (before >= 720) & (after + 720 - before <= 300)
    if not is_padded and of_day[0] >= 360:
        is_turn |= (before - after >= 120) & (after < 360)
    turns = np.flatnonzero(is_turn & (after < 420) & (day[:-1] == day[1:])) + 1
    moved = of_day.copy()
    for turn in turns:
        at = turn
        while at < len(day) and day[at] == day[turn] and (at == turn or 0 <= of_day[at] - of_day[at - 1] <= 120):
            moved[at] += 720 * (of_day[at] < 720)
            at += 1
    if len(turns):
        note("Times without AM or PM that follow the morning's were taken as afternoon.")
    return moved


def site_days(long: pd.DataFrame, start: Floats) -> Ints:
    """A number for each site and day, whose times were written by one hand."""
    days = np.nan_to_num(start // 1440).astype(np.int64)
    return group_ids(long, ["site"]) * 2**20 + days if "site" in long else days


def before_dawn(start: Floats, long: pd.DataFrame, is_plain: Flags, answer: str | None) -> Floats:
    """The minutes to add to times from 1:00 to 5:59 that may be afternoon, in a table that has no other night hours.

    `is_plain` marks the times that say AM or PM, or are past 13:00. One of those settles its site's day.
    """
    of_day = start % 1440
    if (of_day < 60).any() or answer == "am":
        return np.zeros(len(of_day))
    sheets = site_days(long, start)
    is_early = (of_day >= 60) & (of_day < 360) & ~np.isin(sheets, sheets[is_plain])
    if not is_early.any():
        return np.zeros(len(of_day))
    if answer is None:
        raise needs_answer(
            f"Times such as {clock_text(of_day[is_early][0]).removesuffix(' am')} have no AM or PM. Which are they?",
            "early_times",
            read_as("Afternoon", {"early_times": "pm"}),
            read_as("Before dawn", {"early_times": "am"}),
        )
    # 6:00 and 7:00 are evening too where they run on from 5:45.
    follows = np.r_[False, (np.diff(of_day) > 0) & (np.diff(of_day) <= 60)]
    first = np.maximum.accumulate(np.where(follows, 0, np.arange(len(of_day))))
    return np.asarray(720.0 * (is_early[first] & (of_day < 720)))


def set_by_the_dock(long: pd.DataFrame, answer: str | None) -> Floats:
    """The minutes to add where a counter's clock was out when its log was downloaded."""
    dock, counter = (
        pd.to_datetime(long[name].astype("str"), format="%y-%m-%d %H:%M", errors="coerce")
        for name in ("dock_clock", "counter_clock")
    )
    behind = np.nan_to_num(((dock - counter).dt.total_seconds() / 3600).to_numpy()).round() * 60
    if behind.any() and answer is None:
        at = int(np.flatnonzero(behind)[0])
        raise needs_answer(
            f"At the download, the counter's clock read {counter[at]:%Y-%m-%d %H:%M} "
            f"and the dock's {dock[at]:%Y-%m-%d %H:%M}. Which was right?",
            "clock",
            read_as("The dock's", {"clock": "dock"}),
            read_as("The counter's", {"clock": "counter"}),
        )
    return np.asarray(behind * (answer == "dock"))


def beside_pm(of_day: Floats, sheets: Ints, times: pd.Series, clocks: dict[str, cells.Clock]) -> Floats:
    """The times of day, with those next to a PM moved to the afternoon too.

    Where only some times say PM, as in 4:00 PM, 4:15, 4:30, those that run on from them are afternoon too.
    """
    bare = {text: time.start for text, time in clocks.items() if not time.has_half}
    if not bare or not all(60 <= start < 780 for start in bare.values()):
        return of_day
    moved = of_day.copy()
    rows = np.flatnonzero(per_label(times, bare.__contains__, bool) & (of_day < 720)).tolist()
    for step in (1, -1):
        for at in rows[::step]:
            is_beside = 0 <= at - step < len(moved) and sheets[at] == sheets[at - step]
            if is_beside and 0 <= step * (of_day[at] + 720 - moved[at - step]) <= 120:
                moved[at] = of_day[at] + 720
    if (moved > of_day).any():
        note("Times without AM or PM that are next to the afternoon's were taken as afternoon.")
    return moved


def past_midnight(start: Floats, long: pd.DataFrame, only_midnight: bool) -> Floats:
    """The starts, with times past midnight carried into the next day.

    Times that run on from 23:00 to 0:00 under one date belong to the next day.
    """
    ids = group_ids(long, [name for name in ("column", "site", "mode", "direction", "gender", "date") if name in long])
    times = pd.Series(start)
    is_turn = times.groupby(ids).diff().between(-1439, -1380)
    days = (is_turn & (times % 1440 == 0)) if only_midnight else is_turn.groupby(ids).cumsum()
    if days.any() and not only_midnight:
        note("The times pass midnight, and were carried into the next day.")
    return np.asarray(start + 1440 * days.to_numpy())
