"""The weather during a count, from a station's record or from the counter's own note."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import (
    FARTHEST_KM,
    ZONE_TOWNS,
    Climate,
    Dates,
    Floats,
    Places,
    Question,
    WeatherRecord,
    calendar,
    climate_at,
    kilometres,
    quoted,
    written_date,
)
from ..profiles import Library, day_types_of, weather
from .site_year import SiteYear

# A record whose highs are this many °C from a place's usual ones, over this many days, is of somewhere else.
ELSEWHERE_DEGREES, ELSEWHERE_DAYS = 7, 90
# So is one with this many times its rain. A single high this far from the usual is a slip, and is not used.
ELSEWHERE_RAIN, WILDEST_DEGREES = 4, 26
NEARLY_A_YEAR = 300


class WeatherYear(NamedTuple):
    """Every day of a year at one place. `level` is the year's travel, where 1 is that of a year of usual weather."""

    days: weather.WeatherDays
    levels: Floats
    level: float

    @property
    def is_whole(self) -> bool:
        return bool((np.isfinite(self.days.highs) | np.isfinite(self.days.rain)).sum() >= NEARLY_A_YEAR)


class CountWeather(NamedTuple):
    """For each day counted. `levels` is 1 for weather that is usual for the date. `known` is the part recorded."""

    descriptions: list[str]
    levels: Floats
    known: float
    notes: list[str]


