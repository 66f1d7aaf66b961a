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
    for text in dict.fromkeys(own.question for own in open_findings):
        findings = [own for own in open_findings if own.question == text]
        answers = _answers(findings)
        is_as_now = [{own.action == EXCLUDED for own in findings} == {exclude} for exclude in (False, True)]
        figures = [
            now if n < 2 and is_as_now[n] else supposing(decisions) for n, decisions in enumerate(answers.values())
        ]
        known = [own for own in figures if not math.isnan(own.middle)]
        if estimate.has_figure:
            low *= min(own.low for own in [now, *known]) / now.low if now.low else 1
            high += max(own.high for own in [now, *known]) - now.high
        if not all(abs(own.middle - now.middle) <= WORTH_ASKING * now.middle for own in figures):
            choices = (
                Choice(label, _options(decisions), figure.middle, tuple(map(asdict, decisions)))
                for (label, decisions), figure in zip(answers.items(), figures, strict=True)
            )
            periods = listed((period(own.start, own.end) for own in findings), 2)
            longest = max(findings, key=lambda own: own.end - own.start)
            questions.append(Question(f"{periods}: {longest.message} {text}", tuple(choices)))
    working = replace(estimate.working, questions=[*estimate.working.questions, *questions])
    return replace(estimate, range=Range(now.middle, low, high), working=working)


def _answers(findings: Sequence[Finding]) -> dict[str, list[Decision]]:
    kept = [Decision.on(own, False) for own in findings]
    answers = {"The counts are real": kept, "The counts are faulty": [Decision.on(own, True) for own in findings]}
    if len(findings) == 1 and (rival := findings[0].rival):
        side = "before" if rival[0] < findings[0].start else "after"
        answers[f"The counts {side} it are the faulty ones"] = [*kept, Decision(*findings[0][:2], *rival, True, FAULTY)]
    return answers


def _options(decisions: Sequence[Decision]) -> str:
    """A site without a period stands for all that is in doubt there."""
    flags = ["--exclude" if own.exclude else "--keep" for own in decisions]
    if len(decisions) > MOST_SPELLED_OUT:
        return option(flags[0], f"{decisions[0].site}={decisions[0].mode}")
    return " ".join(option(flag, own.written()) for flag, own in zip(flags, decisions, strict=True))
