"""One record for a site that has had several counters: side by side, whose counts add up, or one after another."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Flags, Ints, constant, relabel, stack
from .machines import by_machine
from .table import as_counts
from .volumes import add_directions, drop_overlaps, minutes_covered, side_by_side, start_minutes

# Times are in minutes since 1970.
ALWAYS = -(2**40)
FOREVER = 2**40
DAY = 1440
LONGEST_TRIAL = 14 * DAY
InTurn = set[tuple[str, str]]  # each counter with one that came after it
Retirements = dict[tuple[str, str], pd.Timestamp]  # when each counter was replaced, by counter and mode


class Lineup(NamedTuple):
    """A site's counters. Each of `replacements` is an old counter and a new one, and the rest count side by side."""

    site: str
    counters: tuple[str, ...]
    replacements: tuple[tuple[str, str], ...] = ()


class Service(NamedTuple):
    """When a counter stands for its site, or for its side of it."""

    since: int
    until: int

    def holds(self, starts: Ints) -> Flags:
        return (self.since <= starts) & (starts < self.until)

    def meets(self, other: "Service") -> bool:
        return max(self.since, other.since) < min(self.until, other.until)


def as_sites(counts: pd.DataFrame, lineups: Sequence[Lineup]) -> tuple[pd.DataFrame, Retirements]:
    """The counts under their sites' names, with the columns `counter` and `lacks_a_side`, and when counters retired.

    A new counter stands from the first day on which it counted anybody. Counters that stand at the same time become
    the site's directions, so that they are added as directions are.
    """
    if not lineups:
        return counts, {}
    counts = counts.assign(counter=counts["site"], lacks_a_side=False)
    in_lineups = [counter for lineup in lineups for counter in lineup.counters]
    is_in_lineup = counts["site"].isin(in_lineups)
    rows_of = counts[is_in_lineup].groupby(["site", "mode"], observed=True)
    series = {(str(counter), str(mode)): rows for (counter, mode), rows in rows_of}
    counted = {counter for counter, _ in series}

    tables = [counts[~is_in_lineup]]
    retirements: Retirements = {}
    for lineup in lineups:
        # A counter with no file yet is a side that is missing.
        awaited = [counter for counter in lineup.counters if counter not in counted]
        for mode in sorted({mode for counter, mode in series if counter in lineup.counters}):
            rows = {counter: series[counter, mode] for counter in lineup.counters if (counter, mode) in series}
            in_turn = _in_turn(rows, awaited, lineup.replacements)
            rows = _without_shared_totals(rows, in_turn)
            services = _services(rows, awaited, in_turn)
            record = _one_record(rows, services)
            tables.append(record.assign(site=constant(lineup.site, len(record))))
            for counter, service in services.items():
                if service.until < FOREVER:
                    retirements[counter, mode] = pd.Timestamp(np.datetime64(service.until, "m"))
    return as_counts(stack(tables)), retirements


def retired_counters(counts: pd.DataFrame, replacements: Sequence[tuple[str, str]]) -> set[str]:
    """Of some linked counters, those that another came after."""
    rows = {str(counter): its for counter, its in counts.groupby("site", observed=True)}
    awaited = [counter for pair in replacements for counter in pair if counter not in rows]
    return {old for old, _ in _in_turn(rows, awaited, replacements)}


