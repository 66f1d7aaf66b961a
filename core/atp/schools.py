"""Student travel tallies (the guidance's Appendix A)."""

import datetime as dt
from typing import NamedTuple

from ..base import InputError, entries, quoted
from .guidance import SIDES

TRIPS = {"am": "to school", "pm": "home"}
WAYS = {"pedestrian": "walk", "bicycle": "cycle"}


class SchoolTally(NamedTuple):
    """`shares` has each mode's share of the trips to school and home. `answers` is the mean day's, where known."""

    school: str
    side: str
    enrolled: int
    shares: dict[str, tuple[float, float]]
    days: tuple[dt.date, ...] = ()
    answers: float | None = None

    def pupils(self, mode: str) -> float:
        """The pupils who travel by a mode: the enrollment times the mean of its shares to school and home.

        >>> round(SchoolTally("Oak", "before", 715, {"pedestrian": (0.59, 0.70)}).pupils("pedestrian"))
        461
        """
        return self.enrolled * sum(self.shares[mode]) / 2


def from_percentages(row: entries.Row) -> SchoolTally:
    shares = {
        (way, when): entries.share(row.get(f"{way}_{when}"), f"{way.capitalize()} {trip}")
        for way in WAYS.values()
        for when, trip in TRIPS.items()
    }
    return _tally(row, shares)


def from_hands(row: entries.Row) -> SchoolTally:
    """A school's tally from the hands raised, added up over the classes and both days."""
    asked = {when: entries.at_least_one(row.get(f"asked_{when}"), f"Answers {trip}") for when, trip in TRIPS.items()}
    shares = {
        (way, when): entries.whole(row.get(f"{way}_{when}"), f"{way.capitalize()} {trip}") / asked[when]
        for way in WAYS.values()
        for when, trip in TRIPS.items()
    }
    tally = _tally(row, shares)
    if (most := max(asked.values())) > 2 * tally.enrolled:
        raise InputError(f"{tally.enrolled:,} pupils cannot give {most:,} answers in two days. Check both numbers.")
    return tally._replace(answers=sum(asked.values()) / 4)


def _tally(row: entries.Row, shares: dict[tuple[str, str], float]) -> SchoolTally:
    for when, trip in TRIPS.items():
        if (both := shares["walk", when] + shares["cycle", when]) > 1 + 1e-9:
            raise InputError(f"Walking and cycling make {both:.0%} of the trips {trip}. They cannot pass 100%.")
    if (side := entries.filled(row.get("side"), "Before or after").lower()) not in SIDES:
        raise InputError(f"Before or after cannot be {quoted(side)}. Choose one of the two.")
    days = {entries.date(row[name], f"Day {n}") for n, name in enumerate(("day_1", "day_2"), 1) if row.get(name)}
    return SchoolTally(
        entries.filled(row.get("school"), "School"),
        side,
        entries.at_least_one(row.get("enrolled"), "Enrolled"),
        {mode: (shares[way, "am"], shares[way, "pm"]) for mode, way in WAYS.items()},
        tuple(sorted(days)),
    )
