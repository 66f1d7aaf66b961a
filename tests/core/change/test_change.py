import json

import numpy as np
import pandas as pd
import pytest

import core
from core.base.errors import InputError
from core.base.settings import Settings
from core.change import effect, trend
from core.summaries import period_totals
from tests import made


def days(site, level=300, years=(2022, 2023), growth=1.0, seed=0):
    """Daily counts with a season, and weather that all sites share."""
    dates = pd.date_range(str(years[0]), f"{years[-1]}-12-31")
    weather = np.concatenate(
        [
            np.random.default_rng(year).lognormal(0, 0.2, 366)[: 365 + (year % 4 == 0)]
            for year in range(years[0], years[-1] + 1)
        ]
    )
    usual = level * weather * (1 - 0.4 * np.cos(2 * np.pi * (dates.day_of_year - 15) / 365))
    count = np.random.default_rng([seed, level]).poisson(usual * growth ** (dates.year - years[0]).to_numpy())
    return pd.DataFrame({"site": site, "mode": "bicycle", "start": dates, "minutes": 1440, "count": count})


def town(sites="ABCDEF", **more):
    return pd.concat(days(site, 200 + 150 * n, **more) for n, site in enumerate(sites)).reset_index(drop=True)


def times(counts, site, first, factor):
    is_changed = (counts["site"] == site) & (counts["start"] >= first)
    return counts.assign(count=counts["count"].where(~is_changed, (counts["count"] * factor).round().astype(int)))


def without(counts, site, first, until):
    return counts[~((counts["site"] == site) & made.during(counts, first, until))]


def true_index(counts):
    years = counts.groupby(counts["start"].dt.year)["count"].mean()
    return 100 * years.iloc[-1] / years.iloc[0]


def evenings(growth, years=range(2015, 2024), sites=12):
    """Two October hours a year, at a changing two thirds of the sites."""
    rng, rows = np.random.default_rng(3), []
    for year in years:
        tuesday = pd.Timestamp(year, 10, 1, 16) + pd.offsets.Week(weekday=1)
        for n in (n for n in range(sites) if (n + year) % 3):
            rows.append((f"S{n}", "bicycle", tuesday, 120, rng.poisson(40 * (n + 1) * growth ** (year - years[0]))))
    return made.counts(*rows)


def test_a_changing_set_of_sites_and_a_summer_gap_are_no_trend():
    whole = town(growth=1.2)
    given = without(without(without(whole, "F", "2022", "2023"), "A", "2023", "2024"), "E", "2023-05", "2023-09")
    last = core.trend(given).iloc[-1]
    assert last["index"] == pytest.approx(true_index(whole), abs=1.5)
    assert last["low"] < true_index(whole) < last["high"]
    assert (last["sites"], last["verdict"]) == (5, "more than noise")


def test_short_counts_give_their_growth_in_full_from_any_base_year():
    assert core.trend(evenings(1.12))["index"].iloc[-1] == pytest.approx(100 * 1.12**8, rel=0.07)
    rebased = core.trend(evenings(1.12), base=2023).set_index("year")["index"]
    assert (rebased[2023], rebased[2015]) == pytest.approx((100, 100 / 1.12**8), rel=0.07)
    assert core.trend(evenings(1))["verdict"].iloc[-1] == "within noise"
    with pytest.raises(InputError, match="base year"):
        core.trend(evenings(1), base=1999)


@pytest.mark.parametrize("first", ["2023-01-01", "2023-04-10"])
def test_a_counter_that_collapses_is_left_out_and_named(first):
    whole = town()
    found = trend.trend_of(made.analysis(times(whole, "F", first, 0.2)), "bicycle")
    assert found.latest["index"] == pytest.approx(true_index(whole), abs=1.5)
    assert [entry[:2] for entry in found.left_out] == [("F", 2023)]


@pytest.mark.filterwarnings("ignore:.*It gives the weather of")
def test_a_wet_count_day_is_no_trend_once_the_weather_is_known():
    dates = ["2022-06-07", "2023-06-06"]
    counts = made.counts(
        *(
            (site, "bicycle", date, 1440, count)
            for site in "ABCDE"
            for date, count in zip(dates, (1000, 640), strict=True)
        )
    )
    weather = pd.DataFrame({"date": dates, "tmax_c": 21, "precip_mm": [0, 20]})
    blind, told = (
        core.trend(counts, settings=Settings(place="Seattle"), weather=given).iloc[-1] for given in (None, weather)
    )
    assert told["index"] == pytest.approx(100, abs=6)
    assert blind["high"] / blind["low"] > told["high"] / told["low"]


