"""What a project has to count, and in how many places (the guidance's Tables 1 to 3, and section 3)."""

import math
from typing import NamedTuple

FIELD_COUNT = (
    "Count for a whole week, day and night, by machine or from video. Or count by hand for at least six hours: "
    "7 to 9 am and 4 to 6 pm on a Tuesday, Wednesday or Thursday (all three is better), and 11 am to 1 pm on a "
    "weekend day. Use a place's own busiest hours if they differ."
)
TALLY = (
    "At each school, ask every class how pupils came and will go home, on two days of one week, or survey the "
    "parents. Counts on the street are allowed instead."
)
SURVEY = (
    "Survey or model the community's travel, with Caltrans's approval of the method beforehand. Counts on the street "
    "are allowed instead."
)
OPTIONAL = "No counts are required. You may still count, to know today's use."


class Kind(NamedTuple):
    title: str
    advice: str
    is_built: bool = False
    has_schools: bool = False
    has_tallies: bool = False


KINDS = {
    "infrastructure": Kind("Infrastructure", FIELD_COUNT, is_built=True),
    "school-infrastructure": Kind("Safe Routes to School: infrastructure", FIELD_COUNT, True, True),
    "school-program": Kind("Safe Routes to School: non-infrastructure", TALLY, False, True, True),
    "school-both": Kind("Safe Routes to School: both", f"{FIELD_COUNT} {TALLY}", True, True, True),
    "community": Kind("Community-wide non-infrastructure", SURVEY),
    "community-both": Kind("Infrastructure with a community-wide program", f"{FIELD_COUNT} {SURVEY}", is_built=True),
    "plan": Kind("Plan", OPTIONAL),
    "quick-build": Kind("Quick build", OPTIONAL),
}
SIZES = ("small", "medium", "large")
# Corridors or intersections to a location, the most locations, and centerline miles to a location.
TABLE_2 = {"medium": (2, 3, 20), "large": (1, 7, 10)}


class Locations(NamedTuple):
    """By each rule. None where the rule does not apply, or lacks its input."""

    by_corridors: int | None
    by_miles: int | None

    @property
    def fewest(self) -> int | None:
        """The fewest locations that satisfy either rule."""
        return min(filter(None, self), default=None)


def locations(size: str, corridors: int | None = None, miles: float | None = None, schools: int = 0) -> Locations:
    """How many locations to count: rounded up and capped, but never fewer than one at each school.

    >>> locations("medium", corridors=4, miles=25)
    Locations(by_corridors=2, by_miles=2)
    """
    least = max(1, schools)
    if size == "small":
        return Locations(least, None)
    corridors_each, most, miles_each = TABLE_2[size]
    return Locations(
        max(least, min(most, math.ceil(corridors / corridors_each))) if corridors else None,
        max(least, min(most, math.ceil(miles / miles_each))) if miles else None,
    )