def _began(rows: pd.DataFrame) -> int:
    """When a counter began. An export may have zeros for it from long before."""
    starts = start_minutes(rows)
    with_people = starts[rows["count"].to_numpy() > 0]
    if not len(with_people):
        return FOREVER
    return int(max(starts.min(), with_people.min() // DAY * DAY))


def _took_over(rows: pd.DataFrame, old_ended: int) -> int:
    """When a new counter began for good. A short trial, after which the old one went on alone, is no beginning."""
    counted = rows[rows["count"] > 0].sort_values("start")
    starts = start_minutes(counted)
    ends = starts + counted["minutes"].to_numpy()
    is_last_of_spell = np.append(starts[1:], FOREVER)[: len(ends)] - ends > LONGEST_TRIAL
    first = 0
    for last in np.flatnonzero(is_last_of_spell):
        if ends[last] - starts[first] > LONGEST_TRIAL or old_ended - ends[last] <= LONGEST_TRIAL:
            break
        first = int(last) + 1
    return _began(counted.iloc[first:] if first else rows)


def _in_turn(
    rows: Mapping[str, pd.DataFrame], awaited: Sequence[str], replacements: Sequence[tuple[str, str]]
) -> InTurn:
    """Each counter with one that came after it. The counts overrule a link that was written the wrong way round."""
    began = {counter: _began(its_rows) for counter, its_rows in rows.items()}
    began |= dict.fromkeys(awaited, FOREVER)
    linked = {(old, new) for old, new in replacements if old in began and new in began}
    pairs = {(new, old) if old in rows and began[new] < began[old] else (old, new) for old, new in linked}
    # Two that replace the same counter, or give way to the same, are its sides only if they ever ran together.
    kin = {(a, b) for old, a in pairs for other, b in pairs if old == other}
    kin |= {(a, b) for a, new in pairs for b, other in pairs if new == other}
    return pairs | {(a, b) for a, b in kin if a in rows and b in rows and began[a] <= _ended(rows[a]) < began[b]}


def _ended(rows: pd.DataFrame) -> int:
    """The start of a counter's last interval with anybody."""
    return int(start_minutes(rows)[rows["count"].to_numpy() > 0].max(initial=ALWAYS))


def _without_shared_totals(rows: Mapping[str, pd.DataFrame], in_turn: InTurn) -> dict[str, pd.DataFrame]:
    """Less the total of a week or a month in which one counter gave way to another. Each may have only part of it."""
    kept = dict(rows)
    for old, new in in_turn:
        if old in rows and new in rows:
            ended = _ended(rows[old])
            began = _began(rows[new])
            for counter in (old, new):
                starts = start_minutes(kept[counter])
                minutes = kept[counter]["minutes"].to_numpy()
                has_both = (starts <= min(ended, began)) & (max(ended, began) < starts + minutes)
                kept[counter] = kept[counter][~(has_both & (minutes > 2 * DAY))]
    return kept


def _services(rows: Mapping[str, pd.DataFrame], awaited: Sequence[str], in_turn: InTurn) -> dict[str, Service]:
    """Each counter's service. While an old one still counts, it stands until all that replace it have begun."""
    began = dict.fromkeys(awaited, FOREVER)
    for counter, its_rows in rows.items():
        endings = [_ended(rows[old]) for old, new in in_turn if new == counter and old in rows]
        began[counter] = _took_over(its_rows, max(endings, default=ALWAYS))

    until = dict.fromkeys(began, FOREVER)
    for counter in began:
        successors = [new for old, new in in_turn if old == counter]
        next_ones = [new for new in successors if not any((other, new) in in_turn for other in successors)]
        beginnings = [began[new] for new in next_ones or successors]
        if successors and counter in rows:
            day_after = (_ended(rows[counter]) // DAY + 1) * DAY
            until[counter] = int(np.clip(day_after, min(beginnings), max(beginnings)))
        elif successors:
            until[counter] = ALWAYS
    return {
        counter: Service(max((until[old] for old, new in in_turn if new == counter), default=ALWAYS), until[counter])
        for counter in began
    }


def _one_record(rows: Mapping[str, pd.DataFrame], services: Mapping[str, Service]) -> pd.DataFrame:
    """One mode's counts at a site, from all of its counters."""
    in_service = {counter: its[services[counter].holds(start_minutes(its))] for counter, its in rows.items()}
    standing = stack(list(in_service.values()))
    tables = []
    for counter, its_rows in rows.items():
        service = services[counter]
        sides = [other for other in services if other != counter and services[other].meets(service)]
        own = in_service[counter]
        if sides:
            own = _beside(own, {side: in_service.get(side, own[:0]) for side in sides}, services)
        outside = _still_of_use(its_rows, service, standing)
        if _has_sides(counter, services):
            outside = outside.assign(lacks_a_side=True)
            own = _as_direction(own, counter)
            outside = _as_direction(outside, counter)
        tables += [own, outside]
    return stack(tables)


def _has_sides(counter: str, services: Mapping[str, Service]) -> bool:
    """Whether another counter stands at the same time, or waits with it to take over."""
    service = services[counter]
    return any(its.meets(service) or its == service for other, its in services.items() if other != counter)


def _as_direction(rows: pd.DataFrame, counter: str) -> pd.DataFrame:
    return rows.assign(direction=relabel(rows["direction"], lambda way: f"{counter} {way}".strip()))


def _volumes(rows: pd.DataFrame) -> pd.DataFrame:
    return drop_overlaps(add_directions(as_counts(rows))[0])[0]


def _beside(rows: pd.DataFrame, sides: Mapping[str, pd.DataFrame], services: Mapping[str, Service]) -> pd.DataFrame:
    """A counter's rows in the shortest spans that the counters beside it fill too. Any other row lacks a side."""
    starts = start_minutes(rows)
    ends = starts + rows["minutes"].to_numpy()
    standing = pd.DataFrame({side: services[side].holds(starts) for side in sides})
    own = _volumes(rows)

    new_starts = starts.copy()
    new_ends = ends.copy()
    lacks_a_side = np.ones(len(rows), bool)
    for group in standing.groupby(list(sides)).indices.values():
        positions = np.asarray(group)
        beside = [_volumes(sides[side]) for side in sides if standing[side].iloc[positions[0]]]
        spans, _ = side_by_side([own, *beside])
        if spans.empty:
            continue
        span_starts = start_minutes(spans)
        span_ends = span_starts + spans["minutes"].to_numpy()
        span = np.maximum(span_starts.searchsorted(starts[positions], "right") - 1, 0)
        is_inside = (span_starts[span] <= starts[positions]) & (ends[positions] <= span_ends[span])
        is_inside &= _is_among(rows.iloc[positions], own)
        inside = positions[is_inside]
        new_starts[inside] = span_starts[span[is_inside]]
        new_ends[inside] = span_ends[span[is_inside]]
        lacks_a_side[inside] = False

    # A row that another of this counter's own stands for must not be added to it.
    is_replaced = ~_is_among(rows, own) & _overlaps(rows, own)
    moved = rows.assign(
        start=(60 * new_starts).astype("datetime64[s]"),
        minutes=(new_ends - new_starts).astype(np.int32),
        lacks_a_side=lacks_a_side,
    )
    return moved[~is_replaced]


def _is_among(rows: pd.DataFrame, volumes: pd.DataFrame) -> Flags:
    interval = ["start", "minutes"]
    return np.asarray(pd.MultiIndex.from_frame(rows[interval]).isin(pd.MultiIndex.from_frame(volumes[interval])))


def _overlaps(rows: pd.DataFrame, volumes: pd.DataFrame) -> Flags:
    ours = start_minutes(rows)
    theirs = start_minutes(volumes)
    covered = minutes_covered(ours, ours + rows["minutes"].to_numpy(), theirs, theirs + volumes["minutes"].to_numpy())
    return covered > 0


def _still_of_use(rows: pd.DataFrame, service: Service, standing: pd.DataFrame) -> pd.DataFrame:
    """Of a counter's rows outside its service, those made by hand while no other counter counted."""
    is_outside = ~service.holds(start_minutes(rows))
    if not is_outside.any():
        return rows[:0]
    by_hand = rows[is_outside & ~by_machine(rows)]
    whole_site = standing.assign(site=constant("", len(standing)), direction="", lacks_a_side=False)
    return by_hand[~_overlaps(by_hand, _volumes(whole_site))]