@pytest.mark.filterwarnings("ignore:.*It gives the weather of")
def test_a_warm_year_is_taken_out_in_ordinary_weather():
    dates = pd.date_range("2022", "2023-12-31")
    highs = 14 - 8 * np.cos(2 * np.pi * (dates.day_of_year - 20) / 365) + 3 * (dates.year == 2023)
    weather = pd.DataFrame({"date": dates, "tmax_c": highs, "precip_mm": 1})
    last = core.trend(town(), settings=Settings(place="Seattle"), weather=weather).iloc[-1]
    assert last["index"] == pytest.approx(true_index(town()), abs=0.5)
    assert 0.85 < last["ordinary"] / last["index"] < 0.95


def test_years_that_no_site_links_have_no_index_until_a_successor_is_named():
    counts = pd.concat([days("Old", years=(2021, 2022)), days("New", 450, years=(2023, 2023))])
    with pytest.warns(UserWarning, match="no usable site links it"):
        assert core.trend(counts)["index"].isna().to_list() == [False, False, True]
    sites = pd.DataFrame({"site": ["New", "Old"], "replaces": ["Old", ""], "name": ["New", "Old"]})
    assert core.trend(counts, sites)["index"].iloc[-1] == pytest.approx(150, abs=6)


def test_the_sites_parts_add_up_to_the_change():
    found = trend.trend_of(made.analysis(times(town(), "F", "2023", 1.3)), "bicycle")
    drivers = found.drivers(2023)
    assert drivers["part"].sum() == pytest.approx(found.latest["index"] / 100 - 1)
    assert drivers["site"][0] == "F"


@pytest.mark.parametrize("factor", [1, 1.3, 3])
def test_the_effect_is_net_of_the_towns_growth_however_large_the_step(factor):
    counts = times(town(growth=1.26), "C", "2023-03-15", factor)
    (row,) = core.effect(counts, at="C", opened="2023-03-15").itertuples()
    assert row.change == pytest.approx(factor - 1, abs=0.03)
    assert row.as_counted > 1.1 * factor - 1
    assert (row.verdict, row.controls) == ("more than noise" if factor > 1 else "within noise", 5)


def test_a_nearby_street_is_no_control_and_its_loss_is_shown():
    counts = times(times(town(), "C", "2023-03-15", 1.4), "D", "2023-03-15", 0.7)
    sites = pd.DataFrame(
        {"site": list("ABCDEF"), "latitude": [47.5, 47.55, 47.6, 47.603, 47.65, 47.7], "longitude": -122.3}
    )
    table = core.effect(counts, sites, at="C", opened="2023-03-15")
    assert table[["site", "role", "controls"]].to_numpy().tolist() == [["C", "project", 4], ["D", "nearby", 4]]
    assert table["change"].to_list() == pytest.approx([0.4, -0.3], abs=0.03)


def test_the_building_period_is_left_out_and_chosen_controls_are_used():
    counts = times(times(town(), "C", "2022-10-01", 0.7), "C", "2023-03-15", 1.2 / 0.7)
    row = core.effect(counts, at="C", opened="2023-03-15", building="2022-10-01", controls=["A", "B"]).iloc[0]
    assert (row["change"], row["controls"]) == pytest.approx((0.2, 2), abs=0.03)


def test_the_effect_from_short_counts():
    counts = times(evenings(1.1, range(2020, 2024)), "S8", "2022", 2.2)
    row = core.effect(counts, at="S8", opened="2022-01-01").iloc[0]
    assert row["change"] == pytest.approx(1.2, abs=0.25)
    assert row["low"] > 0


def test_it_says_what_to_count_when_it_cannot_tell():
    alone = core.effect(days("A"), at="A", opened="2023-01-01").iloc[0]
    assert (alone["verdict"], np.isnan(alone["change"])) == ("no controls", True)
    assert "Count three or more sites" in alone["note"]
    for opened in ("2021-01-01", "2024-06-01"):
        assert core.effect(town("AB"), at="A", opened=opened)["verdict"].item() == "too little data"


@pytest.mark.parametrize(
    ("told", "cause"),
    [
        ({"at": "Z"}, "No site called"),
        ({"opened": "June"}, "not a date"),
        ({"building": "2024-01-01"}, "began after"),
        ({"controls": ["A"]}, "cannot be a control"),
    ],
)
def test_a_wrong_project_is_refused(told, cause):
    with pytest.raises(InputError, match=cause):
        core.effect(town("AB"), **{"at": "A", "opened": "2023-01-01"} | told)


