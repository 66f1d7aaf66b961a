"""The counts as used: less what the checks and the user leave out, and with the user's adjustments."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd

from ..base import stack
from ..counts import Classification, HourlyCounts, Key, Series, add_directions, as_counts, by_day, classify, each_series
from .adjustments import Adjustment, correction_factors, in_force, split_into_modes
from .decisions import FAULTY, FOREVER, Decision, left_out, up_to_date
from .finding import EXCLUDED, FLAGGED, UNTIMED_RULES, Finding, findings_table
from .raw_counts import RawCounts

KEPT = "kept"
INTERVAL = ["site", "mode", "start", "minutes"]
SiteChange = TypeVar("SiteChange", bound=Decision | Adjustment)


def _with_legs(raw: RawCounts, changes: Sequence[SiteChange]) -> list[SiteChange]:
    """An intersection's legs are made of its own counts, so what is done to it is done to them."""
    legs: dict[str, list[str]] = {}
    for leg, details in raw.sites.items():
        legs.setdefault(details.get("parent", ""), []).append(leg)
    return [replace(change, site=site) for change in changes for site in (change.site, *legs.get(change.site, ()))]


def _by_site(findings: Sequence[Finding]) -> dict[str, list[Finding]]:
    by_site: dict[str, list[Finding]] = {}
    for finding in findings:
        by_site.setdefault(finding.site, []).append(finding)
    return by_site


