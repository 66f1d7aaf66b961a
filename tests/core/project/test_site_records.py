"""A site is one record, whatever its counters and files are called, and what was said of it stays said."""

import numpy as np
import pandas as pd
import pytest

import core
from core.analysis import questions_on, total_of
from core.change.trend import trend_of
from core.checks import Adjustment, Decision
from core.project import ProjectFile
from core.readers import read_source
from core.summaries.period_totals import added_up
from tests import made
from tests.records import answered, between, content, daily, figures, monthly, project, times, worked_out

YEAR = daily("Old", 2)
EARLY, LATE = between(YEAR, "2023", "2023-07-01"), between(YEAR, "2023-07-01", "2024")
EAST = np.random.default_rng(0).binomial(LATE["count"], 0.45)
SIDES = LATE.assign(site="Curb", count=EAST), LATE.assign(site="Verge", count=LATE["count"] - EAST)
OTHERS = pd.concat(daily(site, seed=n, years=(2022, 2023)) for n, site in enumerate("BCD", 2))
HOURS = made.counter("A")


def one_site(own):
    """The people of the only site, which must have been measured."""
    (row,) = figures(own).to_dict("records")
    assert row["method"] == "measured"
    return row["counted"]


def only_question(own):
    analysis = worked_out(own)
    (asked,) = questions_on(analysis, analysis.keys)
    return asked.question


@pytest.mark.parametrize(
    "links",
    [
        "site,replaces\nOld,\nNew,Old\n",
        "site,Replaced By\nOld,New\nNew,\n",
        "site,name,successor\nOld,Elm,elm II\nNew,Elm II,\n",
        "site,replaces\nOld,New\nNew,\n",
    ],
    ids=["replaces", "replaced by", "by name", "the wrong way round"],
)
@pytest.mark.parametrize("overlap", ["none", "a month together", "zeros before and after"])
def test_a_counter_and_its_successor_are_one_record(links, overlap):
    old, new = EARLY, LATE
    if overlap == "a month together":
        old = between(YEAR, "2023", "2023-08-01")
    if overlap == "zeros before and after":
        old, new = times(YEAR, "2023-07-01", "2024", 0), times(YEAR, "2023", "2023-07-01", 0)
    assert one_site(project({"a.csv": old, "b.csv": new.assign(site="New"), "s.csv": links})) == YEAR["count"].sum()


@pytest.mark.parametrize("links", ["site,replaces\nCurb,Old\nVerge,Old\n", 'site,replaced_by\nOld,"Curb, Verge"\n'])
def test_two_counters_that_replace_one_are_added_up(links):
    own = project({"c.csv": pd.concat([EARLY, *SIDES]), "s.csv": links})
    assert one_site(own) == YEAR["count"].sum()
    assert worked_out(own).sites.name("Curb") == "Curb and Verge"


def test_one_counter_that_replaces_two_follows_their_sum():
    east = EARLY["count"] // 3
    halves = EARLY.assign(site="N", count=east), EARLY.assign(site="S", count=EARLY["count"] - east)
    own = project({"c.csv": pd.concat([*halves, LATE]), "s.csv": "site,replaces\nOld,N; S\n"})
    assert one_site(own) == YEAR["count"].sum()


def test_counters_that_each_name_the_first_are_in_turn_and_not_sides():
    later = (
        between(LATE, "2023", "2023-10-01").assign(site="Two"),
        between(LATE, "2023-10-01", "2024").assign(site="Three"),
    )
    own = project({"c.csv": pd.concat([EARLY, *later]), "s.csv": "site,replaces\nTwo,Old\nThree,Old\n"})
    assert one_site(own) == YEAR["count"].sum()


@pytest.mark.parametrize("verge", [SIDES[1][:0], SIDES[1][:40]], ids=["no file yet", "stopped"])
def test_one_side_does_not_pass_for_both(verge):
    next_year = daily("Curb", years=(2024,))
    own = project(
        {"c.csv": pd.concat([EARLY, SIDES[0], next_year, verge]), "s.csv": "site,replaces\nCurb,Old\nVerge,Old\n"}
    )
    table = figures(own)
    assert table.loc[("Curb", 2023), "counted"] == EARLY["count"].sum() + LATE["count"][: len(verge)].sum()
    assert np.isnan(table.loc[("Curb", 2024), "aadt"])


