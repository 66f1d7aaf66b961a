"""The guidance's step 2: from the count locations to the whole project."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Factor(NamedTuple):
    """A place has `share` of the users counted at `site`, and `twice` of its own were counted elsewhere already.

    With no `place`, it is the count location itself. With no `mode`, it holds for both.
    """

    site: str
    place: str = ""
    share: float = 1.0
    twice: float = 0.0
    reason: str = ""
    mode: str = ""

    @property
    def weight(self) -> float:
        return self.share * (1 - self.twice)


def terms(sites: Sequence[str], factors: Sequence[Factor], mode: str) -> list[Factor]:
    """The terms of the total: each count location, then each place that was not counted."""
    given = [factor for factor in factors if factor.mode in ("", mode) and factor.site in sites]
    by_site = {factor.site: factor for factor in given if not factor.place}
    return [*(by_site.get(site, Factor(site)) for site in sites), *(factor for factor in given if factor.place)]


def total(volumes: Mapping[str, float], factors: Sequence[Factor], mode: str) -> float:
    """The total daily volume. It is NaN if any location lacks its volume.

    >>> round(total({"A": 66}, [Factor("A", "B", 0.7, twice=0.15), Factor("A", "C", 0.5)], "bicycle"), 2)
    138.27
    """
    return sum(volumes[term.site] * term.weight for term in terms(list(volumes), factors, mode))