def test_a_missing_month_is_filled_and_marked_and_the_year_has_one_total():
    whole = town()
    given = without(whole, "B", "2023-07", "2023-08")
    months, years = (core.totals(given, by=by).query("site == 'B'").set_index("start") for by in ("month", "year"))
    july = made.cut(whole.query("site == 'B'"), "2023-07", "2023-08")["count"].sum()
    assert np.isnan(months.loc["2023-07-01", "counted"])
    assert months.loc["2023-07-01", ["total", "filled"]].to_list() == pytest.approx([july, july], rel=0.03)
    assert (months.drop("2023-07-01")["filled"] == 0).all()
    annual = core.estimate(given).query("site == 'B'")["annual"].to_list()
    assert years["total"].to_list() == pytest.approx(annual) == months["total"].resample("YS").sum().to_list()


def test_a_short_count_fills_no_month_but_has_its_years_estimate():
    week = made.cut(made.counter(), "2023-06-05", "2023-06-12")
    assert core.totals(week, by="month")["total"].isna().all()
    assert core.totals(week, by="week")["total"].item() == week["count"].sum()
    assert core.totals(week, by="year")["total"].item() == core.estimate(week)["annual"].item()
    with pytest.warns(UserWarning, match="longer intervals"):
        assert core.totals(days("A"), by="hour").empty


def test_missing_hours_take_the_sites_own_shape():
    whole = made.counter()
    is_lost = made.during(whole, "2023-06-06 07:00", "2023-06-06 09:00")
    hours = core.totals(pd.concat([whole[~is_lost], made.counter("B", seed=2)]), by="hour").query(
        "site == 'A' and filled > 0"
    )
    assert hours["start"].to_list() == whole["start"][is_lost].to_list()
    assert hours["total"].sum() == pytest.approx(whole["count"][is_lost].sum(), rel=0.15)


def test_the_summary_of_a_site():
    north = pd.concat(made.counter(year=year) for year in (2022, 2023)).assign(direction="north")
    counts = pd.concat([north, north.assign(direction="south", count=3 * north["count"])])
    found = period_totals.summary(
        made.analysis(counts), "A", "bicycle", (pd.Timestamp("2023-03-01"), pd.Timestamp("2023-03-31"))
    )
    hours = counts.groupby("start")["count"].sum()
    march = hours["2023-03":"2023-03"]
    assert (found.total, found.average_day) == pytest.approx((march.sum(), march.sum() / 31))
    assert (found.busiest_day, found.busiest_hour) == (march.resample("D").sum().idxmax(), march.idxmax())
    assert (found.peak_hour, found.in_peak_hour) == pytest.approx((17, march.at_time("17:00").mean()))
    assert found.directions == pytest.approx({"north": 0.25, "south": 0.75})
    assert (found.year_to_date, found.year_before_to_date) == (hours["2023":"2023-03"].sum(), hours[:"2022-03"].sum())


def square(name, south):
    ring = [[-122.4, south], [-122.2, south], [-122.2, south + 0.1], [-122.4, south + 0.1], [-122.4, south]]
    return {
        "type": "Feature",
        "properties": {"id": south, "Ward name": name},
        "geometry": {"type": "Polygon", "coordinates": [ring]},
    }


def test_districts_from_a_column_or_from_polygons(screenline, tmp_path):
    counts = pd.concat([town("AB", growth=1.3), town("CD", seed=1)])
    counts.to_csv(tmp_path / "c.csv", index=False)
    sites = {"site": list("ABCD"), "latitude": [47.51, 47.52, 47.61, 47.62], "longitude": -122.3}
    pd.DataFrame(sites | {"District": ["South", "south ", "North", "North"]}).to_csv(tmp_path / "s.csv", index=False)
    wards = {"type": "FeatureCollection", "features": [square("South", 47.5), square("North", 47.6)]}
    (tmp_path / "wards.geojson").write_text(json.dumps(wards))
    given = "c.csv", "wards.geojson", "--sites", "s.csv"
    by_column, by_polygon = (
        screenline("trend", *given, "--group", column).table for column in ("district", "Ward name")
    )
    pd.testing.assert_frame_equal(by_column, by_polygon)
    index = by_column.query("year == 2023").set_index("group")["index"]
    assert index["South"] / index["North"] == pytest.approx(1.3, abs=0.02)
    years = screenline("totals", *given, "--by", "year", "--group", "district").table
    assert years.query("site == 'North'")["total"].sum() == counts.query("site in ['C', 'D']")["count"].sum()
    north, every = (screenline("estimate", *given, *more).table for more in (["--where", "district=north"], []))
    assert north["aadt"].to_list() == every.query("site in ['C', 'D']")["aadt"].to_list()
    assert 'Use "North" or "South"' in screenline("estimate", *given, "--where", "district=East").err
    assert screenline("report", *given, "--group", "district", "--out", "r.xlsx").code == 0
    districts = pd.read_excel(tmp_path / "r.xlsx", "Districts", engine="calamine")
    assert districts["District"].to_list() == ["South", "North"]


