"""What kind of day each date is at a place: its weekday, its season, and how far it is a day off."""

import datetime as dt
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache

import numpy as np

from ..base import SATURDAY, TAKEN_OFF, WORKED, Dates, Flags, Floats, Ints, calendar, days_off

SEASONS = ("winter", "between", "summer")
SEASON_OF_MONTH = np.array([0, 0, 1, 1, 2, 2, 2, 2, 2, 1, 0, 0])  # north of the equator
DAY_KINDS = (*calendar.WEEKDAYS, "Holiday", "Year's end", "Christmas Day")
HOLIDAY = 7
YEARS_END = 8
CHRISTMAS = 9


@dataclass(frozen=True)
class DayTypes:
    """What the calendar says of some dates. `weekday`, `off` and `doubt` are as in `WorkingYear`.

    `feast` is the kind of a day at the year's end, and otherwise 0. `months` spreads each date over its two nearest
    northern months.
    """

    weekday: Ints
    off: Floats
    doubt: Floats
    feast: Ints
    season: Ints
    month: Ints
    months: Floats

    def __getitem__(self, rows: Ints | Flags) -> "DayTypes":
        return DayTypes(*(array[rows] for array in self.arrays))

    @property
    def arrays(self) -> list[np.ndarray]:
        return [getattr(self, part.name) for part in fields(self)]

    @cached_property
    def day_mix(self) -> Floats:
        """[date, season × kind]: the kinds that each date is made of. A holiday is partly its weekday."""
        off = self.off * (self.weekday < SATURDAY) * (self.feast == 0)
        return self._mix(len(DAY_KINDS), np.where(self.feast > 0, self.feast, self.weekday), HOLIDAY, off)

    @cached_property
    def hour_mix(self) -> Floats:
        """[date, season × day off]: how far each date has the hours of a working day, and of a day off."""
        return self._mix(2, 0, 1, self.off)

    def _mix(self, kinds: int, plain: Ints | int, resting: int, off: Floats) -> Floats:
        mix = np.zeros((len(off), len(SEASONS), kinds))
        dates = np.arange(len(off))
        mix[dates, self.season, resting] = off
        mix[dates, self.season, plain] += 1 - off
        return mix.reshape(len(off), len(SEASONS) * kinds)

    @property
    def is_off(self) -> Flags:
        return self.off >= 0.5

    @property
    def kind(self) -> Ints:
        """Each date's place in DAY_KINDS."""
        is_holiday = (self.weekday < SATURDAY) & (self.off >= WORKED)
        return np.where(self.feast > 0, self.feast, np.where(is_holiday, HOLIDAY, self.weekday))

    @property
    def is_half_off(self) -> Flags:
        return (self.off >= WORKED) & (self.off < TAKEN_OFF)


@lru_cache(256)
def _day_types_in(year: int, country: str, hemisphere: str) -> DayTypes:
    dates = calendar.days_of(year)
    feast = np.zeros(len(dates), np.int64)
    if dt.date(year, 12, 25) in days_off.holiday_names(country, year):
        feast[-8:] = YEARS_END
        feast[0] = YEARS_END
        feast[-7] = CHRISTMAS
    month = calendar.northern_month(calendar.month(dates), hemisphere)
    at = (np.arange(len(dates)) + 0.5) * 12 / len(dates) - 0.5 + (6 if hemisphere == "south" else 0)
    months = np.maximum(0, 1 - np.abs((at[:, None] - np.arange(12) + 6) % 12 - 6))
    return DayTypes(*days_off.working_year(country, year), feast, SEASON_OF_MONTH[month], month, months)


def day_types_of(dates: Dates, country: str, hemisphere: str) -> DayTypes:
    """For dates in order."""
    years = calendar.year(dates)
    into_year = (dates - dates.astype("datetime64[Y]")).astype(np.int64)
    parts = [_day_types_in(y, country, hemisphere)[into_year[years == y]] for y in range(years[0], years[-1] + 1)]
    return (
        parts[0]
        if len(parts) == 1
        else DayTypes(*map(np.concatenate, zip(*(part.arrays for part in parts), strict=True)))
    )
