"""Which columns say when a count was made, and for how long.

Each finder takes the kinds of the columns that are still free and the roles so far, and offers (role, heading) pairs.
"""

import re

from ...base import used
from .. import cells, words
from ..cells import first_of_month, from_serial
from ..layout.tables import FileTable

SHORT_PARTS = {"month": ("m", "mm", "mo"), "day": ("d", "dd"), "time": ("h",), "minute": ("mm", "min", "mi")}


def _clocks_in(table: FileTable, heading: str) -> set[float]:
    stamps = [text for text in table.sample(heading) if cells.kind(text) != "text"]
    clocks = [cells.clock(cells.split_stamp(from_serial(text))[1], True) for text in stamps]
    return {clock.start for clock in clocks if clock and clock.start}


def find_times(table: FileTable, free: dict[str, str], roles: dict[str, str]) -> list[tuple[str, str]]:
    dates: list[str] = [
        h for h, kind in free.items() if (kind == "date" and not words.has(h, "site")) or _is_dated(table, h, kind)
    ]
    dates = dates or [
        h for h, kind in free.items() if kind == "date" and re.search(r"\d{4}", " ".join(table.sample(h)))
    ]
    clocks = {heading: _clocks_in(table, heading) for heading in dates}

    def rank(heading: str) -> tuple[bool, bool, bool, bool, int]:
        is_utc = words.has(heading, "utc") or table.sample(heading)[0].endswith(("Z", "+00", "+00:00"))
        is_about_the_row = words.has(heading, "printing")
        is_end = words.has(heading, "end")
        return is_about_the_row, is_end, not clocks[heading], is_utc, -len(table.body[heading].cat.categories)

    dates.sort(key=rank)
    times = [h for h, kind in free.items() if kind == "clock" and not _names_a_length(table, h)]
    hour_words = ("start", "end", "day", "count")
    times += [
        h
        for h, kind in free.items()
        if h not in dates + times
        and words.only(h, "time", "start", beside=hour_words)
        and not _names_a_length(table, h)
        and not words.names_a_count(h)
        and all(re.search(r"\d", text) for text in table.sample(h)[:1])
    ]
    # The start of the whole study, repeated on every row, gives way to each row's own time.
    times.sort(key=lambda h: (words.has(h, "end") and not words.has(h, "start"), len(table.sample(h)) == 1))
    # A plain date with a column of times beats a timestamp, which may be when the row was sent in.
    plain = [h for h in dates if not clocks[h] and words.only(h, "date", beside=("count", "start"))] if times else []
    date = next((h for h, role in roles.items() if role == "date"), None) or next(iter(plain + dates), None)
    offers = [("date", date)] if date else []
    in_date = len(_clocks_in(table, date)) if date else 0
    is_only_an_end = times and in_date and words.has(times[0], "end") and words.has(date or "", "start")
    if times and not is_only_an_end and in_date < max(len(table.sample(times[0])) - 1, 2):
        offers.append(("time", times[0]))
    start = offers[-1][1] if offers else None
    ends = [h for h in times + dates if words.has(h, "end") and _may_be_ends(table, h, start, h in times)]
    # A spare column of hours, such as "Count hour", is no count.
    spare = [h for h in times if free[h] == "number" and max(table.numbers(h), default=0) <= 24]
    return offers + [("end", heading) for heading in ends] + [("ignore", heading) for heading in spare]


def _may_be_ends(table: FileTable, heading: str, start: str | None, is_time: bool) -> bool:
    """Whether a column may hold each row's own end.

    Each row's own end changes about as often as its start. The end of the whole study does not.
    """
    if start is None:
        return True
    starts = min(len(_clocks_in(table, start)), 12) if is_time else len(used(table.body[start]))
    return 3 * len(used(table.body[heading])) >= starts


