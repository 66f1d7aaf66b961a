from core.checks import CleanCounts, RawCounts
from core.counts import as_counts
from tests.core.checks.records import daily, findings, period, set_to, summary
from tests.made import counter


def with_busy_days(*days):
    table = daily(counter())
    for n, day in enumerate(days):
        table = set_to(table, day, f"{day} 23:59", 5000 + n)
    return table


def test_a_doubt_that_cannot_move_the_year_is_not_asked_about_and_teaches_nothing():
    raw = RawCounts(as_counts(with_busy_days("07-05")))
    (found,) = raw.findings
    assert (found.rule, found.action, found.question) == ("spike", "flagged", "")
    clean = CleanCounts(raw)
    assert len(clean.series["A", "bicycle"].dates) == 365
    assert len(clean.certain["A", "bicycle"].dates) == 364


def test_the_same_doubt_is_asked_about_in_a_shorter_record():
    table = with_busy_days("07-05")
    (found,) = findings(table[period(table, "06-01", "08-01")])
    assert found.question


def test_small_doubts_are_asked_about_once_they_add_up():
    found = findings(with_busy_days("06-07", "06-21", "07-05", "07-19"))
    assert sorted(bool(spike.question) for spike in found) == [False, True, True, True]


def test_spikes_within_a_week_are_one_question():
    assert summary(with_busy_days("07-04", "07-06", "07-11")) == [("spike", "flagged", "07-04", "07-12")]
