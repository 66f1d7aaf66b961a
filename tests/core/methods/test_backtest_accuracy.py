"""The README's headline, on the Auckland counters that ship with Screenline."""

import pytest

import core
from core.base import DATA

# The README's mean absolute errors with local counters, in percent, which it rounds.
HEADLINE = {"2h": 20, "8h": 13, "day": 14, "week": 10}


@pytest.fixture(scope="module")
def scores():
    folder = DATA / "examples" / "auckland"
    counts = core.read_counts(folder / "counters.csv.gz")
    sites = core.read_sites(folder / "sites.csv")
    return core.backtest_methods(counts, sites, core.Settings(facility="ped")).set_index(["method", "count"])


@pytest.mark.parametrize("count", HEADLINE)
def test_the_error_is_within_the_headline(scores, count):
    best = scores.loc["best", count]
    assert best["answered"] == 100
    assert best["mape"] < HEADLINE[count] + 0.5
    assert best["mape"] < scores.loc["nbpd", count]["mape"]
    assert best["ratio"] == pytest.approx(1, abs=0.07)


def test_the_ranges_hold_about_four_truths_in_five(scores):
    best = scores.loc["best"]
    assert 74 < best["covered"].mean() < 88
    assert best["covered"].min() > 68
