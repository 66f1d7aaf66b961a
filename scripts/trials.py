"""Short counts cut from the real counters, each expanded without its counter or anything fitted on its city."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any
from unittest.mock import patch

import fit_holidays
import fit_seasons
import fit_weather
import numpy as np
import pandas as pd
import shared_data
import sound_counters
from shared_data import PlaceYear

from core.analysis import DESIGNS, backtest
from core.analysis.backtest import ANY_DAY, Design
from core.base import Places, Settings, days_off
from core.checks import CleanCounts, RawCounts
from core.counts import HourlyCounts, Series, classify
from core.factors import DailyWeather, ReferenceData, SiteYear
from core.methods import METHODS, estimates, ranges
from core.profiles import Library, day_types, library

# Ranges have to hold for these too.
OTHER_DESIGNS = {
    "hour": Design("Any one hour", (0,), ANY_DAY, in_season=False, slide=23),
    "morning": Design("7 to 9 am", (7, 8)),
    "peaks": Design("Both peaks", (7, 8, 16, 17)),
    "two days": Design("An evening and a Saturday", (17, 18), saturday=(12, 13)),
    "any day": Design("Any whole day", range(24), ANY_DAY, in_season=False),
    "any week": Design("Any whole week", range(168), ANY_DAY, in_season=False),
    "holiday morning": Design("7 to 9 am on a holiday", (7, 8), ANY_DAY, in_season=False, on_holiday=True),
    "holiday hours": Design("Any two daytime hours of one", (7, 8), ANY_DAY, False, slide=10, on_holiday=True),
    "holiday": Design("A whole holiday", range(24), ANY_DAY, in_season=False, on_holiday=True),
    "month": Design("A month", range(24 * 30), ANY_DAY, in_season=False),
    "4 months": Design("Four months", range(24 * 120), ANY_DAY, in_season=False),
    "9 months": Design("Nine months", range(24 * 270), ANY_DAY, in_season=False),
}
FEWEST_SOUND = 4
WITH_COUNTERS = ("best", "tmg", "hour-of-year")
METHODS_TRIED = {"none": ("best", "nbpd", "wsdot"), "weeks": ("best",), "daily": ("best",)}
METHODS_TRIED |= {"zone": ("best", "nbpd"), "nowhere": ("best", "nbpd"), "weather": ("best",), "users": ("best",)}
USERS = {"commute": "commuters", "mixed": "mix", "non-commute": "recreation"}


def libraries() -> dict[str, Library]:
    """For each group of places, the library as it would be had that group never been seen."""
    built_in, counters = library.built_in(), sound_counters.gather()
    days, groups = fit_weather.counted_days(counters), dict(counters.about[["place", "group"]].to_numpy().tolist())
    without = {}
    for group in shared_data.sets().query("scored == 'yes'")["group"].unique():
        constants = built_in.constants._replace(
            seasons=fit_seasons.fit(counters, group), weather=fit_weather.fit(counters, days, group)
        )
        is_other = built_in.about["place"].map(groups) != group
        without[group] = replace(built_in.only(is_other.to_numpy()), constants=constants)
    return without


def reference_data_of(place: PlaceYear, series: Series, situation: str, built_in: Library) -> ReferenceData:
    """Only what a user would say is given: the facility and the coordinates, or less."""
    region = "puget-lowland" if place.name in ("Seattle", "Oregon") else None
    settings, sites = Settings(facility=place.facility, region=region), place.sites
    if situation in ("zone", "nowhere"):
        zone = place.climate if situation == "zone" else None
        settings, sites = replace(settings, climate=zone, country=place.country, hemisphere=place.hemisphere), {}
    weather = DailyWeather(place.weather if situation == "weather" else ())
    return ReferenceData(series, Places(sites, settings), other_library=built_in, weather=weather)


@contextmanager
def holidays_without(group: str, seen: pd.DataFrame) -> Iterator[None]:
    """The table of holidays as it would be had a group of places never been seen."""
    rows = fit_holidays.fit(seen[seen["group"] != group]).to_numpy().tolist()
    for kept in (days_off.holidays_of, days_off.working_year, day_types._day_types_in):
        kept.cache_clear()
    with patch.object(days_off, "measured", lambda: {tuple(row[:3]): tuple(row[3:5]) for row in rows}):
        yield


def _weeks(place: PlaceYear, series: Series, held: Sequence[str]) -> Series:
    """A summer week at each of the other sites, as a town with portable counters would have."""
    settings = Settings(hemisphere=place.hemisphere, country=place.country)
    return {
        key: week
        for key, days in series.items()
        if days.site not in held and days.is_timed.any()
        for week in backtest.short_counts(days, DESIGNS["week"], settings, 1)
    }


def _by_the_day(days: HourlyCounts) -> HourlyCounts:
    """As if the counter gave only daily totals."""
    whole = days.where(days.is_whole)
    ones = np.ones(whole.count.shape, np.int64)
    return replace(whole, count=ones * whole.totals[:, None] / 24, cover=ones.astype(float), grain=1440 * ones)


def situations(place: PlaceYear, series: Series, before: Series) -> Iterator[tuple[str, Sequence[str], Series]]:
    """What else a user may have counted, with the sound counters that are held out to be cut up."""
    sound, rng = list(place.truth.index), np.random.default_rng(place.year)
    for situation in ("none", "zone", "nowhere", "users", *["weather"] * bool(place.weather)):
        yield situation, sound, {}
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


def _short_counts(days: HourlyCounts, reference: ReferenceData) -> Iterator[tuple[str, SiteYear]]:
    for name, design in (DESIGNS | OTHER_DESIGNS).items():
        draws = 12 if name in (*DESIGNS, "any day") else 6 if design.on_holiday else 3 if len(design.hours) < 200 else 1
        yield from (
            (name, site_year)
            for site_year in backtest.site_years(days.where(days.totals > 0), reference, design, draws)
        )


def _tried(days: HourlyCounts, reference: ReferenceData, situation: str) -> Iterator[dict[str, Any]]:
    """A row for each method on each short count cut from one counter."""
    pattern = classify(days, reference.places.settings_at(days.site).calendar).pattern
    counts = list(_short_counts(days, reference))
    if situation == "users":  # the counter's own year stands in for what the planner knows
        settings = replace(reference.places.settings_at(days.site), used_by=USERS.get(pattern))
        counts = [(name, replace(site_year, settings=settings)) for name, site_year in counts]

    for method in METHODS_TRIED.get(situation, WITH_COUNTERS):
        names, site_years = [], []
        for name, site_year in counts:
            usable, _ = METHODS[method].usable(site_year, reference)
            if len(usable.days.dates):
                names.append(name)
                # WSDOT's table cannot be used until the user has chosen a pattern.
                site_years.append(replace(usable, pattern=pattern) if method == "wsdot" else usable)
        workings = METHODS[method].expand(site_years, reference)
        traits = ranges.traits(site_years, [working.basis for working in workings])
        for name, site_year, working, has in zip(names, site_years, workings, traits, strict=True):
            is_held = estimates.are_far_apart([working.aadt, working.otherwise])
            yield dict(zip(ranges.TRAITS, has, strict=True)) | {
                "site": days.site,
                "count": name,
                "method": method,
                "errors": METHODS[method].errors_for(working.basis),
                "counted": site_year.days.people,
                "aadt": np.nan if is_held else working.aadt,
                "holiday_name": days_off.names_of(site_year.days.dates[:1], site_year.settings.calendar),
            }


def _in_folder(folder: str, holidays: pd.DataFrame, without: dict[str, Library]) -> pd.DataFrame:
    tables, checked = [], dict[tuple[str, int], Series]()
    for place in shared_data.years([folder]):
        raw = RawCounts(place.counts)
        series = checked[place.mode, place.year] = CleanCounts(raw).certain
        with holidays_without(place.group, holidays):
            for situation, held, given in situations(place, series, checked.get((place.mode, place.year - 1), {})):
                reference = reference_data_of(place, given, situation, without[place.group])
                rows = pd.DataFrame(
                    row for site in held for row in _tried(raw.series[site, place.mode], reference, situation)
                )
                rows = rows.assign(place=place.name, group=place.group, mode=place.mode, year=place.year)
                truth = rows["site"].map(place.truth)
                tables.append(rows.assign(is_scored=place.is_scored, situation=situation, truth=truth))
    return pd.concat(tables)


def run() -> pd.DataFrame:
    """Every year of the places that are fit to be scored. The others show seasons, but not errors."""
    folders = shared_data.sets().query("scored == 'yes'")["folder"].unique()
    with ProcessPoolExecutor() as pool:
        return pd.concat(
            pool.map(partial(_in_folder, holidays=fit_holidays.seen(), without=libraries()), folders), ignore_index=True
        )
