"""Which columns hold counts, and what each is a count of."""

import os.path
import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ...intersections import movement
from ...tables import Floats, per_label
from ...text import listed, quoted
from .. import cells, words
from ..layout.tables import Table
from .headings import Role, calendar_parts, describe, numbered_times
from .not_counts import is_derived, may_be_counts, sums_of_rows, unlike_counts
from .totals import agree, counted_twice, find_families


def count_roles(table: Table, kinds: dict[str, str], roles: dict[str, str], notes: list[str]) -> dict[str, Role]:
    chosen = [heading for heading, role in roles.items() if role in ("count", "total")]
    free = [h for h, kind in kinds.items() if h in chosen or (h not in roles and may_be_counts(table, h, kind))]
    numeric = [h for h, kind in kinds.items() if h not in roles and kind in ("number", "blank")]
    timed = calendar_parts(numeric, "month" in roles.values()) or numbered_times(free)
    free = sorted({*free, *timed}, key={h: n for n, h in enumerate(kinds)}.__getitem__)
    columns = {h: describe(timed[h][1], timed[h][0]) if h in timed else describe(h) for h in free}
    if "mode" in roles.values() and [role.mode for role in columns.values()] == ["vehicle"]:
        columns = {h: replace(role, mode="") for h, role in columns.items()}  # bicycles are vehicles to an engineer
    if "date" in roles.values():  # then a date in a heading is part of a name
        columns |= {
            h: Role("count", h) for h, role in columns.items() if cells.kind(role.time) == "date" and h != role.time
        }
    columns = {
        h: role for h, role in columns.items() if kinds[h] != "blank" or role.time or role.direction or h in chosen
    }
    columns |= {heading: replace(columns[heading], role=roles[heading]) for heading in chosen}
    some = table.body.iloc[:: len(table.body) // 2000 + 1]
    values = {h: per_label(some[h], lambda text: cells.number(text, True)) for h in columns}
    is_named = any(role.mode or words.has(h, "count") or h in chosen for h, role in columns.items())
    if not is_named and any(words.has(heading, "passing") for heading in kinds):
        return {}  # each row is one passer-by, and its numbers are the sensor's measurements
    if not table.has_headings:
        return _unnamed([h for h in columns if h in chosen or np.nansum(values[h]) > 0] or list(columns)[:1])
    is_across = sum(bool(role.time) for role in columns.values()) > 1
    untimed = [h for h, role in columns.items() if is_across and not role.time and h not in chosen]
    odd = [heading for heading in untimed if columns[heading].role != "total" and kinds[heading] != "blank"]
    columns = {h: role for h, role in columns.items() if h not in untimed}
    has_site = "site" in roles.values() or "name" in roles.values() or "site" in table.facts
    odd += [h for h in (*unlike_counts(columns, values), *sums_of_rows(table, columns)) if h not in chosen]
    if not has_site:  # "Max Mill" may be a site
        odd += [h for h in numeric if h not in free and is_derived(h) and not all(map(words.is_known, words.split(h)))]
    columns = _one_intersection({h: role for h, role in columns.items() if h not in odd})
    twice = [h for h in counted_twice(columns, values) if h not in chosen]
    if shown := [h for h in twice if columns[h].role != "total"]:
        notes.append(f"Left out as counting the same people as other columns: {listed(map(quoted, shown))}.")
    columns = {h: role for h, role in columns.items() if h not in twice}
    columns, families = _with_totals(columns, values, roles, has_site, odd)
    if odd:
        notes.append(f"Not read as counts: {listed(map(quoted, odd))}. If one holds counts, give it a mode.")
    return _placed(columns, families, has_site)


def _with_totals(
    columns: dict[str, Role], values: dict[str, Floats], roles: dict[str, str], has_site: bool, odd: list[str]
) -> tuple[dict[str, Role], dict[str, list[str]]]:
    """The columns of counts and the parts of each total. Numbers that nothing explains are added to `odd`."""
    families = find_families([h for h in columns if roles.get(h) != "count"], columns, values)
    sure = {h: parts for h, parts in families.items() if columns[h].site or not has_site or agree([h], parts, values)}
    plain = [h for h, role in columns.items() if _is_explained(h, role)]
    related = {*roles, *(h for total, parts in sure.items() if {total, *parts} & set(plain) for h in (total, *parts))}
    if plain and (has_site or any(not columns[h].site and columns[h].role == "count" for h in plain)):
        odd += [h for h in columns if h not in plain and h not in related]
    # "Total cyclists" with no parts of its own is a count, and may be a part of a wider total.
    lone = [h for h, role in columns.items() if (role.site or role.mode) and h not in families and h not in roles]
    kept = {h: replace(role, role="count") if h in lone else role for h, role in columns.items() if h not in odd}
    if kept != columns:
        families = find_families([h for h in kept if roles.get(h) != "count"], kept, values)
    return kept, families


def _one_intersection(columns: dict[str, Role]) -> dict[str, Role]:
    """Where each name has turns from approaches of its own, the names are an intersection's streets, not sites."""
    turns = [role for role in columns.values() if movement(role.direction)]
    if len({role.site for role in turns}) < 2 or len({replace(role, site="") for role in turns}) < len(turns):
        return columns
    return {heading: replace(role, site="") if role.direction else role for heading, role in columns.items()}


def _is_explained(heading: str, role: Role) -> bool:
    said = role.mode or role.direction or role.gender or role.helmet
    return bool(said or not role.site or words.has(heading, "count"))


def _unnamed(headings: list[str]) -> dict[str, Role]:
    return {h: Role("count", direction=f"channel {n}" if len(headings) > 1 else "") for n, h in enumerate(headings, 1)}


def _placed(columns: dict[str, Role], families: dict[str, list[str]], has_site: bool) -> dict[str, Role]:
    """Decide whether the unexplained words of each heading name a site or a direction."""
    placed = {}
    for heading, parts in sorted(families.items(), key=lambda family: len(family[1])):
        total, stems = columns[heading], {columns[part].site for part in parts}
        if not (total.site or has_site or len(stems) == 1):
            placed[heading] = Role("ignore")  # a total over several sites
            continue
        site = "" if has_site else total.site or (stems.pop() if len(stems) == 1 else "")
        if total.mode == "combined" and any(columns[part].mode for part in parts):
            total = replace(total, mode="")
        placed[heading] = replace(total, role="total", site=site, direction="")
        unplaced = {part: _after_stem(columns[part], total.site) for part in parts if part not in placed}
        for name, part in _told_apart(unplaced, total.site).items():
            placed[name] = replace(part, site=site, mode=part.mode or total.mode)
    rest = {h: replace(role, role="count") for h, role in columns.items() if h not in placed}
    # Beside a plain "Bikes", the other words of "Bikes on detour" do not name a site.
    plain = {role.mode for role in rest.values() if _has_no_name(role)} - {""}
    if has_site or all(_has_no_name(role) or (role.mode and plain) for role in rest.values()):
        return placed | {h: replace(role, site="") for h, role in _told_apart(rest, "").items()}
    shared = Counter(role.site for role in rest.values())
    for heading, role in rest.items():
        is_doubtful = role.mode in ("vehicle", "other") and heading.endswith(role.site)  # "Horse Creek"
        is_whole_name = role.site and shared[role.site] == 1 and (role.direction or is_doubtful)
        if is_whole_name and not role.time and not words.only(heading.removeprefix(role.site), "count"):
            rest[heading] = Role("count", heading, "" if is_doubtful else role.mode)
    return placed | _told_apart(rest, "", by_site=True)


def _after_stem(part: Role, stem: str) -> Role:
    """A mode just after the total's name, as in "Quay cars large", is the part's mode."""
    following = words.split(part.site.removeprefix(stem))[:1] if stem and part.site.startswith(stem) else ()
    return replace(part, mode=part.mode or words.meaning("mode", "".join(following)))


def _has_no_name(role: Role) -> bool:
    return not role.site or words.only(re.sub(r" \d$", "", role.site), "version", "surface", "part")


def _told_apart(parts: dict[str, Role], stem: str, by_site: bool = False) -> dict[str, Role]:
    """Give columns of one site that would otherwise be the same a direction from their headings.

    Those that differ in their word for the mode, as walkers and joggers do, are left to be added up.
    """

    def likeness(heading: str) -> tuple[Role, frozenset[str]]:
        kinds = frozenset(word for word in words.split(heading) if words.meaning("mode", word))
        is_electric = re.search(r"(?i)\be[ -]", heading) and kinds
        return replace(parts[heading], site=parts[heading].site * by_site), kinds | ({"e"} if is_electric else set())

    alike = Counter(map(likeness, parts))
    common = os.path.commonprefix(list(parts)).rpartition(" ")[0]  # noqa: RUF071 (not paths)
    common = common if stem or not describe(common).site else ""
    ways = {h: role.site if role.time and role.site else h[len(common) :].strip(" _-") for h, role in parts.items()}
    return {h: role if alike[likeness(h)] == 1 else replace(role, direction=ways[h]) for h, role in parts.items()}
