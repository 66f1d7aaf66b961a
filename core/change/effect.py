"""What a project changed at a site, net of what happened anyway at the control sites."""

import datetime as dt
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np
import pandas as pd

from ..analysis.day_records import MOST_NEIGHBOURS
from ..analysis.stages import Analysis
from ..base import Choice, InputError, Question, listed, option, period, quoted
from ..checks import FAULTY, Decision, Finding
from ..checks.finding import WORTH_ASKING
from ..counts import HourlyCounts
from ..methods import FARTHEST_APART, Range, ranges
from .comparisons import Opening
from .control_sites import NEAR_KM, near_project, nearby_sites
from .net_change import TOO_LITTLE, Effect, net_change
from .year_change import NOISE, REAL, TOO_CLOSE

# A step in the counts this near to the opening date, or to the building period, is the project's.
STEP_DAYS = pd.Timedelta(days=31)
STEP_RULE = "level-shift"
ARE_REAL = "The counts are real"
ARE_FAULTY = "The counts are faulty"
WAITING = "waits on a question"
COLUMNS = ["site", "mode", "change", "low", "high", "verdict", "role", "as_counted", "controls", "note"]
IN_TRIPS = ["gained", "gained_low", "gained_high", "lost_nearby", "lost_nearby_low", "lost_nearby_high"]


def effect_at(analysis: Analysis, site: str, mode: str, opening: Opening) -> Effect:
    """One site's change, as a fraction of what it would have had without the project.

    Its range and verdict allow for each answer to the questions about its counts, and about the chosen controls.
    """
    too_near = near_project(analysis, opening, opening.controls)
    fair = opening._replace(controls=[control for control in opening.controls if control not in too_near])
    findings = analysis.counts.findings_at(site, mode)
    steps = [Decision.on(finding, False) for finding in findings if _is_at_opening(finding, opening)]
    days = _supposing(analysis, site, mode, steps)
    effect = net_change(analysis, days, fair)
    if doubts := _doubts(analysis, site, mode, opening):
        answers = _answers(doubts, opening)
        others = {
            label: net_change(analysis, _supposing(analysis, site, mode, [*steps, *decisions]), fair)
            for label, decisions in answers.items()
        }
        effect = _with_question(effect, others, _about_counts(doubts, answers))
    if too_near and site in opening.sites:
        with_them = net_change(analysis, days, opening)
        question = _about_controls(analysis, too_near)
        effect = _covering(effect, [with_them]) if effect.has_figure and with_them.has_figure else effect
        effect = replace(effect, questions=[*effect.questions, question])
    return effect


def _supposing(analysis: Analysis, site: str, mode: str, decisions: Sequence[Decision]) -> HourlyCounts:
    days = analysis.counts.supposing(site, mode, decisions) if decisions else analysis.counts.series.get((site, mode))
    return days or HourlyCounts.none(site, mode)


def _is_near_opening(moment: pd.Timestamp, opening: Opening) -> bool:
    return pd.Timestamp(opening.building) - STEP_DAYS <= moment <= pd.Timestamp(opening.opened) + STEP_DAYS


def _step_of(finding: Finding) -> pd.Timestamp:
    """When the counts stepped, which is where a finding meets its rival."""
    return finding.start if finding.rival and finding.rival[0] < finding.start else finding.end


def _is_at_opening(finding: Finding, opening: Opening) -> bool:
    """Whether it is a step that the project explains. One with a rival steps only where the two meet."""
    if finding.rule != STEP_RULE:
        return False
    if finding.rival:
        return _is_near_opening(_step_of(finding), opening)
    return _is_near_opening(finding.start, opening) or _is_near_opening(finding.end, opening)


def _doubts(analysis: Analysis, site: str, mode: str, opening: Opening) -> list[Finding]:
    """The open questions. A step at the opening is one only if the counts later step back."""
    recorded = analysis.counts.raw.series.get((site, mode))
    last = pd.Timestamp(recorded.dates[-1]) if recorded else pd.Timestamp(opening.opened)

    def is_settled(finding: Finding) -> bool:
        steps_back = pd.Timestamp(opening.opened) + STEP_DAYS < finding.end < last - STEP_DAYS and not finding.rival
        return _is_at_opening(finding, opening) and not steps_back

    findings = analysis.counts.findings_at(site, mode)
    return [finding for finding in findings if finding.question and not is_settled(finding)]


def _answers(doubts: list[Finding], opening: Opening) -> dict[str, list[Decision]]:
    """The decisions that each answer makes.

    If a lasting step is a fault, only its side that holds the opening can be used, whichever side is true.
    """
    as_faults = []
    for doubt in doubts:
        if doubt.rival and (doubt.rival[0] < doubt.start) == (_step_of(doubt) < pd.Timestamp(opening.opened)):
            as_faults += [Decision.on(doubt, False), Decision(doubt.site, doubt.mode, *doubt.rival, True, FAULTY)]
        else:
            as_faults.append(Decision.on(doubt, True))
    return {ARE_REAL: [Decision.on(doubt, False) for doubt in doubts], ARE_FAULTY: as_faults}


def _about_counts(doubts: list[Finding], answers: dict[str, list[Decision]]) -> Question:
    periods = listed((period(doubt.start, doubt.end) for doubt in doubts), 2)
    longest = max(doubts, key=lambda doubt: doubt.end - doubt.start)
    choices = []
    for label, decisions in answers.items():
        options = [option("--exclude" if each.exclude else "--keep", each.written()) for each in decisions]
        choices.append(Choice(label, " ".join(options), records=tuple(each.as_record() for each in decisions)))
    return Question(f"{periods}: {longest.message} {longest.question}", tuple(choices))


