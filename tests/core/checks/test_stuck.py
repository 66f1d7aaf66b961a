from tests.core.checks.records import daily, period, set_to, summary, verdicts
from tests.made import counter


def test_a_stuck_counter_is_excluded():
    assert summary(set_to(counter(), "05-02", "05-05", 37)) == [("stuck", "excluded", "05-02", "05-05")]


def test_four_equal_days_are_enough_at_a_busy_site():
    assert summary(set_to(daily(counter()), "05-02", "05-06", 901)) == [("stuck", "excluded", "05-02", "05-06")]


def test_a_few_small_equal_counts_are_chance():
    assert summary(set_to(counter(), "05-02", "05-02 05:00", 2)) == []
    assert summary(set_to(daily(counter(level=0.005)), "05-02", "05-06", 4)) == []


def test_days_filled_in_one_after_another_are_one_episode():
    table = set_to(set_to(counter(), "05-02", "05-03", 37), "05-03", "05-04", 41)
    assert summary(table) == [("stuck", "excluded", "05-02", "05-04")]


def test_a_total_shared_out_evenly_is_kept_as_a_total():
    table = set_to(counter(), "05-02", "05-03", 37)
    assert verdicts(table[period(table, "05-02", "05-03")]) == [("shared-total", "flagged")]


def test_a_counter_stuck_for_most_of_its_record_is_excluded():
    assert summary(set_to(counter(), "03-01", "12-31 23:59", 7)) == [("stuck", "excluded", "03-01", "01-01")]
