import datetime as dt
from collections import Counter

import pandas as pd
import pytest

from core.base.errors import InputError
from core.planning.frame_files import read_blocks, read_list
from core.planning.program import Program
from core.planning.size import size
from core.project.drawn_sites import PROGRAM_FORM, STRATA
from tests import programs
from tests.core.network.towns import extract, grid, layer, way
from tests.grants import opened, six_hours
from tests.programs import STEP

WINTER = dt.date(2027, 1, 15)
LIST = pd.DataFrame(
    {"Site": [f"{n:03}" for n in range(40)], "Stratum": ["Minor arterial", "Collector", "Trail", "Campus"] * 10}
)


@pytest.fixture(scope="module")
def town():
    return read_blocks("town.geojson", programs.town())


def program(*tables, sites=None, **form):
    return Program(*opened(tables, choices={PROGRAM_FORM: {"miles": 40} | form}, site_edits=sites or {}))


def after(own, outcome, *tables):
    """As the page saves it."""
    sites = {site: details for site, details in own.project.site_edits.items() if site not in outcome.dropped}
    sites |= {site: sites.get(site, {}) | details for site, details in outcome.sites.items()}
    return program(*tables, sites=sites, **own.saved | outcome.fields)


def drawn(frame, *tables, **form):
    own = program(*tables, **form)
    return after(own, own.drawn(frame, WINTER), *tables)


@pytest.mark.parametrize(("miles", "sites"), [(84, 8), (600, 60), (1677, 167), (3, 1), (70, 7)])
def test_the_guidebooks_table_1(miles, sites):
    assert size(miles) == (sites, 3 * sites, None)


def test_roanokes_sites():
    assert [size(None, people).nbpd_sites for people in (97_032, 15_000, 15_001)] == [7, 1, 2]


def test_miles_are_of_roadway(town):
    assert town.miles == pytest.approx(90 * (222.3 + 152.9) / 1609.344, rel=0.002)


def test_a_block_is_whole_across_a_driveway_and_its_site_is_in_the_middle(town):
    row = town.row_of("A", {"latitude": 46.7 + 4 * STEP, "longitude": -117 + 0.1 * STEP})
    place = town.places.iloc[row]
    assert town.name(row) == "Street 4, Avenue 0 to Avenue 1"
    assert (place["longitude"], place["stratum"], place["runs"]) == (
        pytest.approx(-116.999, abs=1e-6),
        "arterial",
        "east-west",
    )
    assert len(town.places) == 190


def test_strata_and_years_get_equal_parts(town):
    table = drawn(town, miles=60).sites_table()
    assert set(table.groupby(["stratum", "year"]).size()) == {2}
    assert (table["site"].nunique(), set(table["year"])) == (18, {2027, 2028, 2029})


def test_each_stratum_is_spread_over_the_season(town):
    own = drawn(town, miles=90)
    strata = {site.site: site.stratum for site in own.plan.sites}
    in_turn = [strata[slot.site] for slot in own.slots(2027) if slot.period.name == "Saturday midday"]
    assert [len(set(in_turn[n : n + 3])) for n in (0, 3, 6)] == [3, 3, 3]


def test_the_seed_alone_decides_the_draw():
    def sites(table, seed):
        return [own.site for own in drawn(read_list("l.csv", table.to_csv(index=False).encode()), seed=seed).plan.sites]

    assert sites(LIST, 7) == sites(LIST.iloc[::-1], 7) != sites(LIST, 8)


def test_every_place_has_the_same_chance():
    frame, own = read_list("l.csv", LIST.to_csv(index=False).encode()), program()
    times = Counter()
    for own.seed in range(150):
        times.update(own.drawn(frame, WINTER).sites.keys())
    assert len(times) == 40
    assert 25 < min(times.values()) <= max(times.values()) < 65  # 45 each, give or take 6


def test_drawing_again_repeats_or_leaves_nothing_behind(town):
    first = drawn(town)
    assert after(first, first.drawn(town, WINTER)).plan == first.plan
    first.seed = 2
    second = after(first, first.drawn(town, WINTER))
    assert (
        set(second.analysis.sites.details)
        == {own.site for own in second.plan.sites}
        != set(first.analysis.sites.details)
    )


def test_existing_sites_are_kept_and_their_blocks_are_not_drawn(town):
    sites = {"A": {"latitude": 46.7 - STEP / 2, "longitude": -117.0}}
    plan = drawn(town, six_hours(), six_hours("B"), sites=sites, strata=[{"stratum": "path", "sites": "10"}]).plan
    assert {own.site: own.stratum for own in plan.sites if own.is_kept} == {"B": "not known", "A": "path"}
    assert len(plan.sites) == 12
    assert not [own for own in plan.sites if own.site.startswith("Trail 0")]


def test_a_drawn_site_that_has_been_counted_is_never_dropped(town):
    first = drawn(town)
    site = first.plan.sites[0].site
    again = program(six_hours(site), sites=first.project.site_edits, **first.saved | {"seed": 2, "keep": False})
    assert site not in again.drawn(town, WINTER).dropped