def _about_controls(analysis: Analysis, too_near: list[str]) -> Question:
    text = (
        f"Chosen as a control, but within {1000 * NEAR_KM:.0f} m of the project: "
        f"{listed(map(analysis.sites.name, too_near))}. The project may have changed its trips, so the change is "
        "given without it, and the range allows for it. Which sites farther away should be the controls?"
    )
    return Question(text, (Choice("Other controls", "--control for each of them"),))


def _with_question(effect: Effect, answered: dict[str, Effect], question: Question) -> Effect:
    """The effect with a question open, given the effect under each answer. If none would move it, it is not asked."""
    others = [each for each in answered.values() if each.has_figure]
    if not others:
        return effect
    changes = [each.change for each in (effect, *others) if each.has_figure]
    times_apart = (1 + max(changes)) / (1 + min(changes))
    if len(others) < len(answered) or times_apart > FARTHEST_APART:
        outcomes = [
            f"{label}: {each.change:+z.0%}." if each.has_figure else f"{label}: no figure."
            for label, each in answered.items()
        ]
        note = " ".join(["The change depends on the answer to a question.", *outcomes])
        return Effect(effect.site, effect.mode, WAITING, note, questions=[question])
    if not effect.has_figure:  # the checks left out the side of a step that holds the opening
        effect = answered[ARE_FAULTY]
    if times_apart < 1 + WORTH_ASKING:
        return effect
    return replace(_covering(effect, others), questions=[question])


def _covering(effect: Effect, others: list[Effect]) -> Effect:
    """The effect, with ranges that take in the others' and a verdict that holds for them all."""
    every = [effect, *others]
    low = min(each.low for each in every)
    high = max(each.high for each in every)
    verdicts = {each.verdict for each in every}
    if verdicts == {REAL} and low * high > 0:
        verdict = REAL
    else:
        verdict = NOISE if NOISE in verdicts or low * high <= 0 else TOO_CLOSE
    fewest = min(each.gained.low for each in every)
    most = max(each.gained.high for each in every)
    return replace(effect, low=low, high=high, verdict=verdict, gained=Range(effect.gained.middle, fewest, most))


def opening_of(
    analysis: Analysis, sites: Sequence[str], opened: object, building: object = None, controls: Sequence[str] = ()
) -> Opening:
    """The opening that the user described, once checked. A site may be given by its name, and a date as text."""
    if not sites:
        raise InputError("The project has no site. Give one or more.")
    sites = list(dict.fromkeys(map(analysis.sites.find, sites)))
    controls = list(dict.fromkeys(map(analysis.sites.find, controls)))
    if both := set(sites) & set(controls):
        raise InputError(f"{quoted(both.pop())} is part of the project, so it cannot be a control. Choose another.")
    first = _date(building or opened)
    last = _date(opened)
    if first > last:
        raise InputError("The building began after the opening. Give an earlier date, or none.")
    return Opening(sites, last, first, controls)


def _date(given: object) -> np.datetime64:
    try:
        return np.datetime64(dt.date.fromisoformat(str(given).strip()[:10]))
    except ValueError:
        raise InputError(f"{quoted(str(given))} is not a date. Write it like 2024-06-01.") from None


def effects(analysis: Analysis, opening: Opening, modes: Collection[str]) -> tuple[list[Effect], list[Effect]]:
    """The effects at the project's sites, and those at the sites near it that were counted before and after."""
    counted = {key[:2] for key in [*analysis.counts.everything, *analysis.estimates.given]}

    def at(sites: Sequence[str]) -> list[Effect]:
        return [effect_at(analysis, site, mode, opening) for site in sites for mode in modes if (site, mode) in counted]

    near = [each for each in at(nearby_sites(analysis, opening)[:MOST_NEIGHBOURS]) if each.verdict != TOO_LITTLE]
    return [_with_nearby(analysis, each, near) for each in at(opening.sites)], near


def _with_nearby(analysis: Analysis, effect: Effect, nearby: list[Effect]) -> Effect:
    """The effect, with the trips that the nearby sites lost in all, less any that they gained."""
    near = [each for each in nearby if each.mode == effect.mode]
    known = [each.gained for each in near if each.has_figure]
    if not (known and effect.has_figure):
        return effect
    # They are set against the same controls, so their errors are taken to add in full.
    gained = ranges.total(known, [1.0] * len(known))
    note = effect.note
    if lacking := [analysis.sites.name(each.site) for each in near if not each.has_figure]:
        note += f" Not in the trips lost nearby, for want of a figure: {listed(lacking)}."
    return replace(effect, note=note, lost_nearby=Range(-gained.middle, -gained.high, -gained.low))


def as_table(
    at_project: Iterable[Effect], nearby: Iterable[Effect] = (), ask: Callable[[Question], str] = attrgetter("text")
) -> pd.DataFrame:
    """A row for each site and mode. `ask` writes each open question into the note."""
    rows = [
        (
            result.site,
            result.mode,
            result.change,
            result.low,
            result.high,
            result.verdict,
            role,
            result.as_counted,
            len(result.controls),
            " ".join([result.note, *map(ask, result.questions)]),
            *result.gained,
            *result.lost_nearby,
        )
        for role, results in (("project", at_project), ("nearby", nearby))
        for result in results
    ]
    return pd.DataFrame(rows, columns=[*COLUMNS, *IN_TRIPS])