@dataclass(frozen=True, eq=False)
class DailyWeather:
    """`noted` has what those who counted wrote of the weather, by site and date."""

    records: Sequence[WeatherRecord] = ()
    noted: Mapping[str, Mapping[np.datetime64, str]] = field(default_factory=dict)

    @cached_property
    def _tables(self) -> list[pd.DataFrame]:
        return [
            pd.DataFrame(
                {"high": record["highs"], "rain": record["rain"]}, pd.DatetimeIndex(record["dates"]), dtype=float
            )
            for record in self.records
        ]

    @cached_property
    def _near(self) -> dict[tuple[Climate, bool], pd.DataFrame | None]:
        return {}

    @cached_property
    def _years(self) -> dict[tuple[object, ...], WeatherYear]:
        return {}

    def _recorded(self, climate: Climate, is_one_town: bool) -> pd.DataFrame | None:
        """The nearest station's days, with its gaps filled from the next. One of no position is the one town's."""
        if (climate, is_one_town) not in self._near:
            near = []
            for record, table in zip(self.records, self._tables, strict=True):
                at = np.array([record["position"] or climate.town.position])
                distance = kilometres(climate.town.position, at)[0]
                usual_highs, usual_rain = _usual(climate, table.index.to_numpy("datetime64[D]"))
                off, rain = table["high"] - usual_highs, table["rain"]
                is_elsewhere = (
                    off.count() >= ELSEWHERE_DAYS and off.rolling(30, 1).mean().abs().mean() > ELSEWHERE_DEGREES
                )
                is_elsewhere |= rain.count() >= ELSEWHERE_DAYS and 30 * rain.mean() > ELSEWHERE_RAIN * (
                    usual_rain.mean() + 15
                )
                table = table.assign(high=table["high"].where(off.abs() < WILDEST_DEGREES))
                if distance <= FARTHEST_KM and (record["position"] or is_one_town) and not is_elsewhere:
                    near.append((distance, record["name"], table))
            tables = [table for *_, table in sorted(near, key=lambda station: station[:2])]
            self._near[climate, is_one_town] = pd.concat(tables).groupby(level=0).first() if tables else None
        return self._near[climate, is_one_town]

    def year_at(self, site_year: SiteYear, places: Places, library: Library) -> WeatherYear | None:
        """None where no record is of the site's place."""
        climate, settings, mode = site_year.place.climate, site_year.settings, site_year.days.mode
        if not (self.records and climate) or (recorded := self._recorded(climate, places.is_one_town)) is None:
            return None
        key = library, climate, site_year.year, mode, settings.part_district, settings.calendar, settings.hemisphere
        if key not in self._years:
            dates = calendar.days_of(site_year.year)
            day_types = day_types_of(dates, settings.calendar, settings.value("hemisphere"))
            today, before = (
                recorded.reindex(pd.DatetimeIndex(days)) for days in (dates, dates - np.timedelta64(1, "D"))
            )
            highs, rain, rain_before = (days.to_numpy() for days in (today["high"], today["rain"], before["rain"]))
            days = weather.WeatherDays(highs, rain, rain_before, *_usual(climate, dates), day_types.is_off)
            levels = _levels(days, site_year, library)
            season = library.at(site_year.place, settings, mode).usual.season_on(day_types)[0]
            self._years[key] = WeatherYear(days, levels, float(np.average(levels, weights=season)))
        return self._years[key]

    def during(self, site_year: SiteYear, places: Places, library: Library) -> CountWeather | None:
        """A day that the record lacks goes by the counter's note. None where nothing is known of any day."""
        dates, year = site_year.days.dates, self.year_at(site_year, places, library)
        noted = self.noted.get(site_year.days.site) or self.noted.get(site_year.parent, {})
        if not (year or noted):
            return None
        if year:
            rows = np.clip((dates - np.datetime64(f"{site_year.year}-01-01")).astype(int), 0, len(year.levels) - 1)
            days = weather.WeatherDays(*(part[rows] for part in year.days))
        else:
            climate = site_year.place.climate or climate_at(ZONE_TOWNS[site_year.settings.value("climate")])
            unknown = np.full(len(dates), np.nan)
            days = weather.WeatherDays(unknown, unknown, unknown, *_usual(climate, dates), site_year.day_types.is_off)
        is_recorded = np.isfinite(days.highs) | np.isfinite(days.rain)
        texts = ["" if is_known else noted.get(date, "") for date, is_known in zip(dates, is_recorded, strict=True)]
        descriptions = list(map(_described, dates, days.highs, days.rain, texts))
        rain, degrees = np.array([weather.as_noted(text) if text else (np.nan, np.nan) for text in texts], float).T
        days = days._replace(highs=np.fmin(days.highs, days.usual_highs + degrees), rain=np.fmin(days.rain, rain))
        if np.isnan(days.highs).all() and np.isnan(days.rain).all():
            return None
        levels = _levels(days, site_year, library) / (year.level if year else 1)
        notes = [_year_note(site_year.year, year.level)] if year and year.is_whole else []
        return CountWeather(descriptions, levels, float(is_recorded.mean()), notes)

    def why_unused(self, site_year: SiteYear, places: Places) -> tuple[list[str], list[Question]]:
        """A note or a question, where weather was given and `during` found none."""
        climate = site_year.place.climate
        if not self.records:
            return [], []
        if not climate:
            site = quoted(site_year.days.site)
            text = f"The weather is not used until it can be set against what is usual. Where is {site}?"
            return [], [Question(text, is_about_place=True)]
        if self._recorded(climate, places.is_one_town) is not None:
            return ["The weather given does not cover these dates."], []
        if not places.is_one_town and not all(record["position"] for record in self.records):
            return ["The weather was not used: the project has several towns. Give its latitude and longitude."], []
        return [f"The weather given is not that of {climate.town.name}, so it was not used."], []


def _usual(climate: Climate, dates: Dates) -> tuple[Floats, Floats]:
    return climate.highs(calendar.year_parts(dates)), climate.rain(calendar.year_parts(dates))


def _levels(days: weather.WeatherDays, site_year: SiteYear, library: Library) -> Floats:
    on_foot = site_year.days.mode != "bicycle"
    return weather.levels(days, on_foot, on_foot * site_year.settings.part_district, library.constants.weather)


def _described(date: np.datetime64, high: float, rain: float, note: str) -> str:
    known = []
    if np.isfinite(high):
        known.append(f"high {high:.0f} °C")
    if np.isfinite(rain):
        known.append(f"{rain:.3g} mm of rain")
    noted = f"noted as {quoted(note)}" if note else "not known"
    return f"{written_date(pd.Timestamp(date))}: {', '.join(known) or noted}"


def _year_note(year: int, level: float) -> str:
    if abs(level - 1) < 0.015:
        return f"For travel, the weather of {year} was about as usual."
    more = "more" if level > 1 else "fewer"
    return f"The weather of {year} brought about {abs(level - 1):.0%} {more} trips than a usual year's would."
