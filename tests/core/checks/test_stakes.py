from core.checks import CleanCounts, RawCounts
from core.counts import as_counts
from tests.core.checks.records import findings, period, scaled
from tests.made import counter


def with_busy_days(*days):
    """A year with an event from 10 am to 3 pm on each of some days, which adds about 1.4% to it."""
    table = counter()
    for day in days:
        table = scaled(table, f"{day} 10:00", f"{day} 15:00", 20)
    return table


def test_a_doubt_that_cannot_move_the_year_is_not_asked_about_and_teaches_nothing():
    raw = RawCounts(as_counts(with_busy_days("07-05")))
    (found,) = raw.findings
    assert (found.rule, found.action, found.question) == ("spike", "flagged", None)
    clean = CleanCounts(raw)
    assert clean.series["A", "bicycle"].is_whole.sum() == 365
    assert clean.certain["A", "bicycle"].is_whole.sum() == 364


def test_the_same_doubt_is_asked_about_in_a_shorter_record():
    table = with_busy_days("07-05")
    (found,) = findings(table[period(table, "06-01", "08-01")])
    assert found.question


def test_small_doubts_are_asked_about_once_they_add_up():
    found = findings(with_busy_days("06-07", "06-21", "07-05", "07-19"))
    assert sorted(bool(spike.question) for spike in found) == [False, True, True, True]


def test_spikes_within_a_week_are_one_question():
    (found,) = findings(with_busy_days("07-04", "07-06", "07-11"))
    assert (found.start.day, found.end.day, found.action) == (4, 11, "flagged")
    assert found.question