def _is_dated(table: FileTable, heading: str, kind: str) -> bool:
    """Whether a column headed as the date has dates that look like something else, such as a spreadsheet's serials."""
    may_be_months = kind == "text" and words.only(heading, "date", "time", "month", beside=("year",))
    if may_be_months and all(first_of_month(text) != text for text in table.sample(heading)[:3]):
        return True
    if not words.only(heading, "date", "time", "start", "day", beside=("count", "utc")):
        return False
    if kind == "number":
        return min(table.numbers(heading), default=0) > 10_000
    return kind == "date" or (kind == "text" and words.only(heading, "date", beside=("count", "time", "start")))


def _names_a_length(table: FileTable, heading: str) -> bool:
    clocks = map(cells.clock, table.sample(heading)[:3])
    if words.has(heading, "start", "end") or any(clock and clock.end > 0 for clock in clocks):
        return False
    plain = words.has(heading, "duration", "minutes") or "hours" in words.split(heading)
    return plain and (
        (len(table.sample(heading)) <= 3 and not words.has(heading, "time")) or _is_plain_length(table, heading)
    )


def _is_plain_length(table: FileTable, heading: str) -> bool:
    if words.has(heading, "minutes") or not words.only(heading, "time"):
        return True
    return table.kind(heading) == "number" and len(table.sample(heading)) <= 3


def find_calendar_parts(table: FileTable, free: dict[str, str], roles: dict[str, str]) -> list[tuple[str, str]]:
    offers = []
    for heading, kind in free.items():
        sample = [words.fold(text).strip(".") for text in table.sample(heading)]
        is_a_person = words.has(heading, "observer") or words.split(heading)[-1:] in (("by",), ("name",))
        if is_a_person and not words.has(heading, "day", "month", "time"):
            continue  # a volunteer may be called Sam, Di or May
        if (
            kind == "text"
            and all(words.numbers_named("weekday", text) for text in sample)
            and not words.has(heading, "site", "direction", "month")
        ):
            offers.append(("weekday", heading))
        elif kind == "text" and all(words.only(text.replace("peak", ""), "part_of_day") for text in sample):
            offers.append(("period", heading))
        elif not words.names_a_count(heading):
            parts = ("year", "month", "day", "minute") if "time" in roles.values() else ("year", "month", "day")
            offers += [(part, heading) for part in parts if words.only(heading, part, beside=("count", "start"))]
    year = next((heading for role, heading in offers if role == "year"), None)
    after_year = list(free)[list(free).index(year) + 1 :] if year and "date" not in roles.values() else []
    # Letters such as M and D mean something only in their place after the year.
    for heading, (role, short) in zip(after_year, SHORT_PARTS.items(), strict=False):
        if heading.lower() in short:
            offers.append((role, heading))
    if "time" in roles.values() and any(role == "day" for role, _ in offers):
        offers += [("minute", heading) for heading in after_year[2:3] if heading.lower() in SHORT_PARTS["minute"]]
    return offers


def find_duration(table: FileTable, free: dict[str, str], roles: dict[str, str]) -> list[tuple[str, str]]:
    for heading, kind in free.items():
        tokens = set(words.split(heading))
        if kind == "number" and words.has(heading, "days") and words.only(heading, "days", "duration"):
            return [("days", heading)]
        beside = ("count", "time", "seconds")
        is_hours = "hours" in tokens and words.only(heading, "time")
        if not (words.only(heading, "duration", "minutes", "minute", beside=beside) or is_hours):
            continue
        if words.names_a_count(heading):
            continue
        lengths = table.numbers(heading) if kind == "number" else []
        if words.has(heading, "seconds") or (
            set(lengths) in ({300}, {900}, {3600}) and not words.has(heading, "minutes")
        ):
            return [("seconds", heading)]
        if kind == "text" and not any(text[:1].isdigit() or text[:2] == "PT" for text in table.sample(heading)):
            continue
        if words.has(heading, "minutes", "minute") or not lengths:
            return [("minutes", heading)]
        starts_on_the_hour = any(role == "time" and table.kind(h) == "number" for h, role in roles.items())
        like_minutes = all(length % 5 == 0 and length >= (15 if starts_on_the_hour else 5) for length in lengths)
        return [("hours" if tokens & {"hours", "hour", "hrs", "hr", "h"} or not like_minutes else "minutes", heading)]
    return []
