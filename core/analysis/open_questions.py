"""A figure with a question open: a range that allows for each answer, or no figure where they are far apart."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ..base import Choice, Question, listed, option, period
from ..checks import EXCLUDED, Decision, Finding
from ..checks.finding import WORTH_ASKING
from ..methods import GIVEN, MEASURED, Estimate, Range, estimates
from ..project import SiteDoubts

MOST_SPELLED_OUT = 12
Figure = Callable[[Sequence[Decision]], Range]
Answer = Callable[[Finding, bool], Decision]


def with_open_questions(
    estimate: Estimate, open_findings: Sequence[Finding], supposing: Figure, answer: Answer
) -> Estimate:
    """The estimate with a question for each doubt about its counts. Findings that ask the same are asked together.

    `supposing` gives the figure under some more decisions, and `answer` the decision that answers a finding.
    """
    now = estimate.range
    low, high = now.low, now.high
    questions = list(estimate.working.questions)
    far_apart: list[float] = []
    for question in dict.fromkeys(finding.question for finding in open_findings):
        findings = [finding for finding in open_findings if finding.question == question]
        answers = _answers(findings, answer)
        as_it_stands = [answer(finding, finding.action == EXCLUDED) for finding in findings]
        figures = [now if decisions == as_it_stands else supposing(decisions) for decisions in answers.values()]
        middles = [figure.middle for figure in figures]
        if estimate.has_figure:
            known = [now, *(figure for figure in figures if not math.isnan(figure.middle))]
            low *= min(figure.low for figure in known) / now.low if now.low else 1
            high += max(figure.high for figure in known) - now.high
        if not all(abs(middle - now.middle) <= WORTH_ASKING * now.middle for middle in middles):
            questions.append(_question(findings, answers, middles))
            far_apart += middles if estimates.are_far_apart(middles) else []

    asked = replace(
        estimate, range=Range(now.middle, low, high), working=replace(estimate.working, questions=questions)
    )
    return estimates.held_between(asked, far_apart) if far_apart and estimate.has_figure else asked


def with_site_doubts(estimate: Estimate, doubts: SiteDoubts) -> Estimate:
    """The estimate with the questions about its site: files that disagree, its coordinates, and a possible twin."""
    site = estimate.site_year.days.site
    questions = [pair.question for pair in doubts.twins if site in (pair.earlier, pair.later)]
    disputes = doubts.disputes.get(estimate.site_year.key, [])
    questions += [dispute.question for dispute in disputes]
    if site in doubts.misplaced:
        questions.append(doubts.misplaced[site])
    if not questions or (estimate.method == MEASURED and not (estimate.has_figure or estimate.is_held)):
        return estimate
    questions = list({question.text: question for question in questions}.values())

    agreed = float(estimate.site_year.days.totals.sum())
    fewest = agreed + sum(min(dispute.people) for dispute in disputes)
    most = agreed + sum(max(dispute.people) for dispute in disputes)
    if disputes and (not agreed or estimates.are_far_apart([fewest, most])):
        return estimates.held(estimate, "It waits on a question about counts that disagree.", questions)
    if site in doubts.misplaced and estimate.method not in (MEASURED, GIVEN):
        return estimates.held(estimate, "It waits on a question about its coordinates.", questions)

    spread = math.sqrt(most / fewest) if fewest else 1
    middle, low, high = estimate.range
    working = replace(estimate.working, questions=[*estimate.working.questions, *questions])
    return replace(estimate, working=working, range=Range(middle, low / spread, high * spread))


def _answers(findings: Sequence[Finding], answer: Answer) -> dict[str, list[Decision]]:
    kept = [answer(finding, False) for finding in findings]
    answers = {
        "The counts are real": kept,
        "The counts are faulty": [answer(finding, True) for finding in findings],
    }
    if len(findings) == 1 and (rival := findings[0].rival):
        side = "before" if rival[0] < findings[0].start else "after"
        other_side = findings[0]._replace(start=rival[0], end=rival[1])
        answers[f"The counts {side} it are the faulty ones"] = [*kept, answer(other_side, True)]
    return answers


def _question(findings: Sequence[Finding], answers: dict[str, list[Decision]], figures: Sequence[float]) -> Question:
    choices = tuple(
        Choice(label, _options(decisions), figure, tuple(decision.as_record() for decision in decisions))
        for (label, decisions), figure in zip(answers.items(), figures, strict=True)
    )
    periods = listed((period(finding.start, finding.end) for finding in findings), 2)
    longest = max(findings, key=lambda finding: finding.end - finding.start)
    return Question(f"{periods}: {longest.message} {longest.question}", choices)


def _options(decisions: Sequence[Decision]) -> str:
    """The options that make some decisions. A site without a period stands for all that is in doubt there."""
    flags = ["--exclude" if decision.exclude else "--keep" for decision in decisions]
    if len(decisions) > MOST_SPELLED_OUT:
        return option(flags[0], f"{decisions[0].site}={decisions[0].mode}")
    return " ".join(option(flag, decision.written()) for flag, decision in zip(flags, decisions, strict=True))
