"""Short counts cut from the real counters, each expanded without its own counter or its own city's profiles."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import shared_data
from shared_data import PlaceYear

from core import backtest, library, ranges
from core.backtest import ANY_DAY, DESIGNS, Design
from core.days import Days, Series
from core.evidence import Evidence
from core.methods import METHODS
from core.patterns import classify
from core.settings import Settings
from core.survey import Checked, Survey
from core.working import Case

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
WITH_COUNTERS = ("best", "tmg", "hour-of-year")
METHODS_TRIED = {"none": ("best", "nbpd", "wsdot"), "weeks": ("best",), "daily": ("best",)}


def evidence_of(place: PlaceYear, series: Series) -> Evidence:
    """Only what a user would say is given: climate, facility and hemisphere, but not the country."""
    profiles = library.built_in()
    region = "puget-lowland" if place.name in ("Seattle", "Oregon") else None
    settings = Settings(climate=place.climate, facility=place.facility, hemisphere=place.hemisphere, region=region)
    return Evidence(
        series, place.sites, settings, profiles=profiles.only((profiles.about["place"] != place.name).to_numpy())
    )


def _weeks(place: PlaceYear, series: Series, held: Sequence[str]) -> Series:
    """A summer week at each of the other sites, as a town with portable counters would have."""
    settings = Settings(hemisphere=place.hemisphere)
    return {
        key: week
        for key, days in series.items()
        if days.site not in held and days.is_timed.any()
        for week in backtest.short_counts(days, DESIGNS["week"], settings, 1)
    }


def _by_the_day(days: Days) -> Days:
    """As if the counter gave only daily totals."""
    whole = days.where(days.is_whole)
    ones = np.ones(whole.count.shape, np.int64)
    return replace(whole, count=ones * whole.totals[:, None] / 24, cover=ones.astype(float), grain=1440 * ones)


def situations(place: PlaceYear, series: Series, before: Series) -> Iterator[tuple[str, Sequence[str], Series]]:
    """What else a user may have counted, with the sound counters that are held out to be cut up."""
    sound, rng = list(place.truth.index), np.random.default_rng(place.year)
    yield "none", sound, {}
    for fold in range(min(backtest.FOLDS, len(sound))):
        held = sound[fold :: backtest.FOLDS]
        if weeks := _weeks(place, series, held):
            yield "weeks", held, weeks
        if len(sound) < FEWEST_SOUND:
            continue
        others = {key: days for key, days in series.items() if days.site not in held}
        yield "counters", held, others
        if weeks:
            yield "daily", held, {key: _by_the_day(days) for key, days in others.items() if days.is_whole.any()}
        long = [key for key, days in others.items() if days.is_whole.sum() >= 300]
        yield "few", held, {long[n]: others[long[n]] for n in rng.permutation(len(long))[: 1 + fold % 2]}
        if last_year := {key: days for key, days in before.items() if days.site not in held}:
            yield "last year", held, last_year
            until = np.datetime64(f"{place.year}-10-15")
            so_far = {key: days.where(days.dates <= until) for key, days in others.items() if key in last_year}
            yield "running", held, {key: last_year[key].joined(days) for key, days in so_far.items()}


def _short_counts(days: Days, evidence: Evidence) -> Iterator[tuple[str, Case]]:
    for name, design in (DESIGNS | OTHER_DESIGNS).items():
        draws = 12 if name in DESIGNS else 3 if len(design.hours) < 200 else 1
        yield from ((name, case) for case in backtest.cases(days.where(days.totals > 0), evidence, design, draws))


def _tried(days: Days, evidence: Evidence, methods: Sequence[str]) -> Iterator[dict[str, Any]]:
    """Each method on each short count cut from one counter."""
    # WSDOT's table cannot be used until the user has chosen a pattern.
    pattern = classify(days).pattern
    for (name, case), method in product(_short_counts(days, evidence), methods):
        working = METHODS[method].expand(replace(case, pattern=pattern) if method == "wsdot" else case, evidence)
        yield dict(zip(ranges.TRAITS, ranges.traits(case, working.basis), strict=True)) | {
            "site": days.site,
            "count": name,
            "method": method,
            "errors": ranges.errors_name(method, working.basis),
            "counted": case.days.totals.sum(),
            "aadt": working.aadt,
        }


def run() -> pd.DataFrame:
    tables, checked = [], dict[tuple[str, str, int], Series]()
    for place in shared_data.years():
        survey = Survey(place.counts)
        series = checked[place.name, place.mode, place.year] = Checked(survey).series
        before = checked.get((place.name, place.mode, place.year - 1), {})
        for situation, held, given in situations(place, series, before):
            evidence, methods = evidence_of(place, given), METHODS_TRIED.get(situation, WITH_COUNTERS)
            rows = pd.DataFrame(
                row for site in held for row in _tried(survey.series[site, place.mode], evidence, methods)
            )
            rows = rows.assign(place=place.name, mode=place.mode, year=place.year, is_scored=place.is_scored)
            tables.append(rows.assign(situation=situation, truth=rows["site"].map(place.truth)))
    return pd.concat(tables, ignore_index=True)
