"""The same people twice: totals, and second breakdowns. It serves for columns, and for the values of a class column."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from itertools import compress

import numpy as np

from ...base import Flags, Floats, Ints
from ..roles import TOLD, Role

Roles = dict[str, Role]
Values = dict[str, Floats]
# From [column, row] numbers and a total: which columns add up to it best, and in what share of the rows they do.
Search = Callable[[Floats, Floats], tuple[Flags, float]]
# Of two ways to split the same people, the one with the earlier of these is kept.
SPLITS = ("mode", "turn", "direction", "gender", "helmet")
TURNS = ("left", "through", "right", "u-turn")
NEAREST = 11
# How many digits must agree before a sum is more than chance: of a run of neighbours, and of any few columns.
RUN_DIGITS, SUBSET_DIGITS = 5, 8


def splits(role: Role) -> Mapping[str, str]:
    """What sets a count apart from everyone at its site."""
    return _splits(role.mode, role.direction, role.gender, role.helmet)


@lru_cache(maxsize=4096)
def _splits(mode: str, direction: str, gender: str, helmet: str) -> Mapping[str, str]:
    """`splits`, kept because a wide table compares each of its columns with every other."""
    approach, _, turn = direction.removeprefix("from ").rpartition(" ")
    if turn not in TURNS:
        approach = f"{approach} {turn}".strip()
        turn = ""
    named = (mode.replace("combined", ""), turn, approach, gender, helmet)
    return {split: value for split, value in zip(SPLITS, named, strict=True) if value}


def added(names: list[str], values: Values) -> Floats:
    return np.asarray(np.nansum([values[name] for name in names], axis=0))


def agree(total: Floats, parts: Floats, within: float = 1e-6) -> bool:
    """Whether two columns agree in nine of ten rows that have both."""
    rows = np.isfinite(total) & (parts > 0)
    return bool(rows.any() and (abs(total - parts)[rows] <= within).mean() >= 0.9)


class _Columns:
    """A table's numbers, laid out so that a few rows of many columns can be taken at once."""

    def __init__(self, names: Iterable[str], values: Values) -> None:
        self.values = values
        self._position = {name: position for position, name in enumerate(names)}

    @cached_property
    def _by_row(self) -> Floats:
        return np.column_stack([self.values[name] for name in self._position])

    def at(self, names: list[str], rows: Ints) -> Floats:
        """[column, row], with zero for an empty cell."""
        return np.nan_to_num(self._by_row[rows][:, [self._position[name] for name in names]].T)


def find(roles: Roles, values: Values) -> tuple[Roles, dict[str, list[str]]]:
    """The roles with each total and second breakdown marked, and the parts of each total."""
    roles = dict(roles)
    families = {}
    columns = _Columns(roles, values)
    by_time: dict[str, list[str]] = {}
    for name, role in roles.items():
        by_time.setdefault(role.time, []).append(name)
    # Parts come before their totals.
    for name in sorted(roles, key=lambda n: (np.nansum(values[n]), roles[n].role == "total", -len(splits(roles[n])))):
        role = roles[name]
        if role.role not in ("count", "total") or (role.evidence, role.role) == (TOLD, "count"):
            continue
        others = [n for n in by_time[role.time] if n == name or roles[n].role == "count"]
        named = [n for n in others if n != name and _is_named_as_part(n, name, roles, values)]
        after = [n for n in others if n != name and n.startswith(name) and n not in named]  # "bike_a" after "bike"
        parts = _proved_parts(name, [*named, *after], others, roles, columns)
        if parts and (rest := [n for n in others if n not in parts]):
            second = [n for n in named if n in rest]
            if not (second and agree(values[name], added(second, values), within=1)):  # each may have been rounded
                second = _proved_parts(name, second, rest, roles, columns)
            parts, second = sorted((parts, second), key=lambda candidates: _rank([roles[n] for n in candidates]))
            roles |= {n: roles[n].proved("breakdown") for n in second}
        if parts:
            roles[name] = role.proved("total")
            roles |= {n: _as_part_of(roles[n], role) for n in parts}
            families[name] = [*parts, *(n for n in named if n not in parts and not np.nansum(values[n]))]
        elif (role.role == "total" and named) or any(
            {"mode", "direction", "turn"} & _further(roles[n], role) for n in named
        ):
            roles[name] = replace(role, role="total")
            families[name] = named
        elif role.evidence != TOLD:  # "Total cyclists" with no parts is their count
            roles[name] = replace(role, role="count")
    roles |= _second_breakdowns(roles, values)
    return roles, {total: [n for n in parts if roles[n].role == "count"] for total, parts in families.items()}


