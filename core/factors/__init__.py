"""What the methods learn from: annual averages, permanent counters, factor groups and sampled sites."""

from . import annual, factor_groups
from .annual import CELLS, weekday_means
from .counter_year import CounterFits, CounterYear, group_name
from .counters import FEWEST_DAYS, twelve_months
from .daily_weather import CountWeather, DailyWeather
from .factor_groups import FEWEST_COUNTERS, KINDS, PERIODS, Factors, Group
from .reference_data import ReferenceData
from .samples import Samples
from .site_year import SiteYear, site_year_of
from .working import FACTORS, LISTED_DAYS, AssumedProfile, Basis, Calculation, Expansion, Mean, Step

__all__ = [
    "CELLS",
    "FACTORS",
    "FEWEST_COUNTERS",
    "FEWEST_DAYS",
    "KINDS",
    "LISTED_DAYS",
    "PERIODS",
    "AssumedProfile",
    "Basis",
    "Calculation",
    "CountWeather",
    "CounterFits",
    "CounterYear",
    "DailyWeather",
    "Expansion",
    "Factors",
    "Group",
    "Mean",
    "ReferenceData",
    "Samples",
    "SiteYear",
    "Step",
    "annual",
    "factor_groups",
    "group_name",
    "site_year_of",
    "twelve_months",
    "weekday_means",
]
