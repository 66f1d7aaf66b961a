"""The fourth stage: decide what each column is for, from its heading and from what it holds."""

import re
from dataclasses import fields, replace
from itertools import combinations

from ..errors import InputError
from ..tables import MODES, used
from ..text import listed, quoted
from . import cells, words
from .cells import first_of_month, from_serial
from .count_columns import count_roles
from .headings import Role
from .layout import Table

TIME_ROLES = (
    "date",
    "time",
    "end",
    "year",
    "month",
    "day",
    "minute",
    "weekday",
    "period",
    "minutes",
    "hours",
    "seconds",
)
LABEL_ROLES = ("site", "mode", "direction", "gender", "helmet", "weather", "observer", "notes")
SITE_ROLES = ("name", "latitude", "longitude", "coordinates", "pattern")
SHORT_PARTS = {"month": ("m", "mm", "mo"), "day": ("d", "dd"), "time": ("h",), "minute": ("mm", "min", "mi")}
ROLES = ("count", "total", *LABEL_ROLES, *TIME_ROLES, *SITE_ROLES, "ignore")


def assign(table: Table, corrections: dict[str, dict[str, str]], notes: list[str]) -> dict[str, Role]:
    """Each column's role, by heading. The user's corrections stand, and the rest is worked out around them."""
    _validate(corrections)
    kinds = {heading: table.kind(heading) for heading in table.body.columns}
    if aside := [heading for heading in table.beside if heading not in corrections]:
        notes.append(f"Left out as a separate table: {listed(map(quoted, aside))}.")
    roles = dict.fromkeys(aside, "ignore") | {
        h: fix["role"] for h, fix in corrections.items() if h in kinds and "role" in fix
    }
    for find in (_find_times, _find_calendar_parts, _find_duration, _find_labels, _find_site):
        free = {heading: kind for heading, kind in kinds.items() if heading not in roles and kind != "blank"}
        for role, heading in find(table, free, roles):
            if heading not in roles and (role == "direction" or role not in roles.values()):
                roles[heading] = role
    found = {h: Role(roles.get(h, "ignore")) for h in kinds} | count_roles(table, kinds, roles, notes)
    if "site" not in roles.values() and "name" in roles.values():
        found |= {heading: Role("site") for heading, role in roles.items() if role == "name"}
    found |= _telling_apart(table, kinds, found, corrections, notes)
    return {heading: replace(role, **corrections.get(heading, {})) for heading, role in found.items()}


def _validate(corrections: dict[str, dict[str, str]]) -> None:
    for heading, fix in corrections.items():
        for name, allowed in (("role", ROLES), ("mode", ("", *MODES, "vehicle"))):
            if fix.get(name, allowed[0]) not in allowed:
                cure = f"Use {listed(filter(None, allowed), 30, 'or')}."
                raise InputError(f"Column {quoted(heading)} cannot have the {name} {quoted(fix[name])}. {cure}")
        if unknown := fix.keys() - {field.name for field in fields(Role)}:
            raise InputError(f"Column {quoted(heading)} has no setting {quoted(unknown.pop())}. Leave it out.")


def _numbers(table: Table, heading: str) -> list[float]:
    return [cells.number(text) for text in table.sample(heading) if cells.kind(text) == "number"]


def _clocks_in(table: Table, heading: str) -> set[float]:
    stamps = [text for text in table.sample(heading) if cells.kind(text) != "text"]
    clocks = [cells.clock(cells.split_stamp(from_serial(text))[1], True) for text in stamps]
    return {clock.start for clock in clocks if clock and clock.start}


def _find_times(table: Table, free: dict[str, str], roles: dict[str, str]) -> list[tuple[str, str]]:
    dates: list[str] = [
        h for h, kind in free.items() if (kind == "date" and not words.has(h, "site")) or _is_dated(table, h, kind)
    ]
    dates = dates or [
        h for h, kind in free.items() if kind == "date" and re.search(r"\d{4}", " ".join(table.sample(h)))
    ]
    clocks = {heading: _clocks_in(table, heading) for heading in dates}
    dates.sort(
        key=lambda h: (words.has(h, "end"), not clocks[h], words.has(h, "utc"), -len(table.body[h].cat.categories))
    )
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
    times.sort(key=lambda h: words.has(h, "end") and not words.has(h, "start"))
    # A plain date with a column of times beats a timestamp, which may be when the row was sent in.
    plain = [h for h in dates if not clocks[h] and words.only(h, "date", beside=("count", "start"))] if times else []
    date = next((h for h, role in roles.items() if role == "date"), None) or next(iter(plain + dates), None)
    found = [("date", date)] if date else []
    if times and (date is None or len(_clocks_in(table, date)) < max(len(table.sample(times[0])) - 1, 2)):
        found.append(("time", times[0]))
    return found + [("end", heading) for heading in times + dates if words.has(heading, "end")]


