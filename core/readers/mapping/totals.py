"""Columns that count the same people as others: totals, subtotals, and the same users split another way."""

import re
from collections import defaultdict

import numpy as np

from ...tables import Floats
from .headings import Role

MOST_PARTS = 48
# Of two ways to split the same people, the one with the earlier of these is kept.
SPLITS = ("mode", "direction", "turn", "gender", "helmet")


def _splits(role: Role) -> dict[str, str]:
    approach, _, turn = role.direction.rpartition(" ")
    has_turn = approach and turn in ("left", "through", "right", "u-turn")
    named = (role.mode, approach if has_turn else role.direction, turn if has_turn else "", role.gender, role.helmet)
    return {split: value for split, value in zip(SPLITS, named, strict=True) if value}


def agree(ones: list[str], others: list[str], values: dict[str, Floats]) -> bool:
    """Whether two sets of columns nearly always add up to the same."""
    one, other = (np.nansum([values[heading] for heading in side], axis=0) for side in (ones, others))
    return bool(one.any() and (one == other)[(one != 0) | (other != 0)].mean() >= 0.9)


def far_exceeds(total: Floats, parts: list[Floats]) -> bool:
    """Whether a total is more than three times its parts in most rows."""
    if not parts:
        return False
    added = np.nansum(parts, axis=0)
    rows = (total > 0) & (added > 0)
    return bool(rows.any() and (total > 3 * added)[rows].mean() > 0.5)


def counted_twice(columns: dict[str, Role], values: dict[str, Floats]) -> list[str]:
    """The columns to leave out, because others at the same site split the same people in a better way."""
    places: dict[tuple[str, str], dict[str, dict[str, str]]] = defaultdict(dict)
    for heading, role in columns.items():
        places[role.site, role.time][heading] = _splits(role)
    totals = [heading for heading, role in columns.items() if role.role == "total"]
    twice = [h for h in (totals[0], totals[-1]) if _is_over_sites(h, totals, columns, values)] if totals else []
    for splits in places.values():
        groups: dict[tuple[str, tuple[str, ...]], list[str]] = defaultdict(list)
        for heading, own in splits.items():
            groups[own.get("mode", ""), tuple(own)].append(heading)
        for (mode, ways), headings in groups.items():
            if set(ways) - {"mode"}:  # a column for a whole mode or site is a total, and is checked against its parts
                rivals = {h: own for h, own in splits.items() if h not in twice and mode in ("", own.get("mode", mode))}
                twice += _beaten([h for h in headings if h in rivals], ways, rivals, columns, values)
    return twice


def _is_over_sites(heading: str, totals: list[str], columns: dict[str, Role], values: dict[str, Floats]) -> bool:
    others = [total for total in totals if total != heading]
    return len({columns[h].site for h in others if values[h].any()}) > 1 and agree([heading], others, values)


def _beaten(
    headings: list[str],
    ways: tuple[str, ...],
    splits: dict[str, dict[str, str]],
    columns: dict[str, Role],
    values: dict[str, Floats],
) -> list[str]:
    """Those of these columns, all split in the same ways, that another split makes needless."""
    for rival_ways in dict.fromkeys(tuple(own) for own in splits.values()):
        rivals = [heading for heading, own in splits.items() if tuple(own) == rival_ways]
        if set(ways) < set(rival_ways):
            parts = {h: [rival for rival in rivals if splits[h].items() <= splits[rival].items()] for h in headings}
            if subtotals := [h for h in headings if len(parts[h]) > (columns[h].role != "total")]:
                return subtotals
        elif set(rival_ways) < set(ways):
            if len(headings) == len(rivals) and rival_ways not in ((), ("mode",)):  # "NB" and "NB female"
                return [h for h in headings if any(splits[rival].items() < splits[h].items() for rival in rivals)]
        elif rival_ways != ways and [SPLITS.index(w) for w in rival_ways] < [SPLITS.index(w) for w in ways]:
            is_about_people = "direction" not in ways and "turn" not in ways
            if is_about_people or (headings and len(rivals) > 1 and agree(headings, rivals, values)):
                return headings
    return []


def find_families(candidates: list[str], columns: dict[str, Role], values: dict[str, Floats]) -> dict[str, list[str]]:
    """Each total with its parts: the columns beside it that add up to it, or that carry on its name."""
    families: dict[str, list[str]] = {}
    order = list(columns)
    is_part: set[str] = set()
    for heading in candidates:
        role = columns[heading]
        if role.role != "total" and (role.direction or role.gender or role.helmet):
            continue
        at = order.index(heading)
        sides = [
            [h for h in side[:MOST_PARTS] if columns[h].role != "total" and h not in families]
            for side in (order[at + 1 :], order[:at][::-1])
        ]
        sides = [[h for h in side if columns[h].time == role.time] for side in sides]
        named = [h for side in sides for h in side if _is_named_after(role, h, columns[h], values[heading], values[h])]
        is_a_name_over_parts = role.site and sides[0] and not columns[sides[0][0]].site
        is_likely = role.role == "total" or role.mode == "combined" or is_a_name_over_parts
        adding = (_adding_up(heading, role, side, values, bool(is_likely)) for side in sides if heading not in is_part)
        parts = next(filter(None, adding), [])
        if parts := [*parts, *(h for h in named if h not in parts and (not parts or columns[h].site == role.site))]:
            families[heading] = parts
            is_part.update(parts)
    return families


def _adding_up(heading: str, role: Role, beside: list[str], values: dict[str, Floats], is_likely: bool) -> list[str]:
    total = values[heading]
    busy = total > 0
    # Where the headings do not suggest a total, it takes many rows or large numbers to rule out chance.
    if not beside or not busy.any() or (not is_likely and np.log10(total[busy] + 3).sum() < 5):
        return []
    sums = np.nancumsum([values[part][busy] for part in beside], axis=0)
    matches = (sums == total[busy]).mean(axis=1)
    size = len(matches) - int(matches[::-1].argmax()) if role.role == "total" else int(matches.argmax()) + 1
    return beside[:size] if matches.max() >= 0.9 and (size > 1 or role.role == "total") else []


def _is_named_after(total: Role, heading: str, part: Role, whole: Floats, share: Floats) -> bool:
    if total.mode and (part.mode not in ("", total.mode) or (not part.mode and np.nansum(share) > np.nansum(whole))):
        return False
    if total.role == "total":
        return heading.startswith(total.site) or not part.site
    says_more = part.direction or part.gender or part.helmet or (part.mode and not total.mode)
    if not (says_more and part.site.startswith(total.site)):
        return False
    # "Elm St" is the total of "Elm St IN" and "Elm St 2 IN", but hardly of the larger "Elm St Bridge North".
    rest = part.site.removeprefix(total.site)
    return not rest or bool(total.site and re.match(r"[ _-]", rest) and not (share > whole).any())
