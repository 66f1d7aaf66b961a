import pytest

from tests import made


def morning(date, count=40):
    return ("S", "bicycle", f"{date} 07:00", 120, count)


@pytest.mark.parametrize(
    ("date", "name"),
    [("2023-07-04", "Independence Day"), ("2023-01-16", "Martin Luther King"), ("2022-12-25", "Christmas Day")],
)
def test_part_of_a_holiday_has_no_figure_and_says_why(date, name):
    found = made.only_estimate(made.counts(morning(date)), "best")
    assert not found.has_figure
    assert name in found.working.notes[0]
    assert "count again on an ordinary day" in found.working.notes[0]


def test_a_site_with_ordinary_days_is_estimated_from_those():
    alone = made.only_estimate(made.counts(morning("2023-07-11", 200)), "best")
    both = made.only_estimate(made.counts(morning("2023-07-04"), morning("2023-07-11", 200)), "best")
    assert both.range == pytest.approx(alone.range)
    assert "Independence Day" in " ".join(both.working.notes)


def test_only_a_counter_that_counted_the_holiday_gives_its_morning_a_figure():
    counts = made.counts(morning("2023-07-04"))
    counter = made.counter("P", 3)
    with_a_gap = counter[~made.during(counter, "2023-07-03", "2023-07-06")]
    assert made.only_estimate(counts, "best", counter).has_figure
    assert not made.only_estimate(counts, "best", with_a_gap).has_figure
    assert not made.only_estimate(counts, "best", made.counter("P", 3, 2022)).has_figure


def test_a_whole_holiday_and_the_published_tables_keep_their_figures():
    assert made.only_estimate(made.cut(made.counter(), "2023-07-04", "2023-07-05"), "best").has_figure
    assert made.only_estimate(made.counts(morning("2023-07-04")), "nbpd").has_figure
