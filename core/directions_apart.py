"""A site whose two directions were never counted together. Each is expanded by itself, and the two are added."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from . import estimates
from .checked import Checked
from .days import Days
from .decisions import Decision
from .doubts import with_doubts
from .estimates import Estimate
from .ranges import Range
from .survey import Survey
from .tables import as_counts
from .text import figure, listed, quoted
from .volumes import OPPOSITES
from .working import Case, Step

CURE = "Count both directions together, or at the same hours on like days."


def estimate(case: Case, method: str, checked: Checked, expand: Callable[[Case], Estimate]) -> Estimate:
    key = case.days.site, case.days.mode
    counts = checked.survey.counts
    rows = counts[(counts["site"] == key[0]) & (counts["mode"] == key[1]) & (counts["start"].dt.year == case.year)]
    # Each is checked as a site of its own would be.
    surveys = {str(way): Survey(as_counts(own)) for way, own in rows.groupby("direction", observed=True)}

    def each(decisions: Sequence[Decision]) -> dict[str, Checked]:
        decided = [*decisions, *checked.decisions]
        return {way: Checked(survey, decided, checked.adjustments) for way, survey in surveys.items()}

    def added(decisions: Sequence[Decision]) -> Estimate:
        return _added(case, method, {way: own.series.get(key) for way, own in each(decisions).items()}, expand)

    doubts = [doubt for own in each(()).values() for doubt in own.doubts(*key, case.year)]
    return with_doubts(added(()), doubts, lambda decisions: added(decisions).range)


def _added(case: Case, method: str, ways: dict[str, Days | None], expand: Callable[[Case], Estimate]) -> Estimate:
    apart = f"Its directions, {listed(map(quoted, ways))}, were never counted at the same time"
    if len(ways) == 1:
        alone = f"Only the direction {quoted(next(iter(ways)))} was counted this year, though both were in others."
        return estimates.none(case, method, f"{alone} If it is one way now, give it a site name of its own.")
    if set(ways) not in OPPOSITES:
        return estimates.none(case, method, f"{apart}, and may not be the two halves of one flow. {CURE}")
    cases = [replace(case, days=days) for days in ways.values() if days]
    if len(cases) < 2 or not np.allclose(_hours_seen(cases[0]), _hours_seen(cases[1])):
        # One way carries the morning's peak and the other the evening's, so unlike hours do not add up.
        return estimates.none(case, method, f"{apart}, nor at the same hours. {CURE}")
    parts = [expand(own) for own in cases]
    if lacking := next((own for own in parts if not own.has_figure), None):
        return replace(lacking, case=case)
    aadt = sum(own.aadt for own in parts)
    steps = [
        step._replace(what=f"{way.capitalize()}: {step.what[0].lower()}{step.what[1:]}")
        for way, own in zip(ways, parts, strict=True)
        for step in own.working.steps
    ]
    steps.append(Step("Average day", aadt, " + ".join(figure(own.aadt) for own in parts)))
    working = replace(
        parts[0].working,
        aadt=aadt,
        annual=sum(own.working.annual for own in parts),
        steps=steps,
        notes=[f"{apart}, so each was expanded and the two were added.", *parts[0].working.notes],
        profile=None,
        means=[],
    )
    # The two share the site's quirks, so their errors add in full.
    both = Range(*np.sum([own.range for own in parts], axis=0).tolist())
    return replace(parts[0], case=case, working=working, range=both)


def _hours_seen(case: Case) -> np.ndarray:
    """As [working day or day off, hour]. Whole days need not be of the same kind."""
    if case.days.is_mostly_whole:
        return np.ones((2, 24))
    return np.array([case.days.cover[case.when.is_off == off].max(axis=0, initial=0) for off in (False, True)])
