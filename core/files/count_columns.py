"""Which columns hold counts, which are totals of others, and what each is a count of."""

import os.path
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ..tables import Floats, per_label
from ..text import listed, quoted
from . import cells, words
from .headings import Role, describe, numbered_times
from .layout import Table

MOST_PARTS = 48


def count_roles(table: Table, kinds: dict[str, str], roles: dict[str, str], notes: list[str]) -> dict[str, Role]:
    chosen = [heading for heading, role in roles.items() if role in ("count", "total")]
    free = [h for h, kind in kinds.items() if h in chosen or (h not in roles and _may_be_counts(h, kind))]
    timed = numbered_times(free)
    columns = {h: describe(timed[h][1], timed[h][0]) if h in timed else describe(h) for h in free}
    columns = {
        h: role for h, role in columns.items() if kinds[h] != "blank" or role.time or role.direction or h in chosen
    }
    columns |= {heading: replace(columns[heading], role=roles[heading]) for heading in chosen}
    some = table.body.iloc[:: len(table.body) // 2000 + 1]
    values = {h: per_label(some[h], lambda text: cells.number(text, True)) for h in columns}
    if not table.has_headings:
        return _unnamed([h for h in columns if h in chosen or np.nansum(values[h]) > 0] or list(columns)[:1])
    if sum(bool(role.time) for role in columns.values()) > 1:
        return {h: role for h, role in columns.items() if role.time or h in chosen}
    has_site = "site" in roles.values() or "name" in roles.values() or "site" in table.facts
    families = _families({h: role for h, role in columns.items() if roles.get(h) != "count"}, columns, values)
    related = {*families, *(part for parts in families.values() for part in parts), *chosen}
    plain = [h for h, role in columns.items() if _is_explained(h, role)]
    if plain and (has_site or any(not columns[h].site and columns[h].role == "count" for h in plain)):
        unexplained = [h for h in columns if h not in plain and h not in related]
        if unexplained:
            notes.append(f"Not read as counts: {listed(map(quoted, unexplained))}.")
        columns = {h: role for h, role in columns.items() if h not in unexplained}
    return _placed(columns, families, has_site)


def _may_be_counts(heading: str, kind: str) -> bool:
    tokens = words.split(heading)
    if kind == "text":  # so that a column of counts full of slips is reported, not passed over
        return words.only(heading, "count") and not words.has(heading, "mode")
    if kind not in ("number", "blank") or "%" in heading or "°" in heading or heading == "#":
        return False
    if words.only(heading, "count", beside=("id",)) and tokens[0] in words.HEADING["id"]:
        return True
    is_id = (bool(tokens) and tokens[-1] in words.HEADING["id"]) or tokens[:1] in (
        ("id",),
        ("identifiant",),
        ("unnamed",),
    )
    about_else = (
        "measure",
        "summary",
        "year",
        "month",
        "day",
        "date",
        "time",
        "latitude",
        "longitude",
        "weather",
        "id",
    )
    is_summary = words.has(heading, "summary") and not words.has(heading, "place")
    unitless = re.sub(r"\d+", "", heading) if words.has(heading, "measure", "id") else heading
    is_hour = re.fullmatch(r"\D+\d+", heading) and words.has(heading, "time")
    return bool(is_hour) or not (is_id or is_summary or words.only(unitless, *about_else))


def _is_explained(heading: str, role: Role) -> bool:
    said = role.mode or role.direction or role.gender or role.helmet
    return bool(said or not role.site or words.has(heading, "count", "towards"))


def _unnamed(headings: list[str]) -> dict[str, Role]:
    return {h: Role("count", direction=f"channel {n}" if len(headings) > 1 else "") for n, h in enumerate(headings, 1)}


def _families(candidates: dict[str, Role], columns: dict[str, Role], values: dict[str, Floats]) -> dict[str, list[str]]:
    """Each total with its parts: the columns beside it that add up to it, or that carry on its name."""
    families: dict[str, list[str]] = {}
    order = list(columns)
    for heading, role in candidates.items():
        if role.role != "total" and (role.direction or role.gender or any(heading in p for p in families.values())):
            continue
        at = order.index(heading)
        sides = [
            [h for h in side if columns[h].role != "total" and h not in families][:MOST_PARTS]
            for side in (order[at + 1 :], order[:at][::-1])
        ]
        parts = next(filter(None, (_adding_up(heading, role, side, values) for side in sides)), None)
        parts = parts or _named_after(role, [h for h in order if h != heading and columns[h].role != "total"], columns)
        if parts:
            families[heading] = parts
    return families


def _adding_up(heading: str, role: Role, beside: list[str], values: dict[str, Floats]) -> list[str]:
    total = values[heading]
    busy = total > 0
    # Without the word "total", it takes many rows to rule out chance.
    if not beside or busy.sum() < (1 if role.role == "total" else 8):
        return []
    sums = np.nancumsum([values[part][busy] for part in beside], axis=0)
    agree = (sums == total[busy]).mean(axis=1)
    size = len(agree) - int(agree[::-1].argmax()) if role.role == "total" else int(agree.argmax()) + 1
    return beside[:size] if agree.max() >= 0.9 and (size > 1 or role.role == "total") else []


def _named_after(total: Role, others: list[str], columns: dict[str, Role]) -> list[str]:
    def is_part(heading: str) -> bool:
        part = columns[heading]
        if total.mode and part.mode not in ("", total.mode):
            return False
        says_more = part.direction or part.gender or words.has(heading, "towards") or (part.mode and not total.mode)
        if total.role == "total":
            return heading.startswith(total.site) or not part.site
        carries_on = re.match(re.escape(total.site) + r"(?![a-z0-9])", part.site) if total.site else not part.site
        return bool(says_more and carries_on) or (not total.site and words.has(heading, "towards"))

    return [heading for heading in others if is_part(heading)]


def _placed(columns: dict[str, Role], families: dict[str, list[str]], has_site: bool) -> dict[str, Role]:
    """Decide whether the unexplained words of each heading name a site or a direction."""
    placed = {}
    for heading, parts in sorted(families.items(), key=lambda family: len(family[1])):
        total, members = columns[heading], [columns[part] for part in parts]
        stems = {part.site for part in members}
        has_ways = all(
            part.direction or part.mode or words.has(h, "towards") for h, part in zip(parts, members, strict=True)
        )
        if not (total.site or has_site or len(stems) == 1 or (has_ways and _are_ways(parts, members))):
            placed[heading] = Role("ignore")  # a total over several sites
            continue
        site = "" if has_site else total.site or (stems.pop() if len(stems) == 1 else "")
        placed[heading] = replace(total, role="total", site=site, direction="")
        for name, part in _told_apart(
            {part: columns[part] for part in parts if part not in placed}, total.site
        ).items():
            placed[name] = replace(part, site=site, mode=part.mode or total.mode)
    rest = {h: replace(role, role="count") for h, role in columns.items() if h not in placed}
    if has_site or all(words.split(h)[:1] and words.split(h)[0] in words.HEADING["towards"] for h in rest):
        return placed | {h: replace(role, site="") for h, role in _told_apart(rest, "").items()}
    shared = Counter(role.site for role in rest.values())
    for heading, role in rest.items():
        is_whole_name = role.site and shared[role.site] == 1 and (role.direction or role.mode == "vehicle")
        if is_whole_name and not words.only(heading.removeprefix(role.site), "count"):
            role = Role("count", heading, "" if role.mode == "vehicle" else role.mode)
        placed[heading] = role
    return placed


def _are_ways(headings: list[str], parts: list[Role]) -> bool:
    return all(not part.site or words.has(heading, "towards") for heading, part in zip(headings, parts, strict=True))


def _told_apart(parts: dict[str, Role], stem: str) -> dict[str, Role]:
    """Give columns of one site that would otherwise be the same a direction from their headings."""
    alike = Counter(replace(role, site="") for role in parts.values())
    common = os.path.commonprefix(list(parts)).rpartition(" ")[0] if stem else ""  # noqa: RUF071 (not paths)
    return {
        heading: role
        if alike[replace(role, site="")] == 1 and not words.has(role.site, "towards")
        else replace(role, direction=heading.removeprefix(common).strip(" _-"))
        for heading, role in parts.items()
    }
