"""One file for each way to expand a count, and one line here."""

from collections.abc import Callable
from typing import NamedTuple

from ..evidence import Evidence
from ..working import Case, Expansion
from . import best, hour_of_year, nbpd, tmg, wsdot


class Method(NamedTuple):
    """`settings` are those that change its figure. `expects` is the error that its source owns to."""

    title: str
    expand: Callable[[Case, Evidence], Expansion]
    settings: tuple[str, ...]
    expects: str = ""


NBPD_SETTINGS = ("climate", "facility", "hemisphere", "night_allowance")
NBPD_EXPECTS = (
    "NBPD states no error. Its tables have no commuter peak: on real counters they put a summer evening count at "
    "nearly twice the truth."
)
WSDOT_EXPECTS = (
    "The guidebook expects two hours to be within 60% four times in five, eight hours to be out by 30 to 50% on "
    "average, and a week by 10 to 30%."
)
METHODS = {
    "best": Method("Screenline", best.expand, ("climate", "facility", "hemisphere", "pattern")),
    "nbpd": Method("NBPD tables", lambda case, _: nbpd.expand(case), NBPD_SETTINGS, NBPD_EXPECTS),
    "nbpd-workbook": Method("NBPD workbook", lambda case, _: nbpd.expand(case, True), NBPD_SETTINGS, NBPD_EXPECTS),
    "wsdot": Method(
        "WSDOT Table 5", lambda case, _: wsdot.expand(case), ("region", "pattern", "factor_mode"), WSDOT_EXPECTS
    ),
    "tmg": Method("Daily and monthly factors", tmg.expand, ("region", "pattern")),
    "hour-of-year": Method("Hour-of-year factors", hour_of_year.expand, ("region", "pattern"), WSDOT_EXPECTS),
}