def test_sides_that_count_in_different_intervals_are_added():
    files = {"n.csv": HOURS, "s.csv": daily("South")}
    own = project(files, ("merge", {"site": "South", "into": "A", "is_other_side": True}))
    assert one_site(own) == HOURS["count"].sum() + files["s.csv"]["count"].sum()


def test_a_link_to_no_site_is_noted_and_joins_nothing():
    own = project({"c.csv": pd.concat([EARLY, LATE.assign(site="New")]), "s.csv": "site,replaces\nNew,Olde\n"})
    assert len(figures(own)) == 2
    assert "Olde" in own.broken_links[0]


def test_either_name_leaves_a_replaced_counter_out_of_the_trend(screenline):
    years = times(daily("Old", years=(2022, 2023)), "2023", "2024", 1.3)
    years["site"] = np.where(years["start"] < "2022-07-01", "Old", "New")
    pd.concat([years, OTHERS]).assign(replaces=lambda rows: np.where(rows["site"] == "New", "Old", "")).to_csv("c.csv")
    alone = trend_of(worked_out(project({"c.csv": OTHERS})), "bicycle").latest["index"]
    for name in ("Old", "New"):
        assert screenline("trend", "c.csv", "--without", name).table["index"].iloc[-1] == pytest.approx(alone)


def test_python_links_counters_from_tables_that_were_read_apart(tmp_path):
    pd.concat([EARLY, *SIDES]).to_csv(tmp_path / "c.csv", index=False)
    (tmp_path / "s.csv").write_text("site,replaces\nOld,\nCurb,Old\nVerge,Old\n")
    table = core.estimate(core.read_counts(tmp_path / "c.csv"), core.read_sites(tmp_path / "s.csv"))
    assert table["counted"].tolist() == [YEAR["count"].sum()]


@pytest.mark.parametrize("new", [(LATE.assign(site="New"),), SIDES], ids=["one", "two"])
def test_counters_in_turn_at_one_spot_are_asked_about_and_never_added_twice(new):
    sites = "site,latitude,longitude\nOld,47.6,-122.33\nNew,47.6,-122.33\nCurb,47.6,-122.3301\nVerge,47.6,-122.3299\n"
    own = project({"c.csv": pd.concat([EARLY, *new]), "s.csv": sites})
    analysis, (yes, no) = worked_out(own), only_question(own).choices
    assert "Old" not in total_of(analysis, "bicycle", 2023).sites
    assert "Old (may be the same site" in total_of(analysis, "bicycle", 2023).without()
    assert added_up(analysis, "year")["total"].isna().all()
    assert one_site(answered(own, yes)) == YEAR["count"].sum()
    apart = worked_out(answered(own, no))
    assert (len(total_of(apart, "bicycle", 2023).sites), questions_on(apart, apart.keys)) == (1 + len(new), [])


def test_counters_side_by_side_at_one_spot_raise_no_question():
    analysis = worked_out(project({"c.csv": pd.concat(SIDES).assign(latitude=47.6, longitude=-122.33)}))
    assert not analysis.estimates.doubts.twins


@pytest.mark.parametrize("in_one_file", [True, False])
def test_a_counter_that_was_moved_is_no_trend_until_the_user_says_it_is_one_place(in_one_file):
    moved = times(daily("A", years=(2022, 2023)), "2023", "2024", 1.3)
    moved = moved.assign(latitude=np.where(moved["start"] < "2023", 47.60, 47.65), longitude=-122.33)
    parts = [moved] if in_one_file else [between(moved, "2023", "2024"), between(moved, "2022", "2023")]
    own = project(
        {f"{n}.csv": part for n, part in enumerate(parts)} | {"b.csv": daily("B", years=(2022, 2023), seed=2)}
    )
    analysis = worked_out(own)
    assert trend_of(analysis, "bicycle").latest["index"] == pytest.approx(100, abs=3)
    assert [analysis.sites.name(site) for site in analysis.sites.counted] == ["A", "A (from January 2023)", "B"]
    _, one_place = analysis.estimates.doubts.twins[0].question.choices
    together = worked_out(answered(own, one_place))
    assert (together.sites.counted, together.sites.details["A"]["latitude"]) == (["A", "B"], 47.65)


def correction(site, value, *periods):
    periods = tuple(tuple(date and pd.Timestamp(date) for date in period) for period in periods)
    return "adjustment", Adjustment("correct", site, "bicycle", value, periods=periods or ((None, None),)).as_saved()


