"""Counts as given, and counts as used. Each stage is worked out when first needed, and kept."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

import pandas as pd

from .checks import find_faults
from .checks.finding import FLAGGED, Finding
from .days import Series, by_day
from .decisions import Adjustment, Decision, adjusted, left_out
from .intersections import with_legs
from .volumes import add_directions, drop_overlaps

MISSING_RULES = ("gap", "part-day", "overlap", "missing-direction")
Ruling = TypeVar("Ruling", bound=Decision | Adjustment)


class Survey:
    """The raw counts, their volumes, and what the checks find in them."""

    def __init__(self, counts: pd.DataFrame) -> None:
        self.counts, self.sites = with_legs(counts)
        volumes, self._lacking = add_directions(self.counts)
        self.volumes, self._overlapping = drop_overlaps(volumes)

    @cached_property
    def series(self) -> Series:
        return by_day(self.volumes)

    @cached_property
    def findings(self) -> list[Finding]:
        return find_faults(self.counts, self.series, self._lacking, self._overlapping)


def _with_legs(survey: Survey, changes: Sequence[Ruling]) -> list[Ruling]:
    """An intersection's legs are made of its own counts, so what is done to it is done to them."""
    legs: dict[str, list[str]] = {}
    for leg, own in survey.sites.items():
        legs.setdefault(own.get("parent", ""), []).append(leg)
    return [replace(own, site=site) for own in changes for site in (own.site, *legs.get(own.site, ()))]


class Checked:
    """The volumes that figures rest on: less what the checks and the user exclude, and with the user's adjustments."""

    def __init__(
        self, survey: Survey, decisions: Sequence[Decision] = (), adjustments: Sequence[Adjustment] = ()
    ) -> None:
        self.survey, self.decisions, self.adjustments = survey, decisions, adjustments
        is_out = left_out(survey.volumes, survey.findings, _with_legs(survey, decisions))
        self.excluded = survey.volumes[is_out]
        kept = survey.volumes[~is_out] if is_out.any() else survey.volumes
        self.volumes = adjusted(kept, _with_legs(survey, adjustments))

    @cached_property
    def series(self) -> Series:
        return self.survey.series if self.volumes is self.survey.volumes else by_day(self.volumes)

    @cached_property
    def unusable(self) -> Series:
        """The days that were left out. A counter that was split into modes is no longer a series of its own."""
        split = {(own.site, own.mode) for own in _with_legs(self.survey, self.adjustments) if own.kind != "correct"}
        return {key: days for key, days in by_day(self.excluded).items() if key not in split or key in self.series}

    @cached_property
    def doubts(self) -> dict[tuple[str, str, int], list[Finding]]:
        """What is flagged and still in use, with no ruling on it, by site, mode and year. A gap is no doubt."""
        found: dict[tuple[str, str, int], list[Finding]] = {}
        for own in self.survey.findings:
            is_ruled = any(decision.rules_on(own) for decision in self.decisions)
            if own.action == FLAGGED and own.rule not in MISSING_RULES and not is_ruled:
                for year in range(own.start.year, (own.end - pd.Timedelta(seconds=1)).year + 1):
                    found.setdefault((own.site, own.mode, year), []).append(own)
        return found

    @cached_property
    def minutes_left_out(self) -> dict[tuple[str, str, int], int]:
        """By site, mode and year."""
        rows = self.excluded.assign(year=self.excluded["start"].dt.year)
        totals = rows.groupby(["site", "mode", "year"], observed=True, as_index=False)[["minutes"]].sum()
        return {(site, mode, year): minutes for site, mode, year, minutes in totals.itertuples(index=False)}
