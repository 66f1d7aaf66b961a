"""Each site's one record: its counts from every file and counter, with what the user said of them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from ..checks import Adjustment, Decision, RawCounts
from ..checks.adjustments import in_force
from ..counts import Key, Retirements, Series, as_sites, by_machine, ends
from . import doubts, moves
from .contents import Project
from .doubts import Dispute, SiteDoubts
from .joining import Disagreement

Disputes = dict[Key, list[Dispute]]


@dataclass(frozen=True, eq=False)
class SiteRecords:
    """`notes` are about files that overlap. It holds for as long as `Project.counts_key` is the same."""

    raw: RawCounts
    retirements: Retirements
    disagreements: list[Disagreement]
    notes: list[str]


def site_records(project: Project) -> SiteRecords:
    counts, disagreements, notes = project.combined
    counts, retirements = as_sites(counts, project.lineups)
    return SiteRecords(RawCounts(counts), retirements, disagreements, notes)


def _places_of(project: Project, counter: str) -> list[str]:
    """The counter and, if it was moved, its later places. What was said of its counts follows it there."""
    stays = project.moves.get(counter, [])
    return list(dict.fromkeys([counter, *(project.counter_name(stay.site) for stay in stays)]))


def decisions_at_sites(project: Project, records: SiteRecords) -> Iterator[Decision]:
    """The user's decisions, by site. One about a counter ends when that counter was replaced."""
    for decision in project.decisions.values():
        for counter in _places_of(project, decision.site):
            at_site = replace(decision, site=project.merged_name(counter))
            retired = records.retirements.get((counter, decision.mode))
            if retired is None or (decision.end <= retired and not decision.runs_on):
                yield at_site
            elif decision.start < retired:
                yield replace(at_site, end=retired, runs_on=False)


def as_meant(decision: Decision, project: Project, records: SiteRecords) -> Decision:
    """A decision that names a replaced counter, under its site's name unless it is about that counter's own counts.

    It is the counter's own if it runs on from a time when the counter stood, or takes in what that exported later.
    """
    counter = project.counter_name(decision.site)
    retired = records.retirements.get((counter, decision.mode))
    if retired is None or (decision.runs_on and decision.start < retired):
        return decision
    starts = project.counts_as_read(counter, decision.mode)["start"]
    if starts.between(max(decision.start, retired), decision.end, inclusive="left").any():
        return decision
    return replace(decision, site=project.merged_name(counter))


def adjustments_at_sites(project: Project) -> Iterator[Adjustment]:
    """The user's adjustments, by site. A correction is of one counter, and spares what was counted by hand."""
    for adjustment in project.adjustments.values():
        places = _places_of(project, adjustment.site)
        if adjustment.kind == "correct":
            by_hand = frozenset(_hand_counts(project, adjustment.site, adjustment.mode))
            for counter in places:
                yield replace(adjustment, site=project.merged_name(counter), counter=counter, hand_counts=by_hand)
        elif adjustment.kind == "split":
            yield from (replace(adjustment, site=project.merged_name(counter)) for counter in places)
        else:
            site = project.merged_name(adjustment.site)
            other_site = project.merged_name(adjustment.other_site)
            yield replace(adjustment, site=site, other_site=other_site)


def _hand_counts(project: Project, counter: str, mode: str) -> Iterable[tuple[str, pd.Timestamp]]:
    """Each file is judged whole, since the files that overlap it may leave only a few of its hours in use."""
    rows = project.counts_as_read(counter, mode)
    is_machine = by_machine(rows)
    machine, by_hand = rows[is_machine], rows[~is_machine]
    # An export of a few hours is the counter's own if it begins just where the counter's other counts end.
    firsts = by_hand.sort_values("start").drop_duplicates("file")
    carries_on = firsts["start"].isin(ends(machine)) & ~firsts["start"].isin(machine["start"])
    by_hand = by_hand[~by_hand["file"].isin(firsts["file"][carries_on & firsts["minutes"].isin(machine["minutes"])])]
    return zip(by_hand["file"], by_hand["start"], strict=True)


def doubts_about_sites(project: Project, records: SiteRecords) -> SiteDoubts:
    """The open questions about sites, each at every site and mode whose figure it touches."""
    legs = {leg: details["parent"] for leg, details in records.raw.sites.items() if "parent" in details}
    disputes = _disputes(project, records)
    if disputes:
        disputes |= _at_legs(disputes, legs, records.raw.series)
        disputes = _in_split_modes(disputes, in_force(adjustments_at_sites(project)), legs)
    misplaced = project.misplaced | {
        leg: project.misplaced[site] for leg, site in legs.items() if site in project.misplaced
    }

    twins = [
        *doubts.after_moves(project.moves, project.merged_name, project.sites),
        *doubts.linked_far_apart(project.far_links, project.merged_name, project.sites),
        *doubts.in_turn_at_one_spot(records.raw.series, project.sites, project.lineups),
    ]
    twins = [pair for pair in twins if not project.are_apart(pair.earlier, pair.later)]
    return SiteDoubts(disputes, misplaced, twins)


def _disputes(project: Project, records: SiteRecords) -> Disputes:
    disputes: Disputes = {}
    for disagreement in records.disagreements:
        question = disagreement.question
        of_counters: dict[Key, Dispute] = {}
        for (counter, mode, date), people in disagreement.conflict.by_day.items():
            place = project.counter_name(moves.place_on(project.moves.get(counter, []), date) or counter)
            of_counters.setdefault((place, mode, date.year), Dispute(question, {})).by_day[date] = people
        for (counter, mode, year), dispute in of_counters.items():
            disputes.setdefault((project.merged_name(counter), mode, year), []).append(dispute)
    return disputes


def _at_legs(disputes: Disputes, legs: Mapping[str, str], series: Series) -> Disputes:
    """Each leg's part of its intersection's disputes, by its part of the counts that are agreed."""
    at_legs = {}
    for (site, mode, year), its in disputes.items():
        for leg in (leg for leg, parent in legs.items() if parent == site):
            if (leg, mode) in series and (site, mode) in series and year in series[leg, mode].by_year:
                share = series[leg, mode].totals.sum() / max(series[site, mode].totals.sum(), 1)
                at_legs[leg, mode, year] = [dispute.times(share) for dispute in its]
    return at_legs


def _in_split_modes(disputes: Disputes, adjustments: Sequence[Adjustment], legs: Mapping[str, str]) -> Disputes:
    """The disputes, passed on to the modes that are worked out from those counts. All users is then no mode."""
    of_legs = [replace(one, site=leg) for one in adjustments for leg, parent in legs.items() if parent == one.site]
    flows = [flow for adjustment in (*adjustments, *of_legs) for flow in adjustment.flows]
    split = {flow.source for flow in flows if flow.source[1] == "combined"}
    passed_on = {key: list(its) for key, its in disputes.items() if key[:2] not in split}
    for (site, mode, year), its in disputes.items():
        for flow in flows:
            if flow.source == (site, mode):
                passed_on.setdefault((*flow.result, year), []).extend(dispute.times(flow.share) for dispute in its)
    return passed_on