def _as_part_of(part: Role, total: Role) -> Role:
    mode = part.mode or splits(total).get("mode", "")
    return replace(part, mode=mode, direction=part.direction or total.direction)


def _further(part: Role, total: Role) -> set[str]:
    return splits(part).keys() - splits(total).keys()


def _rank(parts: list[Role]) -> list[int]:
    """A sort key that is lowest for the breakdown that says most about modes, and then about directions."""
    ways = sorted({SPLITS.index(split) for role in parts for split in splits(role)})
    return [*ways, len(SPLITS)] if parts else [len(SPLITS) + 1]


def _is_named_as_part(name: str, total_name: str, roles: Roles, values: Values) -> bool:
    """Whether a column's heading makes it a part of a total.

    As "Elm St bikes NB" is of "Elm St", and anything with a mode or a direction is of "Total".
    """
    part, total = roles[name], roles[total_name]
    if total.role != "total" and not part.site.startswith(total.site):
        return False
    if not splits(total).items() <= splits(part).items():
        return False
    if total.role == "total":
        return total.site in name or not part.site if total.site else bool(splits(part) or not part.site)
    rest = part.site.removeprefix(total.site)
    # "Elm St" is the total of "Elm St 2 IN", but hardly of the larger "Elm St Bridge North".
    is_within = total.site and re.match(r"[ _-]", rest) and not (values[name] > values[total_name]).any()
    return bool(_further(part, total) and (not rest or is_within))


