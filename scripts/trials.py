"""Short counts cut from the real counters, each expanded without its own counter or its own city's profiles."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shared_data
from shared_data import PlaceYear

from core import backtest, library, ranges
from core.backtest import ANY_DAY, DESIGNS, Design
from core.days import Series
from core.evidence import Evidence
from core.methods import METHODS
from core.patterns import classify
from core.settings import Settings
from core.survey import Checked, Survey

# Ranges have to hold for these too.
OTHER_DESIGNS = {
    "hour": Design("Any one hour", (0,), ANY_DAY, in_season=False, slide=23),
    "morning": Design("7 to 9 am", (7, 8)),
    "peaks": Design("Both peaks", (7, 8, 16, 17)),
    "two days": Design("An evening and a Saturday", (17, 18), saturday=(12, 13)),
    "any day": Design("Any whole day", range(24), ANY_DAY, in_season=False),
    "any week": Design("Any whole week", range(168), ANY_DAY, in_season=False),
    "month": Design("A month", range(24 * 30), ANY_DAY, in_season=False),
    "4 months": Design("Four months", range(24 * 120), ANY_DAY, in_season=False),
    "9 months": Design("Nine months", range(24 * 270), ANY_DAY, in_season=False),
}
FEWEST_SOUND = 4


def evidence_of(place: PlaceYear, series: Series) -> Evidence:
    """Only what a user would say is given: climate, facility and hemisphere, but not the country."""
    profiles = library.built_in()
    region = "puget-lowland" if place.name in ("Seattle", "Oregon") else None
    settings = Settings(climate=place.climate, facility=place.facility, hemisphere=place.hemisphere, region=region)
    return Evidence(
        series, place.sites, settings, profiles=profiles.only((profiles.about["place"] != place.name).to_numpy())
    )


def situations(place: PlaceYear, series: Series, before: Series) -> Iterator[tuple[str, Sequence[str], Evidence]]:
    """What counters a user may have, with the sound counters that are held out to be cut up."""
    sound, rng = list(place.truth.index), np.random.default_rng(place.year)
    yield "none", sound, evidence_of(place, {})
    for fold in range(backtest.FOLDS if len(sound) >= FEWEST_SOUND else 0):
        held = sound[fold :: backtest.FOLDS]
        others = {key: days for key, days in series.items() if days.site not in held}
        yield "counters", held, evidence_of(place, others)
        long = [key for key, days in others.items() if days.is_whole.sum() >= 300]
        yield (
            "few",
            held,
            evidence_of(place, {long[n]: others[long[n]] for n in rng.permutation(len(long))[: 1 + fold % 2]}),
        )
        last_year = {key: days for key, days in before.items() if days.site not in held}
        if last_year:
            yield "last year", held, evidence_of(place, last_year)
            until = np.datetime64(f"{place.year}-10-15")
            running = {
                key: days.joined(others[key].where(others[key].dates <= until))
                for key, days in last_year.items()
                if key in others
            }
            yield "running", held, evidence_of(place, running)


def _rows(place: PlaceYear, series: Series, before: Series) -> Iterator[dict[str, Any]]:
    raw = Survey(place.counts).series
    patterns = {site: classify(days).pattern for (site, _), days in raw.items()}
    for situation, held, evidence in situations(place, series, before):
        methods = ["best", "nbpd", "wsdot"] if situation == "none" else ["best", "tmg", "hour-of-year"]
        for name, design in (DESIGNS | OTHER_DESIGNS).items():
            draws = 12 if name in DESIGNS and situation in ("none", "counters") else 3 if len(design.hours) < 200 else 1
            for site in held:
                days = raw[site, place.mode]
                for case in backtest.cases(days.where(days.totals > 0), evidence, design, draws):
                    has = {}
                    for method in methods:
                        # WSDOT's table cannot be used until the user has chosen a pattern.
                        own = replace(case, pattern=patterns[site]) if method == "wsdot" else case
                        working = METHODS[method].expand(own, evidence)
                        if working.basis not in has:
                            has[working.basis] = dict(
                                zip(ranges.TRAITS, ranges.traits(case, working.basis), strict=True)
                            )
                        about = {
                            "place": place.name,
                            "mode": place.mode,
                            "year": place.year,
                            "is_scored": place.is_scored,
                        }
                        about |= {"site": site, "situation": situation, "count": name, "method": method}
                        yield (
                            about
                            | has[working.basis]
                            | {
                                "errors": ranges.errors_name(method, working.basis),
                                "counted": case.days.totals.sum(),
                                "aadt": working.aadt,
                                "truth": place.truth[site],
                            }
                        )


def run() -> pd.DataFrame:
    tables, checked = [], dict[tuple[str, str, int], Series]()
    for place in shared_data.years():
        series = checked[place.name, place.mode, place.year] = Checked(Survey(place.counts)).series
        tables.append(pd.DataFrame(_rows(place, series, checked.get((place.name, place.mode, place.year - 1), {}))))
    return pd.concat(tables, ignore_index=True)
