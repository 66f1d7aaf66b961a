"""The place settles the calendar."""

import math

import numpy as np
import pandas as pd
import pytest

from core.base import days_off, towns
from core.base.errors import InputError
from core.base.questions import NeedsAnswerError
from core.base.settings import Settings
from core.summaries.tables import estimates_table
from tests import made

SEATTLE, MUENSTER, SYDNEY = (
    {"latitude": latitude, "longitude": longitude}
    for latitude, longitude in ((47.61, -122.33), (51.96, 7.63), (-33.87, 151.21))
)


def morning(date, site="A", count=200):
    return site, "bicycle", f"{date} 07:00", 120, count


def figure(date, method="best", site=None, **settings):
    analysis = made.analysis(made.counts(morning(date)), sites={"A": site} if site else {}, **settings)
    return analysis.estimates.by_method(analysis.keys[0], method)


@pytest.mark.parametrize(
    ("text", "country", "zone"),
    [
        ("Tucson, AZ", "US-AZ", "America/Phoenix"),
        ("portland maine", "US-ME", "America/New_York"),
        ("St. Paul, MN, USA", "US-MN", "America/Chicago"),
        ("Montreal, QC", "CA-QC", "America/Toronto"),
        ("München", "DE-BY", "Europe/Berlin"),
        ("Augsburg", "DE-Augsburg", "Europe/Berlin"),
        ("Perth, Australia", "AU-WA", "Australia/Perth"),
        ("55.95, -3.19", "GB-SCT", "Europe/London"),
    ],
)
def test_a_town_gives_its_holidays_and_time_zone(text, country, zone):
    town = towns.town_named(text)
    assert (days_off.code_at(town), town.timezone) == (country, zone)
    assert towns.town_named(town.in_full) == town


@pytest.mark.parametrize("name", ["Portland", "Springfield", "Münster, Germany"])
def test_towns_of_one_name_are_asked_about_and_each_answer_settles_it(name):
    with pytest.raises(NeedsAnswerError) as asked:
        Settings(place=name)
    choices = asked.value.question.choices
    assert len({towns.town_named(choice.label) for choice in choices}) == len(choices) > 1


@pytest.mark.parametrize("text", ["Nowhereville", "Tucson, Ohio", "95.0, 10.0", "", ".*"])
def test_an_unknown_town_is_refused(text):
    with pytest.raises(InputError, match="No town"):
        Settings(place=text)


def test_each_site_has_the_holidays_and_seasons_of_its_own_coordinates():
    sites = {"A": SEATTLE, "B": MUENSTER, "C": SYDNEY}
    table = estimates_table(made.analysis(made.counts(*(morning("2023-07-04", site) for site in sites)), sites=sites))
    alone = [
        figure("2023-07-04", place=town).aadt
        for town in ("Seattle", "Münster, North Rhine-Westphalia", "Sydney, Australia")
    ]
    assert table["aadt"].to_list() == pytest.approx(alone, rel=0.01, nan_ok=True)
    assert math.isnan(alone[0])
    assert alone[1] < alone[2]


def test_a_town_places_the_sites_without_coordinates_and_what_the_user_sets_wins():
    assert (
        figure("2023-07-04", place="Münster, North Rhine-Westphalia").aadt == figure("2023-07-04", site=MUENSTER).aadt
    )
    assert figure("2023-07-04", site=MUENSTER, place="Tucson").site_year.settings.country == "DE-NW"
    assert figure("2023-07-04", site=MUENSTER, country="US").site_year.settings.country == "US"
    assert figure("2023-07-04", site=SYDNEY, hemisphere="north").site_year.settings.hemisphere == "north"
    assert "the holidays of the United States" in " ".join(figure("2023-07-04").working.notes)


def test_a_site_without_coordinates_goes_with_the_others_unless_they_disagree():
    counts = made.counts(*(morning("2023-06-06", site) for site in "ABC"))
    settings = made.analysis(counts, sites={"A": SYDNEY}).sites.places.settings_at("C")
    assert (settings.country, settings.hemisphere) == ("AU-NSW", "south")
    found = made.analysis(counts, sites={"A": SYDNEY, "B": SEATTLE}).estimates.chosen(("C", "bicycle", 2023))
    assert not found.has_figure
    assert found.working.questions[0].is_about_place