@pytest.mark.parametrize("has_site_column", [True, False])
def test_a_correction_applies_to_a_longer_export_under_another_name(has_site_column):
    hours = HOURS if has_site_column else HOURS.drop(columns="site")
    files = {"export.csv": between(hours, "2023", "2023-03-01"), "export (1).csv": hours}
    own = project(files, correction("A" if has_site_column else "export", 1.25))
    assert one_site(own) == pytest.approx(1.25 * HOURS["count"].sum())


def test_a_correction_covers_the_few_hours_that_only_one_export_has():
    spans = {"a.csv": ("01-01", "06-30 10:00"), "b.csv": ("06-01", "07-01"), "a2.csv": ("06-30 15:00", "12-31 23:59")}
    files = {name: between(HOURS, f"2023-{first}", f"2023-{until}") for name, (first, until) in spans.items()}
    assert one_site(project(files, correction("A", 2))) == 2 * HOURS["count"].sum()


@pytest.mark.parametrize("minutes", [60, 15])
def test_a_hand_count_that_tests_a_counter_is_no_conflict_and_is_not_corrected(minutes):
    starts = pd.date_range("2023-06-06 16:00", "2023-06-06 18:00", freq=f"{minutes}min", inclusive="left")
    by_hand = pd.DataFrame({"site": "A", "mode": "bicycle", "start": starts, "minutes": minutes, "count": 4 * minutes})
    own = project({"counter.csv": HOURS, "tally.csv": by_hand}, correction("A", 1.25))
    by_counter = HOURS["count"][~made.during(HOURS, "2023-06-06 16:00", "2023-06-06 18:00")].sum()
    assert not own.combined.disagreements
    assert one_site(own) == pytest.approx(1.25 * by_counter + 480)


def test_a_correction_keeps_to_its_period_and_says_so_only_there():
    years = daily("A", years=(2022, 2023))
    table = figures(project({"c.csv": years}, correction("A", 1.1, ("2023-01-01", None))))
    as_counted = years.groupby(years["start"].dt.year)["count"].sum()
    assert table["counted"].tolist() == pytest.approx([as_counted[2022], 1.1 * as_counted[2023]])
    assert table["note"].str.contains("multiplied by 1.1").tolist() == [False, True]


def test_what_was_said_of_a_counter_does_not_pass_to_its_successor_or_its_other_side():
    files = {"c.csv": pd.concat([EARLY, *SIDES]), "s.csv": "site,replaces\nCurb,Old\nVerge,Old\n"}
    corrected = one_site(project(files, correction("Old", 1.1), correction("Verge", 1.2)))
    assert corrected == pytest.approx(1.1 * EARLY["count"].sum() + EAST.sum() + 1.2 * SIDES[1]["count"].sum())
    june = pd.Timestamp("2023-06-20"), pd.Timestamp("2023-06-25")
    broken = Decision("Old", "bicycle", *june, True, "Flooded", runs_on=True).as_record()
    lost = between(YEAR, "2023-06-20", "2023-07-01")["count"].sum()
    assert figures(project(files, broken))["counted"].tolist() == [YEAR["count"].sum() - lost]


@pytest.mark.parametrize("answer", [0, 1], ids=["real", "faulty"])
@pytest.mark.parametrize("until", ["2024", "2023-11-15"], ids=["lasts", "recovers"])
def test_an_answer_follows_its_question_into_later_files(answer, until):
    fallen = pd.concat([times(daily("A", years=(2022, 2023)), "2023-06-01", until, 0.4), OTHERS])
    so_far = {"to August.csv": between(fallen, "2022", "2023-09-01")}
    choice = only_question(project(so_far)).choices[answer]
    later = project(so_far | {"rest.csv": between(fallen, "2023-09-01", "2024")}, *choice.records)
    analysis = worked_out(later)
    assert questions_on(analysis, analysis.keys) == []
    left_out = between(fallen, "2023-06-01", until).query("site == 'A'")["count"].sum() * answer
    want = between(fallen, "2023", "2024").query("site == 'A'")["count"].sum() - left_out
    assert figures(later).loc[("A", 2023), "counted"] == pytest.approx(want, rel=0.01)


