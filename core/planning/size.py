"""How many sites to count."""

import math
from typing import NamedTuple

METHOD = "WSDOT, A Guidebook for When and Where to Count (2017), chapters 3 to 5"
CYCLE_YEARS = 3
MILES_TO_A_SITE = 10
PEOPLE_TO_A_SITE = 15_000


class Size(NamedTuple):
    sites_per_year: int | None
    sites_per_cycle: int | None
    nbpd_sites: int | None


def size(miles: float | None, population: int | None = None) -> Size:
    """How many sites to count, by the guidebook's Table 1 and by NBPD's rule (Roanoke report, section 3.3).

    >>> size(1677, 97_032)
    Size(sites_per_year=167, sites_per_cycle=501, nbpd_sites=7)
    """
    each_year = max(1, math.floor(miles / MILES_TO_A_SITE)) if miles else None
    by_people = math.ceil(population / PEOPLE_TO_A_SITE) if population else None
    return Size(each_year, each_year and CYCLE_YEARS * each_year, by_people)
