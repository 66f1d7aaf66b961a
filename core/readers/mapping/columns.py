"""The fourth stage: decide what each column is for, from its heading and from what it holds."""

import re
from dataclasses import fields, replace
from itertools import combinations

from ...errors import InputError
from ...tables import MODES, used
from ...text import listed, quoted
from .. import words
from ..layout.tables import Table
from .count_columns import count_roles
from .headings import Role
from .time_columns import find_calendar_parts, find_duration, find_times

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
    "days",
)
LABEL_ROLES = ("site", "mode", "direction", "gender", "helmet", "weather", "observer", "notes")
SITE_ROLES = ("name", "latitude", "longitude", "coordinates", "pattern")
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
    for find in (find_times, find_calendar_parts, find_duration, _find_labels, _find_site):
        free = {heading: kind for heading, kind in kinds.items() if heading not in roles and kind != "blank"}
        for role, heading in find(table, free, roles):
            if heading not in roles and (role in ("direction", "ignore") or role not in roles.values()):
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
                len(text) > 2 and words.mode_in_cell(text) and not words.has(text, "place") and not text[-2:].isdigit()
                for text in sample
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
    if not {"x", "y"} <= axes.keys() or not all(0 < abs(x) <= 180 and x % 1 for x in table.numbers(axes["x"])):
        return []
    return [("longitude", axes["x"]), ("latitude", axes["y"])]


def _find_site(table: Table, free: dict[str, str], _: dict[str, str]) -> list[tuple[str, str]]:
    def is_site(heading: str) -> bool:
        if free[heading] == "number":  # "Southern Cross Station" and "Counter 7" are columns of counts
            return words.only(heading, "site", beside=("id", "name")) or (
                words.has(heading, "site") and (words.names_an_id(heading) or words.has(words.split(heading)[0], "id"))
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
