"""What the examples in docstrings may use without importing it."""

import pandas as pd
import pytest

from core.base.places import Places
from core.base.settings import Settings
from core.counts.hourly import by_day
from core.counts.table import as_counts
from core.factors.site_year import site_year_of
from tests import made


def example_counts(*intervals):
    """One site's bicycles, from each interval's start, minutes and count."""
    return pd.DataFrame(intervals, columns=["start", "minutes", "count"]).assign(site="Elm St", mode="bicycle")


def example_counter(site="Bridge"):
    """The year 2023 at a made-up permanent counter, which has about 900 bicycles a day."""
    return made.counter(site)


def example_site_year(*intervals, **settings):
    ((year, days),) = by_day(as_counts(example_counts(*intervals)))["Elm St", "bicycle"].by_year.items()
    return site_year_of(days, year, Places({}, Settings(**settings)), "unknown")


@pytest.fixture(autouse=True)
def _examples(doctest_namespace):
    doctest_namespace.update(
        {helper.__name__: helper for helper in (example_counts, example_counter, example_site_year)}
    )