def test_keeping_a_step_does_not_keep_a_later_fault():
    fallen = pd.concat([times(daily("A", years=(2022, 2023)), "2023-03-01", "2024", 0.5), OTHERS])
    so_far = {"a.csv": between(fallen, "2022", "2023-07-01")}
    real = only_question(project(so_far)).choices[0]
    rest = between(fallen, "2023-07-01", "2024")
    rest = rest.assign(
        count=rest["count"].mask((rest["site"] == "A") & made.during(rest, "2023-09-01", "2023-10-15"), 0)
    )
    assert "Sep 2023" in only_question(project(so_far | {"b.csv": rest}, *real.records)).text


def test_an_option_with_no_last_date_runs_on(screenline):
    YEAR.to_csv("c.csv", index=False)
    assert screenline("estimate", "c.csv", "--exclude", "Old,2023-07-01/").table["counted"][0] == EARLY["count"].sum()
    assert screenline("check", "c.csv", "--exclude", "Old,2023-07-01/").table["end"][0].startswith("2024-01-01")
    assert screenline("estimate", "c.csv", "--exclude", "Old,2024-07-01/").code == 2


def test_an_exclusion_reaches_a_mode_that_was_split_from_all_users():
    split = "adjustment", Adjustment("split", "Old", "combined", 0.25).as_saved()
    late = Decision("Old", "bicycle", pd.Timestamp("2023-07-01"), pd.Timestamp("2024"), True, "Closed to bicycles")
    analysis = worked_out(project({"c.csv": YEAR.assign(mode="combined")}, split, late.as_record()))
    people = {mode: days.totals.sum() for (_, mode), days in analysis.counts.series.items()}
    assert people == {"bicycle": 0.25 * EARLY["count"].sum(), "pedestrian": 0.75 * YEAR["count"].sum()}
    assert analysis.counts.has_counts_in(late)
    assert "Left out" in " ".join(analysis.estimates.shown(("Old", "bicycle", 2023)).working.notes)


def test_an_answer_about_two_files_outlasts_a_merge_and_a_third_export():
    revised = times(YEAR, "2023-03-01", "2023-04-01", 1.1)
    files = {"first.csv": YEAR, "second.csv": revised}
    (disagreement,) = project(files).combined.disagreements
    keep_first = "conflict", disagreement.answered("first")
    later = files | {"third.csv": revised[10:], "other.csv": daily("Elm", years=(2022,))}
    own = project(later, keep_first, ("merge", {"site": "Old", "into": "Elm"}))
    assert not own.combined.disagreements
    assert figures(own).loc[("Elm", 2023), "counted"] == YEAR["count"].sum()


def test_a_merge_and_a_decision_outlast_a_new_spelling():
    july = Decision("Old Mill", "bicycle", pd.Timestamp("2023-07-01"), pd.Timestamp("2023-08-01"), True, "Works")
    said = july.as_record(), ("merge", {"site": "Old Mill", "into": "Elm"})
    files = {"elm.csv": EARLY.assign(site="Elm"), "new.csv": LATE.assign(site="OldMill")}
    want = YEAR["count"].sum() - between(YEAR, "2023-07-01", "2023-08-01")["count"].sum()
    for more in ({}, {"old.csv": LATE[:9].assign(site="Old Mill")}):
        assert figures(project(files | more, *said))["counted"].tolist() == [want]


def saved(tmp_path, files):
    file = ProjectFile(tmp_path / "p.screenline")
    for name, table in files.items():
        with file.change(create=True) as change:
            change.put_file(read_source(name, content(table)), content(table))
    return file


def test_a_renamed_typed_site_keeps_its_merge(tmp_path):
    file = saved(tmp_path, {"c.csv": EARLY})
    row = {
        "site": "By the mill",
        "mode": "bicycle",
        "date": "2023-09-12",
        "time": "4 pm",
        "minutes": "2 hours",
        "count": "90",
    }
    with file.change() as change:
        change.edit_rows("typed", [], [row])
        change.record("merge", {"site": "By the mill", "into": "Old"})
    for name in ("At the mill", "Mill", "By the mill"):
        with file.change() as change:
            change.edit_rows("typed", [row], [row | {"site": name}])
            change.rename_site(row["site"], name)
        row |= {"site": name}
        assert figures(file.load())["counted"].tolist() == [EARLY["count"].sum() + 90]