def test_a_drawn_site_that_was_merged_into_a_counted_one_keeps_its_place(town):
    first = drawn(town)
    site = first.plan.sites[0].site
    choices, merge = {PROGRAM_FORM: first.saved | {"by_machine": [site]}}, ("merge", {"site": site, "into": "A"})
    own = Program(*opened([six_hours()], choices=choices, site_edits=first.project.site_edits, records={1: merge}))
    assert own.sites_table().set_index("site").loc["A", "latitude"] == first.analysis.sites.details[site]["latitude"]
    assert [slot.period.name for slot in own.slots(2027) if slot.site == "A"] == ["Week by machine"]
    assert not {site, "A"} & set(own.drawn(town, WINTER).dropped)


def test_own_strata(town):
    plan = drawn(town, strata=[{"stratum": "Campus", "streets": "avenue 1; Street 2", "sites": "6"}]).plan
    campus = [own.site for own in plan.sites if own.stratum == "campus"]
    assert (len(campus), all(site.startswith(("Avenue 1,", "Street 2,")) for site in campus)) == (6, True)
    for row, says in (({"streets": "Avenue 77"}, "Avenue 77"), ({"stratum": "path", "sites": "11"}, "only 10 places")):
        with pytest.raises(InputError, match=says):
            drawn(town, strata=[{"stratum": "campus"} | row])


def test_a_swap_keeps_the_stratum_and_the_dates_and_never_comes_back(town):
    own = drawn(town, strata=[{"stratum": "path", "sites": "8"}])
    at = next(n for n, site in enumerate(own.plan.sites) if site.stratum == "path")
    dates, seen = [slot.date for slot in own.slots(2027)], set()
    for _ in range(2):
        old = own.plan.sites[at]
        seen.add(old.site)
        own = after(own, own.swapped(town, old.site, "Closed"))
        assert own.plan.sites[at]._replace(site=old.site, key=old.key) == old
        assert not seen & set(own.analysis.sites.details)
    assert [slot.date for slot in own.slots(2027)] == dates
    with pytest.raises(InputError, match="No other place"):
        own.swapped(town, own.plan.sites[at].site, "")


def test_a_draw_in_mid_season_starts_from_today(town):
    own = program()
    assert after(own, own.drawn(town, dt.date(2027, 7, 14))).slots(2027)[0].date == dt.date(2027, 7, 20)
    assert own.drawn(town, dt.date(2027, 9, 14)).fields["first_year"] == 2028


@pytest.mark.parametrize(
    ("field", "value"), [("miles", -5), ("miles", 0), ("population", 2.5), ("first_year", 27), ("avoid", "6/7")]
)
def test_impossible_input_is_named_at_its_field(field, value):
    assert list(program(**{field: value}).faults) == [field]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("site,stratum\nA,path\nA,local\n", "Row 3.*twice"),
        ("site,stratum\nA,\n", "Row 2.*stratum"),
        ("a,b\n1,2\n", "headings"),
    ],
)
def test_a_faulty_list_is_refused(text, says):
    with pytest.raises(InputError, match=says):
        read_list("l.csv", text.encode())


def road_classes(own):
    return {(site.stratum, own.analysis.sites.details[site.site].get("road_class")) for site in own.plan.sites}


def test_drawn_sites_carry_their_road_class(town):
    own = drawn(town, strata=[{"stratum": "campus", "streets": "Avenue 4"}])
    assert road_classes(own) == {
        ("arterial", "arterial"),
        ("campus", "arterial"),
        ("local or collector", "local"),
        ("path", "path"),
    }
    assert own.is_spread(2027)
    from_list = drawn(read_list("l.csv", LIST.to_csv(index=False).encode()))
    assert road_classes(from_list) == {*((name, name) for name in STRATA), ("campus", None)}
    stated = read_list("l.csv", b"site,stratum,road_class\nA,campus,arterial\n")
    assert road_classes(drawn(stated)) == {("campus", "arterial")}


def test_streets_of_unknown_class_are_not_called_local():
    unclassed = read_blocks("t.geojson", layer(*((points, {}) for points, _ in grid())))
    assert road_classes(drawn(unclassed)) == {("local or collector", None)}


def test_a_saved_plan_gives_the_class_and_a_counted_site_keeps_it_after_a_swap(town):
    first = drawn(town)
    site = next(own.site for own in first.plan.sites if own.stratum == "arterial")
    bare = {
        name: {k: v for k, v in own.items() if k != "road_class"} for name, own in first.analysis.sites.details.items()
    }
    saved = program(six_hours(site), sites=bare, **first.saved)
    assert road_classes(saved) == {(name, name) for name in STRATA}
    swapped = after(saved, saved.swapped(town, site, ""), six_hours(site))
    assert swapped.analysis.sites.details[site]["road_class"] == "arterial"
    edited = program(sites=bare | {site: bare[site] | {"road_class": "path"}}, **first.saved)
    assert edited.analysis.sites.details[site]["road_class"] == "path"


def test_a_divided_road_is_measured_once():
    halves = [way((0, 0), (1000, 0), name="Main", oneway="yes"), way((1000, 15), (0, 15), name="Main", oneway="yes")]
    one_way = way((0, 30), (1000, 30), name="Elm", oneway="yes")
    assert read_blocks("t.osm", extract(*halves, one_way)).miles == pytest.approx(2000 / 1609.344, rel=1e-4)
