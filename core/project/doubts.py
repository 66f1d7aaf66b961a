"""The open questions about sites themselves, each of which holds back only the figures that it touches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Choice, Question, Sites, kilometres, listed, option, position_of, quoted, unique_names, written_date
from ..counts import HourlyCounts, Key, Lineup, Series
from .coordinates import CHECKED
from .moves import Moves
from .names import Namer, Replacement, link_edits
from .saved_types import APART, MERGE

# Two counters this near are at one spot. Where more stand together, they were given one position for want of their own.
SPOT_KM, MOST_AT_A_SPOT = 0.04, 6
KM_IN_A_DEGREE = 111
# A counter has counted for this many whole days, and may run beside the one that it replaces for this long.
FEWEST_DAYS = 7
HANDOVER = np.timedelta64(62, "D")


class Dispute(NamedTuple):
    """Files disagree on some of a site's counts in one year. `by_day` is what each has there, by date."""

    question: Question
    by_day: dict[pd.Timestamp, tuple[float, float]]

    @property
    def people(self) -> tuple[float, float]:
        first, last = zip(*self.by_day.values(), strict=True)
        return sum(first), sum(last)

    def times(self, share: float) -> "Dispute":
        """The same, for a part of those people."""
        return self._replace(by_day={date: (share * a, share * b) for date, (a, b) in self.by_day.items()})


class Twins(NamedTuple):
    """Two sites that may be one. No total has both until the user says."""

    earlier: str
    later: str
    question: Question


@dataclass(frozen=True)
class SiteDoubts:
    """`misplaced` has the question of each site whose coordinates look wrong."""

    disputes: Mapping[Key, list[Dispute]] = field(default_factory=dict)
    misplaced: Mapping[str, Question] = field(default_factory=dict)
    twins: Sequence[Twins] = ()

    @property
    def about_files(self) -> list[Question]:
        """The question of each dispute. One that touches several figures is there several times."""
        return [dispute.question for disputes in self.disputes.values() for dispute in disputes]


def _two_sites(label: str, earlier: Sequence[str], later: Sequence[str]) -> Choice:
    options = " ".join(option("--merge", f"{site}={site}") for site in later)
    return Choice(label, options, records=tuple((APART, {"sites": [one, other]}) for one in earlier for other in later))


def after_moves(moves: Moves, site_of: Namer, sites: Sites) -> list[Twins]:
    """Each later place of a counter whose coordinates changed."""
    twins = {}
    for counter, stays in moves.items():
        earlier = site_of(counter)
        for stay in stays:
            later = site_of(stay.site)
            if later == earlier or later in twins:
                continue
            distance = kilometres(stays[0].position, np.array([stay.position]))[0]
            text = (
                f"The coordinates of {quoted(sites.get(earlier, {}).get('name', earlier))} change by "
                f"{distance:,.1f} km on {written_date(stay.since)}. Was the counter moved to another place?"
            )
            merge = MERGE, {"site": stay.site, "into": counter}
            choices = (
                _two_sites("It was moved: these are two sites", [earlier], [later]),
                Choice("It is one place", option("--merge", f"{stay.site}={counter}"), records=(merge,)),
            )
            twins[later] = Twins(earlier, later, Question(text, choices))
    return list(twins.values())


def linked_far_apart(km_by_link: Mapping[Replacement, float], site_of: Namer, sites: Sites) -> list[Twins]:
    """Each counter that is said to replace one at another place, where it may count other people."""
    twins = []
    for link, km in km_by_link.items():
        earlier = site_of(link.old)
        later = site_of(link.new)
        names = unique_names(sites, [earlier, later])
        text = (
            f"{quoted(names[later])} replaces {quoted(names[earlier])}, but stands {km:,.1f} km from it. "
            "Do they count the same people?"
        )
        column = f'"yes" for {quoted(link.new)} in a column {CHECKED} of --sites FILE'
        choices = (
            Choice("Yes: this is one site", column, details={link.new: {CHECKED: "yes"}}),
            _two_sites("No: these are two sites", [earlier], [later]),
        )
        if earlier != later:
            twins.append(Twins(earlier, later, Question(text, choices)))
    return twins


