"""What a method is: what it needs, how it fits, how it expands a count, and which measured errors are its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from ..base import Question
from ..factors import Basis, CounterYear, Expansion, ReferenceData, SiteYear

Fitted = TypeVar("Fitted")


class NoFigureError(Exception):
    """A method does not apply to a count. `lacks_counters` puts what the method needs before the reason."""

    def __init__(self, reason: str, *questions: Question, lacks_counters: bool = False) -> None:
        super().__init__(reason)
        self.questions, self.lacks_counters = list(questions), lacks_counters


@dataclass(frozen=True, kw_only=True)
class Method(Generic[Fitted]):
    """`fit` finds the factors for a site, and `expand` applies them to its counts. Either may raise NoFigureError.

    `needs` completes "It needs ...", and `settings` are those that change its figure.
    `errors` is the column of data/library/ranges.csv that gives its ranges; `errors_without_counters` is another
    for the figures that rest on no local counter.
    `account` describes it in a report, and `expects` is the error that its source owns to.
    `is_for` is false where it cannot apply for where the site is, and the pages then do not offer it.
    `usable` gives the count less any days that the method cannot use, with notes of why.
    """

    title: str
    needs: str
    settings: tuple[str, ...]
    fit: Callable[[SiteYear, ReferenceData], Fitted]
    expand: Callable[[SiteYear, Fitted], Expansion]
    errors: str
    errors_without_counters: str = ""
    account: str
    expects: str = ""
    is_for: Callable[[SiteYear], bool] = lambda _: True
    usable: Callable[[SiteYear, ReferenceData], tuple[SiteYear, list[str]]] = lambda site_year, _: (site_year, [])

    def apply(self, site_year: SiteYear, reference: ReferenceData) -> Expansion:
        try:
            return self.expand(site_year, self.fit(site_year, reference))
        except NoFigureError as refusal:
            reason = f"It needs {self.needs}. {refusal}" if refusal.lacks_counters else str(refusal)
            return Expansion(notes=[reason], questions=refusal.questions)

    def errors_for(self, basis: Basis) -> str:
        return self.errors if basis.counters else self.errors_without_counters or self.errors


def nearest_counters(site_year: SiteYear, reference: ReferenceData) -> CounterYear:
    """For a method that cannot do without them."""
    if town := reference.nearest(site_year):
        return town
    reason, questions = reference.without_counters(site_year)
    raise NoFigureError(reason, *questions, lacks_counters=True)