def test_details_that_a_sites_table_covered_return_when_it_goes(tmp_path):
    def latitude():
        return file.load().sites["Old"]["latitude"]

    def remove(name):
        with file.change() as change:
            change.remove_file(next(source for source in file.load().sources if source.name == name))

    file = saved(tmp_path, {"c.csv": EARLY, "first.csv": "site,latitude,longitude\nOld,47.1,-122.3\n"})
    with file.change() as change:
        change.edit_sites({"Old": {"latitude": 47.2}})
    saved(tmp_path, {f"{n}.csv": f"site,latitude,longitude\nOld,47.{n},-122.3\n" for n in (3, 4)})
    assert latitude() == 47.4
    remove("3.csv")
    assert latitude() == 47.4
    remove("4.csv")
    assert latitude() == 47.2


def test_a_saved_project_holds_back_only_the_figure_that_a_disagreement_touches(tmp_path, screenline):
    evening = "site,mode,start,minutes,count\nOak,bicycle,2023-06-06 16:00,120,{}\n"
    file = saved(tmp_path, {"c.csv": YEAR, "a.csv": evening.format(50), "b.csv": evening.format(80)})
    table = screenline("estimate", file.path).table.set_index("site")
    assert table["aadt"].notna().to_dict() == {"Oak": False, "Old": True}
    assert "--conflicts last" in table.loc["Oak", "note"]
    assert screenline("estimate", file.path, "--conflicts", "last").table["counted"][0] == 80
    assert "disagree" in screenline("read", file.path).err
    assert screenline("report", file.path, "--out", "r.xlsx").code == 0


@pytest.mark.parametrize(
    ("rows", "place", "doubted"),
    [
        (["-73.57,45.50", "-73.58,45.51"], "Montreal, QC", "AB"),
        (["-73.57,45.50", "-73.58,45.51"], None, "AB"),
        (["47.61,122.33", "47.62,-122.33", "47.63,-122.34"], None, "A"),
        (["-47.61,-122.33"], None, "A"),
        (["40.71,74.01"], "New York, NY", "A"),
        (["51.50,-0.12", "51.50,0.12"], None, ""),
        (["47.61,-122.33", "40.71,-74.01", "-36.85,174.76"], "Seattle, WA", ""),
    ],
)
def test_coordinates_that_cannot_be_are_asked_about(rows, place, doubted):
    names = "ABC"[: len(rows)]
    counts = "site,mode,start,minutes,count\n" + "".join(f"{site},bicycle,2023-01-17,1440,500\n" for site in names)
    sites = "site,latitude,longitude\n" + "".join(f"{site},{row}\n" for site, row in zip(names, rows, strict=True))
    own = project({"c.csv": counts, "s.csv": sites}, place=place)
    assert figures(own)["aadt"].isna().tolist() == [site in doubted for site in names]
    if doubted:
        correct, confirm = only_question(own).choices
        assert answered(own, correct).sites["A"]["latitude"] > 0 > answered(own, correct).sites["A"]["longitude"]
        assert figures(answered(own, correct))["aadt"].notna().all()
        assert not answered(own, confirm).misplaced


LINK = "site,replaces\nNew,Old\n"
SEPTEMBER = between(YEAR, "2023-09-01", "2023-10-01")["count"].sum()


@pytest.mark.parametrize("links", ["site,replaces\nOld,New\n", "site,replaces\nMid,Old\nNew,Old\n"])
def test_a_site_has_the_id_of_the_counter_that_came_last_so_a_decision_on_it_applies(links):
    counts = pd.concat([EARLY, LATE.assign(site="New")])
    if "Mid" in links:
        counts = counts.assign(site=counts["site"].mask(made.during(counts, "2023-04-01", "2023-07-01"), "Mid"))
    files = {"c.csv": counts, "s.csv": links}
    (site,) = worked_out(project(files)).sites.counted
    works = Decision(site, "bicycle", pd.Timestamp("2023-09-01"), pd.Timestamp("2023-10-01"), True, "Works")
    assert site == "New"
    assert figures(project(files, works.as_record()))["counted"].item() == YEAR["count"].sum() - SEPTEMBER