def in_turn_at_one_spot(series: Series, sites: Sites, lineups: Sequence[Lineup]) -> list[Twins]:
    """Counters at the same place, of which one began when the other ended. One handover is one question."""
    handovers: dict[tuple[str, ...], set[str]] = {}  # the old counters, by the new ones
    began: dict[str, np.datetime64] = {}
    for mode in sorted({mode for _, mode in series}):
        spans = {site: _span(days) for (site, its_mode), days in series.items() if its_mode == mode}
        counters = {site: span for site, span in spans.items() if span and "parent" not in sites.get(site, {})}
        began |= {site: span[0] for site, span in counters.items()}
        for earlier, beside in _at_one_spot(list(counters), sites).items():
            followers = sorted(
                (site for site in beside if _follows(counters[earlier], counters[site])), key=began.__getitem__
            )
            first_ones = [site for site in followers if not _follows(counters[followers[0]], counters[site])]
            if first_ones:
                handovers.setdefault(tuple(sorted(first_ones)), set()).add(earlier)

    twins = []
    for new, old in handovers.items():
        question = _was_it_replaced(sorted(old), new, min(began[site] for site in new), sites, lineups)
        twins += [Twins(earlier, later, question) for earlier in sorted(old) for later in new]
    return twins


Span = tuple[np.datetime64, np.datetime64]


def _span(days: HourlyCounts) -> Span | None:
    """A counter's first and last day with anybody. A shorter count has none."""
    if len(days.dates) < FEWEST_DAYS:
        return None
    dates = days.dates[days.is_whole & (days.totals > 0)]
    return (dates[0], dates[-1]) if len(dates) >= FEWEST_DAYS else None


def _follows(earlier: Span, later: Span) -> bool:
    """Whether one began about when the other ended, or since. Any overlap is the lesser part of each."""
    overlap = earlier[1] - later[0]
    shorter = min(earlier[1] - earlier[0], later[1] - later[0])
    return bool(overlap <= HANDOVER and 2 * overlap < shorter)


def _at_one_spot(counters: list[str], sites: Sites) -> dict[str, list[str]]:
    """The others at each counter's spot: those with the same position or, where that is not known, the same name."""
    placed = sorted((position, site) for site in counters if (position := position_of(sites.get(site, {}))))
    positions = np.array([position for position, _ in placed]).reshape(-1, 2)
    reach = SPOT_KM / KM_IN_A_DEGREE
    firsts = positions[:, 0].searchsorted(positions[:, 0] - reach)
    stops = positions[:, 0].searchsorted(positions[:, 0] + reach, "right")
    together = {}
    for (position, site), first, stop in zip(placed, firsts, stops, strict=True):
        if stop - first > 1:
            rows = first + np.flatnonzero(kilometres(position, positions[first:stop]) <= SPOT_KM)
            together[site] = [placed[row][1] for row in rows]

    by_name: dict[str, list[str]] = {}
    for site in counters:
        if not position_of(sites.get(site, {})):
            together[site] = by_name.setdefault(str(sites.get(site, {}).get("name", site)).casefold(), [])
            together[site].append(site)
    return {site: its for site, its in together.items() if 1 < len(its) <= MOST_AT_A_SPOT}


def _was_it_replaced(
    old: Sequence[str], new: Sequence[str], since: np.datetime64, sites: Sites, lineups: Sequence[Lineup]
) -> Question:
    names = unique_names(sites, [*old, *new])
    old_names = listed(quoted(names[site]) for site in old)
    new_names = listed(quoted(names[site]) for site in new)
    text = (
        f"Counting began at {new_names} on {written_date(pd.Timestamp(since))}, at the same place where it ended at "
        f"{old_names}. Was the counter replaced?"
    )
    column = f"{quoted('; '.join(new))} in a column replaced_by of --sites FILE"
    choices = (
        Choice("Yes: this is one site", column, details=link_edits(old, new, lineups)),
        _two_sites("No: they count different people", old, new),
    )
    return Question(text, choices)
