import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import pdist

from core.base.errors import InputError
from core.network import counted
from core.network.layout import along_streets
from core.network.miles import SOME
from core.network.readers.point_tables import read_points
from core.network.volumes import MOVED, UNTESTED, Volumes
from tests.core.network.towns import COUNTS, degrees, extract, grid, routed, sites, way


@pytest.fixture(scope="module")
def town():
    return routed(extract(*grid()))


@pytest.fixture(scope="module")
def volumes(town):
    return Volumes(town, sites(*COUNTS))


def test_uncounted_streets_follow_their_kind(volumes):
    arterial, local, junction = volumes.at(sites((700, 600, 0), (500, 1000, 0), (600, 600, 0)))["aadt"]
    assert 700 < arterial < 1300
    assert 50 < local < 160
    assert arterial < junction < arterial + 3 * local
    assert not volumes.objection


def test_counted_segments_keep_their_counts_and_all_have_a_range(volumes):
    segments = volumes.segments
    assert sorted(segments["aadt"][segments["basis"] == "counted"]) == pytest.approx(sorted(c[2] for c in COUNTS))
    assert ((segments["low"] < segments["aadt"]) & (segments["aadt"] < segments["high"])).all()
    at, clicked = volumes.at(sites((700, 600, 0))).iloc[0], volumes.nearest(*degrees(700, 600))
    assert [at["aadt"], at["high"]] == pytest.approx([clicked["aadt"], clicked["high"]])
    assert volumes.at(sites(*COUNTS[:1])).iloc[0][["aadt", "basis"]].to_list() == [910, "counted"]


def test_an_intersection_is_half_the_sum_of_its_legs(town):
    found = Volumes(town, sites((400, 400, 1000)))
    assert found.model.everywhere()[found.snaps[0].segments, 0].sum() / 2 == pytest.approx(1000, rel=0.01)
    assert "counted" not in set(found.segments["basis"])


def test_a_junction_of_a_busy_and_a_quiet_street_agrees_with_its_legs(town):
    found = Volumes(town, sites(*COUNTS, (600, 600, 1100)))
    legs = found.segments["aadt"].iloc[found.snaps[-1].segments].sum() / 2
    assert legs == pytest.approx(1100, rel=0.05)
    assert legs == pytest.approx(found.at(sites((600, 600, 0)))["aadt"].iloc[0], rel=0.02)  # one leg is counted


def test_a_site_left_out_has_no_say_in_its_own_prediction(town, volumes):
    row = volumes.sites.iloc[0]
    refitted = Volumes(town, sites(*COUNTS).iloc[1:]).at(sites(*COUNTS[:1])).iloc[0]
    assert row[["model", "model_low", "model_high"]].to_list() == pytest.approx(
        refitted[["aadt", "low", "high"]].to_list(), rel=0.01
    )
    assert row["median"] == np.median([count for _, _, count in COUNTS[1:]])


@pytest.mark.parametrize(
    ("counts", "why"), [(COUNTS[:9], "Too few sites"), ([(x, y, 100) for x, y, _ in COUNTS], "no better than guessing")]
)
def test_a_model_that_is_not_borne_out_gives_only_the_counts(town, counts, why):
    found = Volumes(town, sites(*counts))
    assert sorted(found.segments["aadt"].dropna()) == pytest.approx(sorted(count for _, _, count in counts))
    assert found.miles[["daily_miles", "high", "annual_miles", "sample_daily_miles"]].isna().all(axis=None)
    assert found.next_sites["aadt"].isna().to_list() == [True] * 5
    counted, other = found.at(sites(counts[0], (700, 600, 0))).to_dict("records")
    assert (counted["aadt"], np.isnan(other["aadt"])) == (counts[0][2], True)
    assert why in other["note"]
    assert why in found.miles["note"].iloc[0]


def test_walking_is_said_to_be_untested():
    assert UNTESTED in Volumes(routed(extract(*grid(3)), "pedestrian"), sites((100, 0, 50))).notes