def test_a_running_year_goes_by_the_same_dates_of_the_year_before():
    whole = town(growth=1.2)
    whole["count"] = (whole["count"] * np.where(whole["start"].dt.month.isin([1, 2, 3, 12]), 0.1, 1)).round()
    last = core.trend(whole[whole["start"] < "2023-07-01"]).iloc[-1]
    assert last["low"] < true_index(whole) < last["high"]
    assert last["index"] == pytest.approx(true_index(whole), abs=7)
    with pytest.warns(UserWarning, match="for 2023"):
        assert np.isnan(core.trend(whole[whole["start"] < "2023-04-01"])["index"].iloc[-1])


def test_one_busy_site_that_doubles_moves_the_total_of_short_counts():
    def week(site, year, people):
        return [(site, "bicycle", day, 1440, people + day.day % 3) for day in pd.date_range(f"{year}-06-05", periods=7)]

    rows = [row for site in "BCDE" for year in (2022, 2023) for row in week(site, year, 200)]
    last = core.trend(made.counts(*rows, *week("A", 2022, 3000), *week("A", 2023, 6000))).iloc[-1]
    assert last["low"] < 175 < last["high"]
    assert last["index"] > 135


def test_controls_are_compared_over_their_own_years_and_one_that_closed_has_no_say():
    counts = evenings(1.2, range(2019, 2025)).astype({"site": str})
    counts = counts[(counts["site"] == "S8") | counts["start"].dt.year.isin([2021, 2022])]
    counts = times(counts, "S2", "2022", 0)
    assert core.effect(counts, at="S8", opened="2022-01-01")["change"].item() == pytest.approx(0, abs=0.15)


def test_a_replaced_counter_is_in_no_total_beside_its_successor():
    counts = days("Old").assign(site=lambda rows: np.where(rows["start"] < "2023-07", "Old", "New"))
    sites = pd.DataFrame({"site": ["New", "Old"], "replaces": ["old", ""], "ward": "One"})
    years = core.totals(pd.concat([counts, days("B")]), sites, by="year", group="ward").query("site == 'One'")
    assert years["total"].to_list() == pytest.approx(
        counts.groupby(counts["start"].dt.year)["count"].sum().to_list(), rel=0.04
    )
    assert (
        core.effect(pd.concat([counts, days("B")]), sites, at="New", opened="2023-07-01")["verdict"].item()
        == "within noise"
    )


def test_annual_volumes_as_given_have_a_trend_and_totals(screenline, tmp_path):
    (tmp_path / "v.csv").write_text("site,year,aadbt\nOak,2022,200\nOak,2023,300\n")
    assert screenline("trend", "v.csv").table["index"].to_list() == pytest.approx([100, 150])
    assert screenline("totals", "v.csv", "--by", "year").table["total"].to_list() == [73_000, 109_500]


def test_a_sites_year_has_one_number_on_trend_and_on_before_and_after():
    counts = times(evenings(1.1, range(2020, 2024)), "S8", "2022", 2.2)
    figures = core.estimate(counts).set_index(["site", "year"])["aadt"]
    analysis = made.analysis(counts)
    drivers = trend.trend_of(analysis, "bicycle").drivers(2023).set_index("site")
    for column, year in (("before", 2020), ("after", 2023)):
        assert drivers[column].dropna().to_dict() == figures.xs(year, level="year").to_dict()
    (found,), _ = effect.effects(analysis, effect.opening_of(analysis, ["S8"], "2022-01-01"), ["bicycle"])
    assert found.history["counted"].to_list() == figures["S8"].to_list()


def test_twice_the_people_in_short_counts_is_twice_the_index():
    dates = {"2022-06-07 16:00": 1, "2023-06-06 16:00": 2}
    rows = [(f"S{n}", "bicycle", start, 120, 15 * n * more) for n in range(1, 6) for start, more in dates.items()]
    assert core.trend(made.counts(*rows))["index"].iloc[-1] == pytest.approx(200, abs=1)


def test_a_counter_installed_later_does_not_move_the_trend_of_short_counts():
    """The town's Octobers are far quieter than the library's, which the counter shows for every year alike."""
    counter = days("Counter", years=(2023, 2023))
    counter["count"] = (counter["count"] * np.where(counter["start"].dt.month.isin([9, 10]), 0.75, 1)).round()
    last = core.trend(pd.concat([evenings(1, range(2020, 2024)), counter])).iloc[-1]
    assert last["index"] == pytest.approx(100, abs=15)


def test_a_small_change_in_given_volumes_is_within_noise(screenline, tmp_path):
    (tmp_path / "v.csv").write_text("site,year,aadbt\nOak,2022,200\nOak,2023,210\n")
    assert screenline("trend", "v.csv").table["verdict"].iloc[-1] == "within noise"