def _is_dated(table: Table, heading: str, kind: str) -> bool:
    """Whether a column headed as the date has dates that look like something else, such as a spreadsheet's serials."""
    may_be_months = kind == "text" and words.only(heading, "date", "time", "month", beside=("year",))
    if may_be_months and all(first_of_month(text) != text for text in table.sample(heading)[:3]):
        return True
    if not words.only(heading, "date", "time", "start", "day", beside=("count", "utc")):
        return False
    if kind == "number":
        return min(_numbers(table, heading), default=0) > 10_000
    return kind == "date" or (kind == "text" and words.only(heading, "date", beside=("count", "time", "start")))


def _names_a_length(table: Table, heading: str) -> bool:
    if words.has(heading, "start", "end"):
        return False
    plain = words.has(heading, "duration", "minutes") or "hours" in words.split(heading)
    return plain and (
        (len(table.sample(heading)) <= 3 and not words.has(heading, "time")) or _is_plain_length(table, heading)
    )


def _is_plain_length(table: Table, heading: str) -> bool:
    if words.has(heading, "minutes") or not words.only(heading, "time"):
        return True
    return table.kind(heading) == "number" and len(table.sample(heading)) <= 3


def _find_calendar_parts(table: Table, free: dict[str, str], roles: dict[str, str]) -> list[tuple[str, str]]:
    found = []
    for heading, kind in free.items():
        sample = [words.fold(text).strip(".") for text in table.sample(heading)]
        if (
            kind == "text"
            and all(words.numbers_named("weekday", text) for text in sample)
            and not words.has(heading, "site", "direction", "month")
        ):
            found.append(("weekday", heading))
        elif kind == "text" and all(words.only(text.replace("peak", ""), "part_of_day") for text in sample):
            found.append(("period", heading))
        elif not words.names_a_count(heading):
            parts = ("year", "month", "day", "minute") if "time" in roles.values() else ("year", "month", "day")
            found += [(part, heading) for part in parts if words.only(heading, part, beside=("count", "start"))]
    year = next((heading for role, heading in found if role == "year"), None)
    after_year = list(free)[list(free).index(year) + 1 :] if year and "date" not in roles.values() else []
    # Letters such as M and D mean something only in their place after the year.
    for heading, (role, short) in zip(after_year, SHORT_PARTS.items(), strict=False):
        if heading.lower() in short:
            found.append((role, heading))
    if "time" in roles.values() and any(role == "day" for role, _ in found):
        found += [("minute", heading) for heading in after_year[2:3] if heading.lower() in SHORT_PARTS["minute"]]
    return found


def _find_duration(table: Table, free: dict[str, str], roles: dict[str, str]) -> list[tuple[str, str]]:
    for heading, kind in free.items():
        tokens = set(words.split(heading))
        beside = ("count", "time", "seconds")
        if not (words.only(heading, "duration", "minutes", "minute", beside=beside) or tokens == {"hours"}):
            continue
        if words.names_a_count(heading):
            continue
        lengths = _numbers(table, heading) if kind == "number" else []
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


def _mostly(sample: list[str], topic: str) -> bool:
    known = [words.mode_in_cell(text) if topic == "mode" else words.meanings(topic, text) for text in sample]
    return 2 * sum(map(bool, known)) >= len(sample) > 0