def test_a_placed_site_without_counts_says_nothing_of_the_others():
    analysis = made.analysis(made.counts(morning("2023-06-06")), sites={"Removed": SYDNEY})
    assert analysis.estimates.chosen(analysis.keys[0]).aadt == figure("2023-06-06").aadt


def test_a_country_without_its_region_keeps_what_most_of_it_keeps_and_asks_about_the_rest():
    assert "Victoria Day" in figure("2023-05-22", country="CA").working.notes[0]
    corpus_christi = figure("2023-06-08", country="DE")
    assert not corpus_christi.has_figure
    assert {"--country DE-BY", "--country DE-BE"} <= {own.option for own in corpus_christi.working.questions[0].choices}
    assert "Corpus Christi" in figure("2023-06-08", country="DE", site=MUENSTER).working.notes[0]
    assert figure("2023-06-08", country="DE-BE").has_figure


def test_a_site_on_a_border_is_asked_about_only_on_a_day_that_the_two_sides_keep_differently():
    bridge = {"latitude": 48.575, "longitude": 7.785}
    assert figure("2023-07-13", site=bridge).has_figure
    assert {own.label for own in figure("2023-07-14", site=bridge).working.questions[0].choices} == {"DE-BW", "FR-6AE"}


@pytest.mark.parametrize("method", ["best", "nbpd"])
def test_the_weekend_in_israel_is_friday_and_saturday(method):
    for theirs, ours in (("11", "12"), ("09", "10"), ("10", "11")):
        assert figure(f"2023-06-{theirs}", method, country="IL").aadt == pytest.approx(
            figure(f"2023-06-{ours}", method).aadt, rel=0.02
        )


@pytest.mark.parametrize("date", ["2023-10-09", "2023-11-10"], ids=["Columbus Day", "Veterans Day"])
@pytest.mark.parametrize("method", ["best", "nbpd"])
def test_a_holiday_that_most_people_work_is_not_a_sunday(date, method):
    found, usual = (figure(day, method, SEATTLE) for day in (date, f"{pd.Timestamp(date) - pd.Timedelta(weeks=1):%F}"))
    if found.has_figure:
        assert found.range.low < usual.aadt < found.range.high
        assert 0.9 < found.aadt / usual.aadt < 1.7
    else:
        reasons = {"nbpd": "holiday that many people work", "best": "Only part of a holiday"}
        assert reasons[method] in found.working.notes[0]


@pytest.mark.parametrize(("date", "shape"), [("2023-07-04", made.COMMUTE), ("2023-06-08", made.LEISURE)])
def test_counters_show_which_days_are_off_whatever_the_calendar_says(date, shape):
    counters = pd.concat(made.counter(site, 3, seed=n) for n, site in enumerate("BCD"))
    counters.loc[counters["start"].dt.normalize() == date, "count"] = np.random.default_rng(0).poisson(
        np.tile(4 * shape, 3)
    )
    when = made.analysis(counters).reference.towns("bicycle", 2023)[0].counters.day_types
    assert when.is_off[pd.Timestamp(date).day_of_year - 1] == (shape is made.LEISURE)


def test_daily_and_monthly_factors_leave_a_holiday_out():
    counters, year = made.counter("P", 3), made.counter(seed=5)
    assert math.isnan(made.only_estimate(made.cut(year, "2023-09-04", "2023-09-05"), "tmg", counters).aadt)
    with_it, without = (made.cut(year, first, "2023-09-08") for first in ("2023-09-04", "2023-09-05"))
    assert made.only_estimate(with_it, "tmg", counters).aadt == made.only_estimate(without, "tmg", counters).aadt


def test_a_site_on_a_street_is_not_taken_for_a_path():
    assert (
        figure("2023-06-06", "nbpd", {"road_class": "arterial"}).aadt
        == figure("2023-06-06", "nbpd", facility="ped").aadt
    )
    assert figure("2023-06-06", "nbpd", {"road_class": "Shared-use path"}).aadt == figure("2023-06-06", "nbpd").aadt


def test_daily_factors_are_not_used_on_a_state_holiday_that_no_counter_has_seen():
    site = made.counter(seed=5)
    shorts = [made.cut(site, "2023-06-12", "2023-06-13", "Kamehameha"), made.cut(site, "2023-06-13", "2023-06-14")]
    analysis = made.analysis(pd.concat(shorts), made.counter(), country="US-HI")
    assert {key[0]: analysis.estimates.by_method(key, "tmg").has_figure for key in analysis.keys} == {
        "Kamehameha": False,
        "S": True,
    }