def test_an_option_reaches_all_of_a_sites_record_by_its_old_name(screenline, tmp_path):
    pd.concat([EARLY, LATE.assign(site="New")]).to_csv("c.csv", index=False)
    (tmp_path / "s.csv").write_text(LINK)

    def counted(period):
        return screenline("estimate", "c.csv", "--sites", "s.csv", "--exclude", f"Old,{period}").table["counted"].item()

    assert counted("2023-09-01/2023-09-30") == YEAR["count"].sum() - SEPTEMBER
    assert counted("2023-01-01/") == LATE["count"].sum()


def test_a_trial_of_a_new_counter_does_not_retire_the_old_one():
    trial = between(YEAR, "2023-02-01", "2023-02-03").assign(site="New", count=5)
    assert one_site(project({"c.csv": pd.concat([YEAR, trial]), "s.csv": LINK})) == YEAR["count"].sum()
    counts = pd.concat([EARLY, trial, LATE.assign(site="New")])
    assert one_site(project({"c.csv": counts, "s.csv": LINK})) == YEAR["count"].sum()


@pytest.mark.parametrize("handover", ["2023-07-01", "2023-07-16"])
@pytest.mark.parametrize(("old_as", "new_as"), [(monthly, monthly), (monthly, pd.DataFrame), (pd.DataFrame, monthly)])
def test_part_of_the_month_of_a_handover_does_not_pass_for_all_of_it(old_as, new_as, handover):
    old, new = between(YEAR, "2023", handover), between(YEAR, handover, "2024").assign(site="New")
    (row,) = figures(project({"a.csv": old_as(old), "b.csv": new_as(new), "s.csv": LINK})).to_dict("records")
    assert row["aadt"] == pytest.approx(YEAR["count"].mean(), rel=0.02)
    assert (row["counted"] == YEAR["count"].sum()) == (handover == "2023-07-01")


@pytest.mark.parametrize("position", [{}, {"latitude": 47.65, "longitude": -122.33}])
def test_a_counter_that_was_moved_is_replaced_where_it_last_stood(position):
    moved = between(YEAR, "2023", "2023-10-01")
    moved = moved.assign(latitude=np.where(moved["start"] < "2023-07-01", 47.6, 47.65), longitude=-122.33)
    new = between(YEAR, "2023-10-01", "2024").assign(site="New", **position)
    people = figures(project({"a.csv": moved, "b.csv": new, "s.csv": LINK}))["counted"]
    assert people.to_dict() == {("New", 2023): LATE["count"].sum(), ("Old", 2023): EARLY["count"].sum()}


def test_a_link_to_a_counter_far_away_is_asked_about_and_does_not_pass_for_growth():
    years = times(daily("Old", years=(2022, 2023)), "2023", "2024", 1.3)
    years["site"] = np.where(years["start"] < "2023", "Old", "New")
    sites = "site,latitude,longitude,replaces\nOld,47.6,-122.33,\nNew,47.65,-122.33,Old\n"
    own = project({"c.csv": pd.concat([years, OTHERS]), "s.csv": sites})
    assert trend_of(worked_out(own), "bicycle").latest["index"] == pytest.approx(100, abs=3)
    same, apart = (worked_out(answered(own, choice)) for choice in only_question(own).choices)
    assert (len(same.sites.counted), len(apart.sites.counted)) == (4, 5)
    assert not same.estimates.doubts.twins
    assert not apart.estimates.doubts.twins


def test_a_correction_covers_a_last_export_of_a_few_hours():
    files = {"a.csv": between(HOURS, "2023", "2023-12-31 10:00"), "b.csv": between(HOURS, "2023-12-31 10:00", "2024")}
    assert one_site(project(files, correction("A", 2))) == 2 * HOURS["count"].sum()


@pytest.mark.parametrize(
    ("rows", "links", "want"),
    [
        ("Old,2021,100 Old,2022,110 New,2022,112 New,2023,120", "New,Old", [100, 112, 120]),
        ("Old,2021,200 Old,2022,205 Up,2022,90 Up,2023,100 Down,2023,110", "Up,Old Down,Old", [200, 205, 210]),
        ("Old,2021,200 Up,2022,100 Down,2022,110 Up,2023,100", "Up,Old Down,Old", [200, 210, np.nan]),
        ("Old,2021,100 Two,2022,110 Three,2023,120", "Two,Old Three,Old", [100, 110, 120]),
    ],
    ids=["a year together", "two replace one", "a side is missing", "in turn"],
)
def test_annual_volumes_follow_the_links_between_counters(rows, links, want):
    files = {
        "v.csv": "\n".join(["site,year,aadbt", *rows.split()]),
        "s.csv": "\n".join(["site,replaces", *links.split()]),
    }
    assert figures(project(files))["aadt"].tolist() == pytest.approx(want, nan_ok=True)