def _find_labels(table: Table, free: dict[str, str], _: dict[str, str]) -> list[tuple[str, str]]:
    found = []
    for heading, kind in free.items():
        sample = table.sample(heading)
        short = kind == "text" and all(len(words.split(text)) <= 3 for text in sample)
        if kind == "text" and re.fullmatch(r"(?i)(point ?)?\(?-?\d+\.\d+[, ]+-?\d+\.\d+\)?", sample[len(sample) // 2]):
            found.append(("coordinates", heading))
        elif words.has(heading, "pattern") and _mostly(sample, "pattern"):
            found.append(("pattern", heading))
        elif words.split(heading) == ("mode",):
            found.insert(0, ("mode", heading))
        elif short and _mostly(sample, "mode") and not words.has(heading, "site", "name", "direction", "notes"):
            if words.has(heading, "mode") or all(
                len(text) > 2 and words.mode_in_cell(text) and not words.has(text, "place") for text in sample
            ):
                found.append(("mode", heading))
        elif words.only(heading, "direction", beside=("pattern", "name", "id")) and (
            kind != "number" or len(sample) < 17
        ):
            found.append(("direction", heading))
        elif words.only(heading, "helmet") and not (kind == "number" and set(sample) - {"0", "1"}):
            found.append(("helmet", heading))
        elif kind == "text" and words.split(heading)[-1:] == ("by",):
            found.append(("observer", heading))
        else:
            plain = ("latitude", "longitude") + (("gender", "weather", "observer", "notes") if kind == "text" else ())
            found += [(role, heading) for role in plain if words.only(heading, role, beside=("site", "name"))]
    return found + _x_and_y(table, free)


def _x_and_y(table: Table, free: dict[str, str]) -> list[tuple[str, str]]:
    axes = {words.split(h)[-1]: h for h, kind in free.items() if kind == "number" and words.split(h)}
    if not {"x", "y"} <= axes.keys() or not all(0 < abs(x) <= 180 and x % 1 for x in _numbers(table, axes["x"])):
        return []
    return [("longitude", axes["x"]), ("latitude", axes["y"])]


def _find_site(table: Table, free: dict[str, str], _: dict[str, str]) -> list[tuple[str, str]]:
    def is_site(heading: str) -> bool:
        if free[heading] == "number":  # "Southern Cross Station" and "Counter 7" are columns of counts
            return words.only(heading, "site", beside=("id", "name")) or (
                words.has(heading, "site") and words.has(heading, "id")
            )
        return (
            words.has(heading, "site")
            and not words.has(heading, "date", "mode")
            and "://" not in table.sample(heading)[0]
        )

    def rank(heading: str) -> tuple[bool, bool, bool]:
        a_place = {"site", "location", "loc", "standort"} & set(words.split(heading))
        return not words.only(heading, "site", beside=("id", "name", "count")), not a_place, words.has(heading, "name")

    sites = sorted(filter(is_site, free), key=rank)
    names = [h for h in sites[1:] if words.has(h, "name")] + [h for h in free if words.only(h, "name")]
    if not sites and names:
        sites = [h for h in free if words.split(h) == ("id",) and len(table.sample(h)) == len(table.sample(names[0]))]
    elif not sites:
        sites = [h for h in free if free[h] == "text" and words.only(h, "street", beside=("name",))]
        sites += [h for h in free if words.split(h) == ("id",) and 1 < len(used(table.body[h])) <= len(table.body) / 2]
    return [("site", heading) for heading in sites[:1]] + [("name", h) for h in names if free[h] == "text"]


def _telling_apart(
    table: Table, kinds: dict[str, str], roles: dict[str, Role], corrected: dict[str, dict[str, str]], notes: list[str]
) -> dict[str, Role]:
    """Where many rows share a place and time, find the columns that tell them apart. Else they would be lost."""
    keys = [h for h, role in roles.items() if role.role in (*TIME_ROLES, *LABEL_ROLES[:5])]
    if not keys or "site" in table.facts or not any(role.role == "count" for role in roles.values()):
        return {}
    some = table.body.iloc[:20_000]

    def repeats(headings: list[str]) -> int:
        return int(some.duplicated(headings).sum() - some.duplicated().sum())

    spare = [h for h, role in roles.items() if role.role == "ignore" and h not in corrected and kinds[h] != "blank"]
    # "Speed" and "Count" in one column are different things measured, not parts of a count.
    spare = [h for h in spare if not any(words.only(text, "measure", "summary") for text in table.sample(h)[:9])]
    spare = [h for h in spare if len(used(some[h])) <= max(len(some) / 2, 2) and not words.has(h, "measure")]
    spare = [h for h in spare if h.lower() not in ("file", "repeat") and (kinds[h] == "text" or words.has(h, "id"))]
    # Rows that differ only in their status are versions of one count, not parts of it.
    spare = [h for h in spare if not words.has(" ".join([h, *table.sample(h)[:9]]), "version", "status")]
    if not spare or repeats(keys) < max(len(some) / 10, 1):
        return {}
    has_site = any(role.role == "site" or role.site for role in roles.values())
    ways = [h for h in spare if kinds[h] == "text" and words.has(h, "towards", "direction")] if has_site else []
    singly = sorted(spare, key=lambda h: (kinds[h] != "text", words.has(h, "id")))[:12]
    pairs = map(list, combinations(singly[:6], 2)) if has_site else ()
    for extra in [*([ways] if ways else []), *([heading] for heading in singly), *pairs]:
        if repeats(keys + extra) <= repeats(keys) / 10:
            role = "direction" if has_site else "site"
            notes.append(f"Rows for the same time differ in {listed(map(quoted, extra))}, taken as the {role}.")
            return {heading: Role(role) for heading in extra}
    return {}