@pytest.mark.parametrize("metres", [300, 3000])
def test_a_piece_that_no_count_reaches_has_no_volume(metres):
    found = Volumes(routed(extract(*grid(), way((1500, 0), (1500, metres), name="Island"))), sites(*COUNTS))
    assert found.segments["name"][found.segments["aadt"].isna()].to_list() == ["Island"]
    assert "cut off" in found.at(sites((1500, 100, 0)))["note"].iloc[0]
    total = found.miles.iloc[-1]
    assert [total["street_miles"], total["cut_off_miles"]] == pytest.approx([10.439, metres / 1609.344], abs=0.001)
    assert total["daily_miles"] == pytest.approx((found.segments["aadt"] * found.segments["miles"]).sum())


def test_miles_are_volumes_times_lengths(volumes):
    miles, segments = volumes.miles.set_index("road_class"), volumes.segments
    assert miles.loc["all", "street_miles"] == pytest.approx(84 * 200 / 1609.344, rel=1e-4)
    assert miles.loc["all", "daily_miles"] == pytest.approx(segments["aadt"] @ segments["miles"])
    assert ((miles["low"] < miles["daily_miles"]) & (miles["daily_miles"] < miles["high"])).all()
    assert miles.loc["arterial", "sample_daily_miles"] == pytest.approx(958 * 1200 / 1609.344, rel=1e-4)


def test_a_class_without_sites_has_no_miles_and_so_there_is_no_total():
    found = Volumes(routed(extract(*grid(), way((0, 0), (-300, 0), highway="service"))), sites(*COUNTS))
    miles = found.miles.set_index("road_class")
    assert miles.loc[["service", "all"], ["daily_miles", "sample_daily_miles"]].isna().all(axis=None)
    assert miles.loc["all", "note"] == "There is no figure for: service."
    assert miles.loc["classes with a figure", "daily_miles"] == pytest.approx(miles["daily_miles"].iloc[:2].sum())
    assert found.segments["road_class"][found.segments["low"] == 0].to_list() == ["service"]


def test_counts_on_only_the_busy_streets_of_a_class_give_it_no_miles(town):
    is_local = (town.network.segments["road_class"] == "local").to_numpy()
    busiest = np.argsort(-town.prior.mean * is_local)[:7]
    local = sites(*[(0, 0, 90 + n) for n in range(7)], site=list("abcdefg"))
    local[["longitude", "latitude"]] = town.network.streets.degrees(town.network.middles[busiest])
    found = Volumes(town, pd.concat([sites(*COUNTS[:5]), local]))
    assert found.miles.set_index("road_class")["daily_miles"].dropna().index.to_list() == ["arterial", SOME]
    assert "The quieter half has none of the 7 sites" in found.miles["note"].iloc[1]
    assert found.at(sites((100, 0, 0)))["low"].iloc[0] == 0


def test_miles_are_for_the_study_area(town):
    area = shapely.geometry.mapping(shapely.box(*degrees(-10, -10), *degrees(210, 210)))
    assert Volumes(town, sites(*COUNTS), area=area).miles["street_miles"].iloc[-1] == pytest.approx(0.497, abs=0.001)


def test_an_error_that_counts_share_widens_the_miles(town):
    ranged = sites(*COUNTS).eval("low = aadt / 2\nhigh = aadt * 2")
    apart, alike = (Volumes(town, ranged.assign(shared=share)).miles.iloc[-1] for share in (0.0, 1.0))
    assert alike["low"] / alike["daily_miles"] < 0.5 < apart["low"] / apart["daily_miles"]


def test_the_next_count_goes_where_there_are_none(town):
    west = [(x, y, 100) for x in (100, 300) for y in range(0, 1400, 200)] + [(200, y, 100) for y in (100, 500, 900)]
    found = Volumes(town, sites(*west)).next_sites
    assert found["longitude"].iloc[0] > degrees(500, 0)[0]
    assert found["doubt_removed"].between(0, 1).all()


def test_sites_that_cannot_be_used_are_reported_and_change_nothing(town, volumes):
    given = sites(*COUNTS, (5000, 0, 9999), (100, 0, None), (100, 600, 9999), parent=[""] * 14 + ["s0"])
    found = Volumes(town, given)
    assert found.segments["aadt"].to_list() == volumes.segments["aadt"].to_list()
    assert [note.split(". ")[1] for note in found.notes] == [
        "It is 3,800 m from the nearest street open to a bicycle.",
        "It has no volume.",
        "It is a leg of an intersection that is used.",
    ]
    assert np.isnan(found.at(given)["aadt"].iloc[12])
    with pytest.raises(InputError, match="No counted site is within 60 m"):
        Volumes(town, sites((5000, 0, 10)))