def test_the_annual_volumes_of_two_sides_are_added():
    sides = "merge", {"site": "Oak", "into": "Elm", "is_other_side": True}
    own = project({"v.csv": "site,year,aadbt\nElm,2022,100\nOak,2022,100\nElm,2023,90\nOak,2023,120\n"}, sides)
    assert figures(own)["aadt"].tolist() == [200, 210]


@pytest.mark.parametrize("position", ["47.61,-122.33", "45.52,-122.68", "40.71,-74.01", "39.74,-104.99"])
def test_of_two_sites_one_lost_minus_sign_is_mended_by_one_answer(position):
    counts = "site,mode,start,minutes,count\nA,bicycle,2023-01-17,1440,500\nB,bicycle,2023-01-17,1440,500\n"
    own = project({"c.csv": counts, "s.csv": f"site,latitude,longitude\nA,{position}\nB,{position.replace('-', '')}\n"})
    mended = answered(own, own.misplaced["B"].choices[0])
    assert not mended.misplaced
    assert mended.sites["A"]["longitude"] == mended.sites["B"]["longitude"] < 0


def test_python_tells_a_period_of_the_site_from_a_replaced_counters_later_zeros():
    links = pd.DataFrame({"site": ["New"], "replaces": ["Old"]})
    september = pd.DataFrame({"site": ["Old"], "mode": "bicycle", "start": "2023-09-01", "end": "2023-10-01"})
    for old, left_out in ((EARLY, SEPTEMBER), (times(YEAR, "2023-07-01", "2024", 0), 0)):
        table = core.estimate(pd.concat([old, LATE.assign(site="New")]), links, exclude=september)
        assert table["counted"].item() == YEAR["count"].sum() - left_out


@pytest.mark.parametrize("start", ["Sept", None, "2023-02-30"])
def test_python_refuses_a_period_that_starts_on_no_date(start):
    period = pd.DataFrame({"site": ["Old"], "mode": "bicycle", "start": start, "end": "2023-10-01"})
    with pytest.raises(core.InputError, match="Write it as"):
        core.estimate(YEAR, exclude=period)


def test_python_takes_all_of_its_own_findings_back_though_one_is_a_gap():
    counts = times(YEAR[~made.during(YEAR, "2023-03-01", "2023-03-10")], "2023-09-01", "2023-10-01", 0)
    assert core.estimate(counts, keep=core.check_counts(counts))["days"].item() == 365 - 9


def test_python_says_that_a_projects_counts_come_without_its_corrections(tmp_path):
    with (file := saved(tmp_path, {"c.csv": YEAR})).change() as change:
        change.record(*correction("Old", 1.25))
    with pytest.warns(UserWarning, match="without the project's decisions"):
        core.read_counts(file.path)


def test_a_mistyped_merge_adds_nothing(screenline, tmp_path):
    pd.concat([EARLY, LATE.assign(site="New")]).to_csv("c.csv", index=False)
    refused = screenline("add", "p.screenline", "c.csv", "--merge", "Old=Nw")
    assert (refused.code, (tmp_path / "p.screenline").exists()) == (2, False)
    assert '"Nw"' in refused.err


def test_later_exports_that_agree_are_one_site_though_the_first_overlaps_neither():
    spans = {
        "export": ("2023", "2023-03-01"),
        "export (1)": ("2023-03-01", "2023-07-01"),
        "export (2)": ("2023-06-01", "2024"),
    }
    files = {f"{name}.csv": between(YEAR, *span).drop(columns="site") for name, span in spans.items()}
    assert worked_out(project(files)).sites.counted == ["export", "export (1)"]
    assert one_site(project(files, ("merge", {"site": "export (1)", "into": "export"}))) == YEAR["count"].sum()


def test_two_sites_stay_apart_under_a_new_spelling():
    counts = pd.concat([EARLY, LATE.assign(site="NEW")]).assign(latitude=47.6, longitude=-122.33)
    assert worked_out(project({"c.csv": counts})).estimates.doubts.twins
    assert not worked_out(project({"c.csv": counts}, ("apart", {"sites": ["Old", "New"]}))).estimates.doubts.twins
