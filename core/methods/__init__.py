"""One file for each way to expand a count, and one line here."""

from collections.abc import Callable
from typing import NamedTuple

from ..evidence import Evidence
from ..working import Case, Expansion
from . import best, hour_of_year, nbpd, tmg, wsdot


class Method(NamedTuple):
    """`errors` is the column of the ranges' table that holds its measured errors, with local counters if it uses them.

    `settings` are those that change its figure. `expects` is the error that its source owns to.
    """

    title: str
    expand: Callable[[Case, Evidence], Expansion]
    errors: str
    settings: tuple[str, ...]
    account: str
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
NBPD_ACCOUNT = (
    "Each count is taken from hour to day, week, month and year by the National Bicycle and Pedestrian "
    "Documentation Project's tables (2009)."
)
METHODS = {
    "best": Method(
        "Screenline",
        best.expand,
        "best",
        ("climate", "facility", "hemisphere", "pattern"),
        "Each count is divided by the share of an average day that its hours stand for. That share comes from "
        "the permanent counters most like the site, which also show that day's weather, or else from other "
        "cities' profiles. Sites counted for whole days add what they show of the local hours.",
    ),
    "nbpd": Method("NBPD tables", lambda case, _: nbpd.expand(case), "nbpd", NBPD_SETTINGS, NBPD_ACCOUNT, NBPD_EXPECTS),
    "nbpd-workbook": Method(
        "NBPD workbook",
        lambda case, _: nbpd.expand(case, calendar_months=True),
        "nbpd",
        NBPD_SETTINGS,
        NBPD_ACCOUNT,
        NBPD_EXPECTS,
    ),
    "wsdot": Method(
        "WSDOT Table 5",
        lambda case, _: wsdot.expand(case),
        "wsdot",
        ("region", "pattern", "factor_mode"),
        "Each peak count is divided by its factor in Table 5 of WSDOT's Guidebook for When and Where to Count (2017).",
        WSDOT_EXPECTS,
    ),
    "tmg": Method(
        "Daily and monthly factors",
        tmg.expand,
        "tmg",
        ("region", "pattern"),
        "Each count is multiplied by factors for its hours, weekday and month, as in FHWA's Traffic Monitoring Guide.",
    ),
    "hour-of-year": Method(
        "Hour-of-year factors",
        hour_of_year.expand,
        "hour-of-year",
        ("region", "pattern"),
        "Each count is divided by what permanent counters saw in the same hours, as a share of their average day.",
        WSDOT_EXPECTS,
    ),
}
