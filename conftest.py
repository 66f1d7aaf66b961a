"""What the examples in docstrings may use without importing it."""

import pandas as pd
import pytest

from core.base.places import Places
from core.base.settings import Settings
from core.counts.hourly import by_day
from core.counts.table import as_counts
from core.factors.site_year import site_year_of


def example_site_year(*intervals, **settings):
    """One site's bicycles, from each interval's start, minutes and count."""
    rows = pd.DataFrame(intervals, columns=["start", "minutes", "count"]).assign(site="Elm St", mode="bicycle")
    ((year, days),) = by_day(as_counts(rows))["Elm St", "bicycle"].by_year.items()
    return site_year_of(days, year, Places({}, Settings(**settings)), "unknown")


@pytest.fixture(autouse=True)
def _examples(doctest_namespace):
    doctest_namespace["example_site_year"] = example_site_year
