"""Projects that were saved from the dashboard of version 0.3.0, and what no later version may change in them.

Their counts are made up. Beside each is what that version's `screenline estimate` printed. Modeled estimates may
improve, so only what was counted, measured or said by the user is compared.
"""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from core.change import saved_forms
from core.planning import Program, roster
from core.project.frozen import frozen_years
from core.project.project_file import ProjectFile
from tests.full_project import worked_out

PROJECTS = Path(__file__).parents[2] / "projects"
NAMES = ["corrections", "decisions", "program"]


@pytest.fixture
def copy_of(tmp_path):
    return lambda name: Path(shutil.copy(PROJECTS / f"format-2-{name}.screenline", tmp_path))


def as_released(name):
    return pd.read_csv(PROJECTS / f"format-2-{name}.csv")


def counted(table):
    """By site and mode, from a command's table."""
    return table.groupby(["site", "mode"])["counted"].sum().to_dict()


def by_mode_and_year(estimates):
    """Without the sites' names, since a counter and its successor may come to share one."""
    ordered = estimates.sort_values(["mode", "year", "counted"], ignore_index=True)
    return ordered[["mode", "year", "days", "hours", "counted"]]


@pytest.mark.parametrize("name", NAMES)
def test_the_same_counts_are_used_as_in_the_release(name, copy_of, screenline):
    today = screenline("estimate", copy_of(name))
    assert today.code == 0
    pd.testing.assert_frame_equal(by_mode_and_year(today.table), by_mode_and_year(as_released(name)))
    assert today.table["aadt"].notna().all()


@pytest.mark.parametrize("name", NAMES)
def test_a_change_saves_the_project_with_the_same_figures(name, copy_of, screenline):
    path = copy_of(name)
    before = screenline("estimate", path).table
    with ProjectFile(path).change() as change:
        change.choose(name="Renamed")
    pd.testing.assert_frame_equal(screenline("estimate", path).table, before)


def test_a_correction_follows_its_counter_from_file_to_file_and_spares_another_machine(copy_of, screenline):
    """July's file came after the correction. August was counted by a tube.

    On 13 June a hand count found 350 in two hours, where the counter had 280, and the user kept the hand count.
    """
    months = screenline("totals", copy_of("corrections"), "--by", "month").table
    assert months["counted"].dropna().to_list() == pytest.approx([2663 * 1.25, 32639 * 1.25, 7401 * 1.25, 7484])


def test_a_split_and_a_subtraction_give_the_same_modes(copy_of, screenline):
    people = counted(screenline("estimate", copy_of("program")).table)
    assert people["Path", "bicycle"] == pytest.approx(0.3 * 4245)
    assert people["Path", "pedestrian"] == pytest.approx(0.7 * 4245)
    assert people["Park", "pedestrian"] == 2665 - 1261
    assert people["Park loop", "bicycle"] == 1261
    assert "combined" not in {mode for _, mode in people}


def test_merged_sites_and_typed_counts_stay(copy_of, screenline):
    people = counted(screenline("estimate", copy_of("program")).table)
    assert people["Elm St", "bicycle"] == 70 + 80
    assert people["Oak north", "bicycle"] == 25 + 47
    assert {site for site, _ in people}.isdisjoint({"Elm Street", "Oak south"})
    assert (people["Ash Lane", "bicycle"], people["Ash Lane", "pedestrian"]) == (52, 88)


def test_the_count_program_keeps_its_sites_and_its_volunteers(copy_of):
    project = ProjectFile(copy_of("program")).load()
    program = Program(project, worked_out(project))
    turns = {planned.site: planned.turn for planned in program.plan.sites}
    assert turns == {"Ash Lane": 0, "Park": 0, "Elm St": 1, "Park loop": 1, "Oak north": 2, "Path": 2}
    taken = [shift for shift in roster.shifts(program, 2024) if shift.volunteer]
    assert [(shift.slot.site, f"{shift.slot.start:%Y-%m-%d %H:%M}", shift.volunteer) for shift in taken] == [
        ("Ash Lane", "2024-06-11 07:00", "Volunteer A"),
        ("Ash Lane", "2024-06-11 11:00", "Volunteer B; Volunteer C"),
        ("Ash Lane", "2024-06-11 16:00", "Volunteer A"),
        ("Park", "2024-08-14 07:00", "Volunteer D"),
    ]


def test_measured_averages_are_those_of_the_release(copy_of, screenline):
    today = screenline("estimate", copy_of("decisions")).table
    assert set(today["method"]) == {"measured"}
    assert sorted(today["aadt"]) == pytest.approx(sorted(as_released("decisions")["aadt"]))


def test_an_answered_step_is_not_asked_again_and_an_exclusion_keeps_its_reason(copy_of, screenline):
    findings = screenline("check", copy_of("decisions")).table
    assert findings["question"].isna().all()
    assert findings[["site", "start", "end", "action"]].to_numpy().tolist() == [
        ["Canal", "2023-01-01 00:00:00", "2023-01-02 00:00:00", "excluded"],
        ["Mill", "2023-07-10 00:00:00", "2024-01-01 00:00:00", "kept"],
    ]
    assert "The sensor was being serviced" in findings["message"][0]


def test_the_file_that_won_a_conflict_still_stands(copy_of, screenline):
    """The revised week has 4,135 where the first file had 3,855. The excluded day has 239."""
    people = counted(screenline("estimate", copy_of("decisions")).table)
    assert people["Canal", "bicycle"] == 352343 - 3855 + 4135 - 239


def test_a_replacement_and_a_site_left_out_of_the_trend_stay(copy_of):
    project = ProjectFile(copy_of("decisions")).load()
    assert project.merged_name("Old gate") == "New gate"
    assert saved_forms.trend_choices(project, worked_out(project)) == (None, ["Quay"])


def test_the_trend_is_that_of_the_release(copy_of, screenline):
    assert screenline("trend", copy_of("decisions")).table["index"].tolist() == pytest.approx([100, 142.875], abs=0.001)


def test_frozen_figures_stay_as_published(copy_of):
    (frozen,) = frozen_years(ProjectFile(copy_of("decisions")).load())
    assert (frozen.year, frozen.made_with["software"]) == (2023, "Screenline 0.3.0")
    published = as_released("decisions").query("year == 2023").reset_index()
    columns = ["site", "mode", "aadt", "low", "high"]
    pd.testing.assert_frame_equal(frozen.figures[columns], published[columns])


def test_the_first_change_saves_the_records_of_format_1_as_they_were_loaded(tmp_path):
    file = ProjectFile(Path(shutil.copy(PROJECTS / "format-1.screenline", tmp_path)))
    before = file.load().records
    with file.change() as change:
        change.choose(name="Renamed")
    assert file.load().records == before