def _in_modes(
    volumes: pd.DataFrame, adjustments: Sequence[Adjustment], decisions: Sequence[Decision]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The volumes with all users split into modes, and those of the new modes that the user left out."""
    in_modes = split_into_modes(volumes, adjustments)
    if in_modes is volumes:
        return volumes, volumes[:0]
    is_out = left_out(in_modes, [], decisions)
    return in_modes[~is_out], in_modes[is_out]


class CleanCounts:
    """`decisions` are the user's, as they stand against today's findings. `excluded` are the volumes left out."""

    def __init__(
        self, raw: RawCounts, decisions: Sequence[Decision] = (), adjustments: Sequence[Adjustment] = ()
    ) -> None:
        self.raw = raw
        self.decisions = self._up_to_date(decisions)
        self.adjustments = in_force(adjustments)
        self._decisions = self._up_to_date(_with_legs(raw, decisions))
        self._adjustments = _with_legs(raw, self.adjustments)
        self._classified: dict[tuple[str, str, str], Classification] = {}

        self._corrected = raw.volumes
        if corrections := [adjustment for adjustment in self._adjustments if adjustment.kind == "correct"]:
            factors = correction_factors(raw.volumes, raw.counts, corrections)
            self._corrected = raw.volumes.assign(count=raw.volumes["count"] * factors)
        is_out = left_out(raw.volumes, raw.findings, self._decisions)
        kept = self._corrected[~is_out] if is_out.any() else self._corrected
        self.volumes, self._split_out = _in_modes(kept, self._adjustments, self._decisions)
        self.excluded = raw.volumes[is_out]
        if len(self._split_out):
            # A manual count that was left out has the split counter's own share in its place.
            both = as_counts(stack([self.excluded, self._split_out])).drop_duplicates(INTERVAL)
            self.excluded = add_directions(both)[0]

    def _up_to_date(self, decisions: Sequence[Decision]) -> list[Decision]:
        return [
            fixed for decision in decisions for fixed in up_to_date(decision, self._findings.get(decision.site, ()))
        ]

    @cached_property
    def record_ends(self) -> dict[tuple[str, str], pd.Timestamp]:
        """When the counts of each site and mode end, with the modes that were split from all users."""
        record_ends = dict(self.raw.record_ends)
        for site, mode in (*self.series, *self.unusable):
            if (site, "combined") in record_ends and self._is_split(site):
                everyone = record_ends[site, "combined"]
                record_ends[site, mode] = max(everyone, record_ends.get((site, mode), everyone))
        return record_ends

    def has_counts_in(self, decision: Decision) -> bool:
        period = [replace(decision, exclude=True)]
        tables = self.volumes, self.excluded, self.raw.volumes, self.raw.lacking
        return any(left_out(intervals, [], period).any() for intervals in tables)

    def answer(self, finding: Finding, exclude: bool) -> Decision:
        """The decision that answers a finding, now and as further counts arrive."""
        return Decision.on(finding, exclude, self.raw.record_ends.get(finding[:2], FOREVER))

    def _is_split(self, site: str) -> bool:
        return any(adjustment.site == site and adjustment.kind != "correct" for adjustment in self._adjustments)

    @cached_property
    def _findings(self) -> dict[str, list[Finding]]:
        return _by_site(self.raw.findings)

    def decision_on(self, finding: Finding) -> Decision | None:
        """The latest that takes in the whole of it."""
        return next(
            (
                decision
                for decision in reversed(self._decisions)
                if decision.rules_on(finding, self._findings[finding.site])
            ),
            None,
        )

    @cached_property
    def _undecided(self) -> dict[str, list[Finding]]:
        return _by_site([finding for finding in self.raw.findings if self.decision_on(finding) is None])

    def _without_doubted_hours(self, series: Series, decided: Sequence[Decision] = ()) -> Series:
        timed = dict(series)
        for (site, mode), days in series.items():
            for finding in self.findings_at(site, mode):
                if finding.rule in UNTIMED_RULES and not any(decision.is_on(finding) for decision in decided):
                    days = timed[site, mode] = days.untimed((days.dates >= finding.start) & (days.dates < finding.end))
        return {key: days for key, days in timed.items() if len(days.dates)}

    @cached_property
    def series(self) -> Series:
        is_as_given = self.volumes is self.raw.volumes
        return self._without_doubted_hours(self.raw.series if is_as_given else by_day(self.volumes))

    def is_usable(self, key: Key) -> bool:
        """Whether any of a site's counts of that mode and year are left."""
        return key[:2] in self.series and key[2] in self.series[key[:2]].by_year

    def classification(self, site: str, mode: str, calendar: str) -> Classification:
        """The travel pattern that all of a site's years show together."""
        if (key := (site, mode, calendar)) not in self._classified:
            days = self.series.get((site, mode))
            self._classified[key] = classify(days, calendar) if days else Classification.none()
        return self._classified[key]

    def findings_at(self, site: str, mode: str) -> list[Finding]:
        """Those that the user has not decided on. A mode takes those of the counts that it is worked out from."""
        flows = (flow for adjustment in self._adjustments for flow in adjustment.flows)
        sources = dict.fromkeys([(site, mode), *(flow.source for flow in flows if flow.result == (site, mode))])
        return [finding for key in sources for finding in self._undecided.get(key[0], ()) if finding.mode == key[1]]

    def open_findings(self, site: str, mode: str, year: int) -> list[Finding]:
        """The periods that wait on a question."""
        return [
            finding
            for finding in self.findings_at(site, mode)
            if finding.question and finding.start.year <= year and finding.end > pd.Timestamp(year, 1, 1)
        ]

    @cached_property
    def _rows(self) -> dict[str, list[slice]]:
        by_site: dict[str, list[slice]] = {}
        for site, _, rows in each_series(self.raw.volumes):
            by_site.setdefault(site, []).append(rows)
        return by_site

    def supposing(self, site: str, mode: str, decisions: Sequence[Decision]) -> HourlyCounts | None:
        """A site's days, were some more periods decided on. The user's own decisions still beat those."""
        changes = [adjustment for adjustment in self._adjustments if adjustment.site == site]
        sites = sorted({site, *(change.other_site for change in changes)} & self._rows.keys())
        volumes = pd.concat([self._corrected.iloc[rows] for site in sites for rows in self._rows[site]])
        findings = [finding for site in sites for finding in self._findings.get(site, ())]
        decided = [*decisions, *self._decisions]
        kept, _ = _in_modes(volumes[~left_out(volumes, findings, decided)], changes, decided)
        return self._without_doubted_hours(by_day(kept), decisions).get((site, mode))

    def _without_open_findings(self, rivals_too: bool) -> Series:
        sure_series = {}
        for (site, mode), days in self.series.items():
            open_findings = [finding for finding in self.findings_at(site, mode) if finding.is_in_doubt]
            decisions = [
                Decision.on(open_finding, True) for open_finding in open_findings if open_finding.action == FLAGGED
            ]
            decisions += [
                Decision(*open_finding[:2], *open_finding.rival, True, FAULTY)
                for open_finding in open_findings
                if open_finding.rival and rivals_too
            ]
            if sure := self.supposing(site, mode, decisions) if decisions else days:
                sure_series[site, mode] = sure
        return sure_series

    @cached_property
    def certain(self) -> Series:
        """What others may learn from: the same, less the periods that stay in while their question is open.

        One side of a step stays. Whichever side is true, its days are right against each other.
        """
        return self._without_open_findings(rivals_too=False)

    @cached_property
    def settled(self) -> Series:
        """For a figure that has no range: nothing that any open question touches."""
        return self._without_open_findings(rivals_too=True)

    @cached_property
    def unusable(self) -> Series:
        """The days that were left out. A counter that was split into modes is no longer a series of its own."""
        return {
            key: days for key, days in by_day(self.excluded).items() if key not in self._split or key in self.series
        }

    @cached_property
    def _split(self) -> set[tuple[str, str]]:
        derived = {site for site, mode in self.series if mode != "combined"} | set(self._split_out["site"])
        return {
            (adjustment.site, adjustment.mode)
            for adjustment in self._adjustments
            if adjustment.kind != "correct" and adjustment.site in derived
        }

    @cached_property
    def everything(self) -> dict[tuple[str, str, int], HourlyCounts]:
        """By site, mode and year: the days that are used or, where there are none, those that were counted."""
        given = {key: days for key, days in self.raw.series.items() if key not in self._split}
        layers = (self.raw.one_way, by_day(self._split_out), given, self.series)
        return {
            (*key, year): year_days
            for layer in layers
            for key, days in layer.items()
            for year, year_days in days.by_year.items()
        }

    @cached_property
    def minutes_left_out(self) -> dict[tuple[str, str, int], int]:
        """By site, mode and year."""
        rows = self.excluded.assign(
            year=self.excluded["start"].dt.year, minutes=self.excluded["minutes"].astype(np.int64)
        )
        totals = rows.groupby(["site", "mode", "year"], observed=True, as_index=False)[["minutes"]].sum()
        return {(site, mode, year): minutes for site, mode, year, minutes in totals.itertuples(index=False)}

    def findings_table(self) -> pd.DataFrame:
        """Each finding as it stands after the user's decisions, and each decision that is not on a finding."""
        rows, used = [], set()
        for finding in self.raw.findings:
            if decision := self.decision_on(finding):
                used |= {decision} if decision.is_on(finding) else set()
                message = f"{finding.message} Your decision: {decision.reason}"
                finding = finding._replace(
                    action=EXCLUDED if decision.exclude else KEPT, message=message, question=None
                )
            rows.append(finding)
        for decision in (decision for decision in self.decisions if decision not in used):
            key = decision.site, decision.mode
            end = self.record_ends.get(key, FOREVER) if decision.end == FOREVER else decision.end
            action = EXCLUDED if decision.exclude else KEPT
            rows.append(Finding(*key, decision.start, end, "decision", action, decision.reason))
        return findings_table(sorted(rows, key=lambda finding: finding[:5]))
