"""A figure whose counts are in doubt: the question to ask, and a range that allows for each answer."""

import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace

from ..base import Choice, Question, listed, option, period
from ..checks import EXCLUDED, FAULTY, Decision, Finding
from ..methods import Estimate, Range

# An answer that would move the figure by less than this widens its range, but is not asked for.
WORTH_ASKING = 0.02
MOST_SPELLED_OUT = 12
Figure = Callable[[Sequence[Decision]], Range]


def with_open_questions(estimate: Estimate, open_findings: Sequence[Finding], supposing: Figure) -> Estimate:
    """`supposing` gives the figure under some more decisions. Findings that ask the same thing are asked together."""
    now, (_, low, high), questions = estimate.range, estimate.range, []
    for text in dict.fromkeys(open_finding.question for open_finding in open_findings):
        findings = [open_finding for open_finding in open_findings if open_finding.question == text]
        answers = _answers(findings)
        is_as_now = [{finding.action == EXCLUDED for finding in findings} == {exclude} for exclude in (False, True)]
        figures = [
            now if n < 2 and is_as_now[n] else supposing(decisions) for n, decisions in enumerate(answers.values())
        ]
        known = [figure for figure in figures if not math.isnan(figure.middle)]
        if estimate.has_figure:
            low *= min(figure.low for figure in [now, *known]) / now.low if now.low else 1
            high += max(figure.high for figure in [now, *known]) - now.high
        if not all(abs(figure.middle - now.middle) <= WORTH_ASKING * now.middle for figure in figures):
            choices = (
                Choice(label, _options(decisions), figure.middle, tuple(map(asdict, decisions)))
                for (label, decisions), figure in zip(answers.items(), figures, strict=True)
            )
            periods = listed((period(finding.start, finding.end) for finding in findings), 2)
            longest = max(findings, key=lambda finding: finding.end - finding.start)
            questions.append(Question(f"{periods}: {longest.message} {text}", tuple(choices)))
    working = replace(estimate.working, questions=[*estimate.working.questions, *questions])
    return replace(estimate, range=Range(now.middle, low, high), working=working)


def _answers(findings: Sequence[Finding]) -> dict[str, list[Decision]]:
    kept = [Decision.on(finding, False) for finding in findings]
    answers = {
        "The counts are real": kept,
        "The counts are faulty": [Decision.on(finding, True) for finding in findings],
    }
    if len(findings) == 1 and (rival := findings[0].rival):
        side = "before" if rival[0] < findings[0].start else "after"
        answers[f"The counts {side} it are the faulty ones"] = [*kept, Decision(*findings[0][:2], *rival, True, FAULTY)]
    return answers


def _options(decisions: Sequence[Decision]) -> str:
    """A site without a period stands for all that is in doubt there."""
    flags = ["--exclude" if decision.exclude else "--keep" for decision in decisions]
    if len(decisions) > MOST_SPELLED_OUT:
        return option(flags[0], f"{decisions[0].site}={decisions[0].mode}")
    return " ".join(option(flag, decision.written()) for flag, decision in zip(flags, decisions, strict=True))
