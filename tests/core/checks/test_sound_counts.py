import numpy as np
import pandas as pd
import pytest

from core.checks.finding import findings_table
from core.checks.raw_counts import RawCounts
from core.checks.rules import neighbours
from core.counts.table import as_counts, no_counts
from tests.core.checks.records import daily, findings, others, scaled, set_to, two_way, verdicts
from tests.made import counter


@pytest.mark.parametrize("commute", [True, False])
@pytest.mark.parametrize("level", [0.1, 1, 30])
def test_a_sound_counter_has_no_findings(level, commute):
    table = counter(level=level, commute=commute)
    assert findings(table) == findings(daily(table)) == []


@pytest.mark.parametrize("hours", [2, 8, 24, 168])
def test_sound_short_counts_have_no_findings(hours):
    rng, year = np.random.default_rng(hours), counter()
    firsts = 24 * rng.integers(350, size=150) + 7
    table = year.iloc[(firsts[:, None] + np.arange(hours)).ravel()].assign(site=np.repeat(np.arange(150), hours))
    table["count"] = rng.poisson(table["count"] * np.repeat(np.exp(rng.uniform(-6, 2, 150)), hours))
    assert findings(*two_way(table), year.assign(direction="")) == []


def test_no_counts_give_an_empty_table():
    table = findings_table(RawCounts(no_counts()).findings)
    assert table.empty
    assert list(table) == ["site", "mode", "start", "end", "rule", "action", "message", "question"]


def test_quarter_hours_are_judged_as_hours_are():
    table = set_to(counter(), "06-14 06:00", "06-14 19:00", 0)
    quarters = [
        table.assign(start=table["start"] + pd.Timedelta(minutes=15 * n), minutes=15, count=(table["count"] + n) // 4)
        for n in range(4)
    ]
    assert findings(*quarters) == findings(table)


def test_checking_leaves_the_counts_as_they_were():
    raw = RawCounts(as_counts(set_to(counter(), "05-02", "05-05", 37)))
    before = raw.series["A", "bicycle"].count.copy()
    assert raw.findings
    assert (raw.series["A", "bicycle"].count == before).all()


def test_a_counter_has_neighbours_when_there_are_too_many_to_try(monkeypatch):
    monkeypatch.setattr(neighbours, "CANDIDATES", 3)
    assert verdicts(*(scaled(own, "03-15", "06-01", 0.4) for own in [counter(), *others()])) == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(40))
def test_any_record_gives_sensible_findings_and_no_warning(seed):
    rng, tables = np.random.default_rng(seed), []
    for site in "ABC":
        minutes, size = rng.choice([15, 60, 60, 120, 1440, 1440, 10080]), rng.choice([1, 5, 30, 100, 500, 2000])
        size = min(size, 800 * 1440 // minutes)
        count = rng.poisson(rng.choice([0.01, 1, 300]), size).astype(float)
        for value in rng.choice([0, 0, 0.1, 7, 1e6, np.nan, np.nan], rng.integers(6)):
            count[rng.integers(size) :][: rng.choice([1, 10, 60, 400])] = value
        start = pd.Timestamp("2023") + pd.to_timedelta(rng.choice([0, 30, 600, 10**5]) + minutes * np.arange(size), "m")
        table = pd.DataFrame({"site": site, "mode": "bicycle", "start": start, "minutes": minutes, "count": count})
        table = table[rng.random(size) < rng.choice([0.3, 0.95, 1, 1])].dropna()
        tables += [table.assign(direction="in"), table.assign(direction="out", count=table["count"] * rng.integers(3))]
    for found in findings(*tables):
        assert found.start < found.end
        assert not {"nan", "none", "inf", "infinite"} & set(found.message.replace(".", " ").split())
