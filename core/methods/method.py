"""What a method is: what it needs, how it expands counts, and which measured errors are its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from ..base import Question
from ..factors import Basis, CounterYear, Expansion, ReferenceData, SiteYear

Fitted = TypeVar("Fitted")
Expand = Callable[[Sequence[SiteYear], ReferenceData], list[Expansion]]


class NoFigureError(Exception):
    """A method does not apply to a count, for the reason given."""

    def __init__(self, reason: str, *questions: Question) -> None:
        super().__init__(reason)
        self.questions = list(questions)


@dataclass(frozen=True, kw_only=True)
class Method:
    """A way to expand counts. `expand` takes any number of them at once, and gives an answer for each.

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
    expand: Expand
    errors: str
    errors_without_counters: str = ""
    account: str
    expects: str = ""
    is_for: Callable[[SiteYear], bool] = lambda _: True
    usable: Callable[[SiteYear, ReferenceData], tuple[SiteYear, list[str]]] = lambda site_year, _: (site_year, [])

    def errors_for(self, basis: Basis) -> str:
        if basis.counters:
            return self.errors
        return self.errors_without_counters or self.errors


def one_by_one(
    fit: Callable[[SiteYear, ReferenceData], Fitted], expand: Callable[[SiteYear, Fitted], Expansion]
) -> Expand:
    """A method's `expand`, from one function that finds a site's factors and one that applies them.

    Either may raise NoFigureError.
    """

    def expand_one(site_year: SiteYear, reference: ReferenceData) -> Expansion:
        try:
            return expand(site_year, fit(site_year, reference))
        except NoFigureError as refusal:
            return Expansion(notes=[str(refusal)], questions=refusal.questions)

    return lambda site_years, reference: [expand_one(site_year, reference) for site_year in site_years]


def nearest_counters(site_year: SiteYear, reference: ReferenceData, needs: str) -> CounterYear:
    """The counters for a method that cannot do without them. `needs` completes "It needs ..."."""
    if town := reference.nearest(site_year):
        return town
    reason, questions = reference.without_counters(site_year)
    raise NoFigureError(f"It needs {needs}. {reason}", *questions)