def _proved_parts(name: str, named: list[str], others: list[str], roles: Roles, columns: _Columns) -> list[str]:
    """The columns that add up to one column, from those named as its parts, its neighbors, or any nearby."""
    total = columns.values[name]
    role = roles[name]
    busy = np.flatnonzero(total > 0)
    if not len(busy):
        return []
    digits = float(np.log10(total[busy] + 3).sum())
    busy = busy[:: len(busy) // 30 + 1]

    for pool, search in _searches(name, named, others, roles, digits):
        if not pool:
            continue
        is_part, matching = search(columns.at(pool, busy), total[busy])
        if matching < 0.8:
            continue
        parts = list(compress(pool, is_part))
        # One column that equals another is its total only if their names allow it.
        is_a_sum = len(parts) > 1 or pool is named or role.role == "total" or not (role.site or splits(role))
        if is_a_sum and agree(total, added(parts, columns.values)):
            return sorted(parts, key=others.index)
    return []


def _searches(
    name: str, named: list[str], others: list[str], roles: Roles, digits: float
) -> Iterator[tuple[list[str], Search]]:
    """Where to look for a column's parts and how, the likeliest first. The more `digits` it has, the further."""
    if digits >= 2:
        by_site: dict[str, list[str]] = {}
        for other in named:
            by_site.setdefault(roles[other].site, []).append(other)
        for pool in by_site.values():
            if 1 < len(pool) < len(named):
                yield pool, _all_together
        yield named, _best_subset if len(named) <= NEAREST else _all_together

    role = roles[name]
    at = others.index(name)
    right = _possible_parts(name, others[at + 1 :], roles)
    left = _possible_parts(name, others[:at][::-1], roles)
    is_likely = (
        role.role == "total"
        or role.mode == "combined"
        or any(not roles[n].site and (role.site or (roles[n].direction and not role.direction)) for n in right[:1])
    )
    if is_likely or digits >= RUN_DIGITS:
        yield right, _best_run
        yield left, _best_run
    if digits >= RUN_DIGITS:
        yield right + left, _all_together
    if digits >= SUBSET_DIGITS:
        nearby = sorted([*right[:NEAREST], *left[:NEAREST]], key=lambda other: abs(others.index(other) - at))
        yield nearby[:NEAREST], _best_subset


def _possible_parts(name: str, others: list[str], roles: Roles) -> list[str]:
    """The others, less those whose headings name another mode, direction or kind of person than a column's does."""
    for split, value in splits(roles[name]).items():
        others = [
            other for other in others if splits(roles[other]).get(split, value) == value or other.startswith(name)
        ]
    return others


def _matching(sums: Floats, total: Floats) -> Floats:
    """For each [choice, row] of sums, the share of its rows that equal the total."""
    rows = np.maximum((sums > 0).sum(axis=-1), len(total) / 2)
    return np.asarray((abs(sums - total) < 1e-6).sum(axis=-1) / rows)


def _all_together(numbers: Floats, total: Floats) -> tuple[Flags, float]:
    """Every column, and how well they match the total."""
    return np.ones(len(numbers), bool), float(_matching(numbers.sum(axis=0), total))


def _best_run(numbers: Floats, total: Floats) -> tuple[Flags, float]:
    """The first few columns that best match the total, and how well."""
    matching = _matching(numbers.cumsum(axis=0), total)
    return np.arange(len(numbers)) <= matching.argmax(), float(matching.max())


def _best_subset(numbers: Floats, total: Floats) -> tuple[Flags, float]:
    """The columns, wherever they are, that best match the total, and how well."""
    subsets = _subsets(len(numbers))
    matching = _matching(subsets @ numbers, total)
    return subsets[matching.argmax()] > 0, float(matching.max())


@cache
def _subsets(size: int) -> Floats:
    """[subset, column]: 1 where the column is in the subset, for every subset but the empty one."""
    return np.asarray(np.arange(1, 2**size)[:, None] >> np.arange(size) & 1, float)


def _second_breakdowns(roles: Roles, values: Values) -> Roles:
    """Counts at one site that split the same people in another way than others do, as genders beside directions."""
    places: dict[tuple[str, str], dict[str, Mapping[str, str]]] = {}
    for name, role in roles.items():
        if role.role == "count" and role.mode != "vehicle":
            places.setdefault((role.site, role.time), {})[name] = splits(role)
    breakdowns = {}
    for counts in places.values():
        ways = {
            name: [SPLITS.index(split) for split in its_splits if split != "mode"]
            for name, its_splits in counts.items()
        }
        for name, its_splits in counts.items():
            rivals = [n for n, other in counts.items() if its_splits.get("mode") in (None, other.get("mode"))]
            alike = [
                n for n in rivals if not roles[name].direction or roles[n].direction in ("", roles[name].direction)
            ]
            is_about_people = its_splits.keys() & {"gender", "helmet"} and any(ways[n] < ways[name] for n in alike)
            is_an_entrance = (
                its_splits.get("direction", "").rpartition(" ")[2] in ("in", "out") and "turn" not in its_splits
            )
            if is_about_people or (is_an_entrance and any("turn" in counts[n] for n in rivals)):
                breakdowns[name] = replace(roles[name], role="breakdown")
        with_mode = [name for name, its_splits in counts.items() if "mode" in its_splits and name not in breakdowns]
        without = [name for name, its_splits in counts.items() if "mode" not in its_splits and name not in breakdowns]
        if with_mode and without and agree(added(without, values), added(with_mode, values)):
            breakdowns |= {name: roles[name].proved("breakdown") for name in without}
    return breakdowns