def corrected_to(kind, x, y, **more):
    return dict(zip(("longitude", "latitude"), degrees(x, y), strict=True), kind=kind, **more)


def test_corrections(town):
    corrections = {"s0": corrected_to("intersection", 200, 600), "s1": {"kind": "none"}}
    table = Volumes(town, sites((150, 600, 910), *COUNTS[1:]), corrections).sites
    assert table["snapped_to"].to_list()[:3] == ["Avenue 1 and Street 3", "", "Street 3"]
    assert table["metres_away"].iloc[0] == pytest.approx(50, abs=0.1)


@pytest.mark.parametrize(
    ("correction", "now_at", "street"),
    [
        (corrected_to("screenline", 100, 600), (195, 630), "Street 3"),
        (corrected_to("screenline", 100, 600), (1100, 0), "Street 0"),
        (corrected_to("intersection", 200, 600), (300, 600), "Street 3"),
        (corrected_to("screenline", 100, 600, site_was_at=degrees(195, 630)), (195, 630), "Street 3"),
        (corrected_to("screenline", 100, 600, site_was_at=degrees(195, 630)), (5, 630), "Avenue 0"),
    ],
)
def test_a_correction_lapses_when_its_site_moves(town, correction, now_at, street):
    row, has_moved = Volumes(town, sites((*now_at, 50)), {"s0": correction}).sites.iloc[0], now_at != (195, 630)
    assert (row["snapped_to"], row["is_corrected"], row["note"]) == (street, not has_moved, MOVED * has_moved)


@pytest.mark.parametrize(
    "ways",
    [
        [way((0, 0), (200, 0))],
        [way((0, 0), (200, 0), oneway="yes")],
        [way((0, 0), (200, 0), (200, 200), (0, 0))],
        [way((0, 0), (90_000, 0))],
        [*grid(3), way((900, 0), (950, 0))],
    ],
)
@pytest.mark.parametrize("count", [0, 50])
def test_odd_networks_give_sound_figures(ways, count):
    found = Volumes(routed(extract(*ways)), sites((100, 0, count)))
    assert np.isfinite(found.model.everywhere()).all()
    assert found.segments["aadt"].min() >= 0
    assert found.miles["daily_miles"].isna().all()
    assert len(found.next_sites) < len(found.segments)


def test_each_site_gives_its_latest_year_in_the_cycle():
    given = sites(*[(0, 0, n) for n in range(4)], site=list("aabc"), year=[2024, 2023, 2022, 2021])
    notes = []
    latest, notes = counted.chosen(given, "bicycle", None)
    assert latest["aadt"].to_list() == [0, 2]
    assert len(notes) == 2
    with pytest.raises(InputError, match='"a" has two volumes'):
        counted.chosen(given.assign(year=""), "bicycle", None)


def test_portland(shared):
    folder = shared / "networks"
    counts = read_points("sites", (folder / "portland-sites.csv").read_bytes(), with_volumes=True)[0]
    found = Volumes(routed((folder / "portland.osm.pbf").read_bytes()), counts)
    # Nearly every site is on a busy bikeway.
    assert found.miles.set_index("road_class")["daily_miles"][["local", "all"]].isna().all()
    model = found.errors.iloc[0]
    assert model["sites"] == 123
    assert model["median_error"] <= 0.33
    assert model["r2"] >= 0.48
    assert 0.72 <= model["covered"] <= 0.88


def test_a_long_trail_does_not_flatten_the_town_at_its_end():
    trail = [way((x, 0), (x + 500, 0), highway="cycleway") for x in range(2400, 32_400, 500)]
    network = routed(extract(*grid(7, 400), *trail)).network
    on_the_map, in_a_line = (pdist(places) for places in (along_streets(network), network.middles))
    assert on_the_map[in_a_line > 2000].min() > 1000
