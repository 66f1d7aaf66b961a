import numpy as np
import pandas as pd
import pytest

import core
from core.base import towns
from core.base.climate import climate_at
from core.base.settings import Settings
from core.methods import wsdot
from core.summaries.counted_profiles import years_compared
from tests import made

pytestmark = pytest.mark.filterwarnings("ignore:.*It gives the weather of")

WET_TUESDAY = "2023-06-06"


def day(date=WET_TUESDAY, mode="bicycle", count=600):
    return made.counts(("S", mode, date, 1440, count))


def best(counts, **settings):
    return made.only_estimate(counts, "best", **settings)


def season(date, place, mode="bicycle"):
    return next(step.value for step in best(day(date, mode), place=place).working.steps if step.what == "Time of year")


def width(found):
    return found.range.high / found.range.low


def usual_weather(place="Seattle", warmer=0):
    """A year of usual highs, with rain on every third day."""
    dates = pd.date_range("2023-01-01", "2023-12-31")
    highs = climate_at(towns.town_named(place).position).highs(np.arange(365) / 365) + warmer
    return pd.DataFrame({"date": dates, "tmax_c": highs.round(1), "precip_mm": np.where(np.arange(365) % 3 == 1, 5, 0)})


def with_weather(counts, weather, place="Seattle", **more):
    return core.estimate(counts, settings=Settings(place=place), weather=weather, **more).iloc[0]


def rained(weather, mm):
    return weather.assign(precip_mm=weather["precip_mm"].mask(weather["date"] == WET_TUESDAY, mm))


def test_july_is_the_high_season_in_the_snow_and_the_low_one_in_the_desert_and_the_south():
    july = {
        town: season("2023-07-12", town, "pedestrian" if "AZ" in town else "bicycle")
        for town in ("Montréal, QC", "Seattle", "Phoenix, AZ", "Hobart, Australia")
    }
    assert july["Montréal, QC"] > 1.55 > july["Seattle"] > 1.2
    assert july["Phoenix, AZ"] < 0.6 < july["Hobart, Australia"] < 0.9


def test_the_tropics_have_little_season_and_a_wider_range():
    assert all(0.8 < season(f"2023-{month:02}-15", "Singapore") < 1.15 for month in range(1, 13))
    week = made.cut(made.counter(), "2023-06-06", "2023-06-13")
    singapore, seattle = best(week, place="Singapore"), best(week, place="Seattle")
    assert width(singapore) > 1.08 * width(seattle)
    assert "range is wider" in " ".join(singapore.working.notes)
    assert "climate of Seattle: highs from 8 °C" in " ".join(seattle.working.notes)


def test_with_no_town_the_zone_stands_in_and_the_range_is_wider():
    assert best(day(), climate="long-winter").aadt < best(day()).aadt < best(day(), climate="hot-summer").aadt
    assert width(best(day())) > width(best(day(), place="Portland, OR"))


def test_a_chosen_zone_applies_to_nbpd_alone_and_the_place_proposes_one():
    def nbpd(**settings):
        return made.only_estimate(day("2023-07-12"), "nbpd", **settings).aadt

    assert nbpd(place="Tucson, AZ") == nbpd(climate="hot-summer") != nbpd()
    assert nbpd(place="Tucson, AZ", climate="moderate") == nbpd()
    assert best(day(), place="Tucson, AZ", climate="long-winter").aadt == best(day(), place="Tucson, AZ").aadt


@pytest.mark.parametrize(
    ("town", "region"),
    [
        ("Seattle", "puget-lowland"),
        ("Olympia, WA", "puget-lowland"),
        ("Spokane, WA", "eastern-washington"),
        ("Yakima, WA", "eastern-washington"),
        ("Aberdeen, WA", "coast-range"),
        ("Cle Elum, WA", "cascades"),
        ("Portland, OR", None),
    ],
)
def test_the_wsdot_region_follows_from_the_place(town, region):
    evening = made.counts(("S", "bicycle", "2023-09-12 16:00", 120, 200))
    found = made.only_estimate(evening, "wsdot", place=town, pattern="mixed")
    assert wsdot.region_at(found.site_year.place) == region
    np.testing.assert_equal(found.aadt, made.only_estimate(evening, "wsdot", region=region, pattern="mixed").aadt)


def test_who_uses_it_moves_a_sunday_count():
    sunday = made.counts(("S", "bicycle", "2023-06-11 12:00", 120, 100))
    figures = [best(sunday, place="Seattle", used_by=who).aadt for who in ("commuters", "mix", "recreation")]
    assert figures[0] > 1.1 * figures[1] > 1.2 * figures[2]
    january = day("2023-01-11", "pedestrian")
    on_a_path = best(january, place="Boston, MA", facility="path")
    assert best(january, place="Boston, MA", used_by="shoppers").aadt < on_a_path.aadt


def test_a_wet_day_is_scaled_up_and_the_note_says_by_how_much():
    dry, wet = (with_weather(day(), rained(usual_weather(), mm)) for mm in (0, 20))
    blind = with_weather(day(), None)
    assert dry["aadt"] < blind["aadt"] < wet["aadt"] / 1.25
    assert f"20 mm of rain), the count was scaled up by {wet['aadt'] / blind['aadt'] - 1:.0%}" in wet["note"]
    assert wet["high"] / wet["low"] < blind["high"] / blind["low"]


def test_a_warm_year_is_told_from_a_usual_one():
    assert "more trips than a usual year" in with_weather(day(), usual_weather(warmer=3))["note"]
    assert "fewer trips than a usual year" in with_weather(day(), usual_weather(warmer=-3))["note"]


def test_local_counters_outrank_the_weather():
    counters = pd.concat(made.counter(site, seed=n) for n, site in enumerate("BC"))
    figures = [with_weather(day(), weather, counters=counters) for weather in (None, rained(usual_weather(), 20))]
    assert figures[0]["aadt"] == figures[1]["aadt"]


@pytest.mark.parametrize(
    ("weather", "place", "reason"),
    [
        (usual_weather("Phoenix, AZ"), "Seattle", "not that of Seattle"),
        (usual_weather().assign(latitude=45.5, longitude=-122.7), "Seattle", "not that of Seattle"),
        (usual_weather().head(60), "Seattle", "does not cover these dates"),
        (usual_weather(), None, "Where is"),
    ],
)
def test_weather_of_another_place_or_time_changes_nothing_and_says_why(weather, place, reason):
    found = with_weather(day(), rained(weather, 20), place)
    assert found["aadt"] == with_weather(day(), None, place)["aadt"]
    assert reason in found["note"]


def test_a_tallys_own_note_counts_unless_a_record_has_the_day():
    def noted(text, weather=None):
        return with_weather(day().assign(weather=text), weather)["aadt"]

    assert noted("Heavy rain") > noted("rain") > noted("drizzle") > noted("windy") == noted("") > noted("No rain")
    assert noted("cold") > noted("")
    assert noted("rain", usual_weather()) == noted("", usual_weather())


def test_the_picture_sets_the_place_beside_the_counters_and_the_zones():
    analysis = made.analysis(day(), made.counter("B"), place="Seattle")
    rows = years_compared(analysis.estimates.shown(analysis.keys[0]).site_year, analysis.reference).set_index("month")
    assert list(rows) == ["place", "counters", "NBPD long winter", "NBPD moderate", "NBPD hot summer"]
    assert rows.mean().to_list() == pytest.approx([1] * 5, abs=0.03)
    assert rows.loc["July", "counters"] == pytest.approx(1.4, abs=0.08)
