import datetime as dt
import io
import math
from pathlib import Path

import pandas as pd
import pytest
from pypdf import PdfReader

from core.atp import noise, tables, timing
from core.atp.checklist import FAILED, OPEN, PASSED, checklist
from core.change import year_change
from tests import made
from tests.grants import VEHICLES, grant, six_hours

WORK = {"size": "small", "start": "2020-01-15", "end": "2020-11-30"}
BEFORE, AFTER = six_hours(), six_hours(weekday="2021-10-06", times=3)


def failed(found):
    return {
        check.rule.split(" within")[0].split(" at least")[0] for check in checklist(found) if check.result == FAILED
    }


def test_counts_by_the_book_pass_every_rule():
    assert {check.result for check in checklist(grant(BEFORE, AFTER, **WORK))} == {PASSED}


def test_nothing_passes_before_it_is_known():
    assert {check.result for check in checklist(grant())} == {OPEN}


@pytest.mark.parametrize(
    ("counts", "typed", "rules"),
    [
        ([BEFORE, six_hours(weekday="2021-10-07")], {}, {"Same days of the week"}),
        ([BEFORE, six_hours(weekday="2021-10-06", hours=(7, 8, 17, 18))], {}, {"Same times of day"}),
        ([BEFORE, six_hours(weekday="2021-10-20")], {}, {"Same week of the year"}),
        ([BEFORE, six_hours(weekday="2021-10-20")], {"rainy_weeks": 2}, set()),
        ([BEFORE, six_hours(weekday="2021-09-29")], {"rainy_weeks": 2}, {"Same week of the year"}),
        ([BEFORE, six_hours("B"), AFTER], {"sites": ["A", "B"]}, {"Same places"}),
        ([BEFORE, AFTER], {"start": "2020-04-09"}, set()),
        ([BEFORE, AFTER], {"start": "2020-04-10"}, {"Before count"}),
        ([BEFORE, AFTER], {"end": "2021-04-06"}, set()),
        ([BEFORE, AFTER], {"end": "2021-04-07"}, {"After count"}),
        ([BEFORE, AFTER], {"size": "medium", "corridors": 4}, {"Enough locations"}),
        ([BEFORE, AFTER], {"size": "medium", "corridors": 4, "miles": 3}, set()),
        ([BEFORE, AFTER], {"kind": "school-infrastructure", "schools": 2}, {"Enough locations"}),
        ([BEFORE.drop(index=[0, 6])], {}, {"Minimum hours"}),
        ([six_hours(weekday="2019-10-11")], {}, {"Minimum hours"}),
        ([six_hours(weekday="2019-11-28")], {}, {"No holidays"}),
    ],
)
def test_each_rule_fails_alone(counts, typed, rules):
    assert failed(grant(*counts, **WORK | typed)) == rules


def test_a_new_facility_starts_from_zero():
    found = grant(AFTER, new=["A"], **WORK)
    row = tables.totals(found).iloc[1]
    assert (row["before"], row["after"], row["our_verdict"]) == (0, pytest.approx(197.9, abs=0.05), "")
    assert math.isnan(row["change"])
    assert {check.result for check in checklist(found)} == {PASSED}


def test_counts_during_the_work_and_long_before_are_not_taken():
    others = [six_hours(weekday=day, times=9) for day in ("2018-10-10", "2020-06-10", "2022-10-12")]
    found = grant(BEFORE, AFTER, *others, **WORK)
    assert [found.total(side, "bicycle") for side in ("before", "after")] == pytest.approx([65.97, 197.9], abs=0.02)
    later = grant(BEFORE, AFTER, *others, **WORK, after_first="2022-10-01")
    assert later.spans["after"] == (dt.date(2022, 10, 12), dt.date(2022, 10, 15))


def test_a_count_with_one_day_typed_does_not_run_through_the_work():
    work = {"start": "2023-02-01", "end": "2023-02-28", "before_first": "2023-01-10", "after_last": "2023-03-20"}
    spans = grant(made.cut(made.counter(), "2023-01-01", "2023-04-01", "A"), **work).spans
    assert [str(day) for span in spans.values() for day in span] == [
        "2023-01-10",
        "2023-01-31",
        "2023-03-01",
        "2023-03-20",
    ]


def test_the_after_count_is_proposed_and_rain_moves_it_a_week():
    """The guidance's example: Tuesday, Thursday and Saturday of the second week go to the third."""
    before = [dt.date(2019, 10, day) for day in (8, 10, 12)]
    dry, wet = (timing.after_dates(before, dt.date(2023, 11, 30), "US", weeks) for weeks in (0, 1))
    assert (dry, wet) == tuple([dt.date(2024, 10, day) for day in days] for days in ((8, 10, 12), (15, 17, 19)))


def test_a_proposal_steps_over_a_holiday_and_then_passes():
    before = six_hours(weekday="2019-11-13")
    dates = tables.after_dates(grant(before, **WORK | {"end": "2020-03-01"}))["date"]
    assert list(dates) == [dt.date(2020, 11, 18), dt.date(2020, 11, 21)]  # the 11th is Veterans Day
    assert not failed(grant(before, six_hours(weekday="2020-11-18"), **WORK | {"end": "2020-03-01"}))


@pytest.mark.parametrize(("times", "verdict"), [(1.1, year_change.NOISE), (4, year_change.REAL)])
def test_our_verdict(times, verdict):
    found = grant(six_hours(times=10), six_hours(weekday="2021-10-06", times=round(10 * times)), **WORK)
    assert noise.of_counts(found, "bicycle").verdict == verdict
    assert tables.totals(found)["change"].tolist() == pytest.approx([times - 1] * 2)


def test_school_tallies_before_and_after():
    oak = {"school": "Oak", "enrolled": "715", "walk_am": "59", "walk_pm": "70", "cycle_am": "2", "cycle_pm": "1"}
    rows = [
        oak | {"side": "before", "day_1": "2019-09-17", "day_2": "2019-09-18"},
        oak | {"side": "after", "day_1": "2021-09-14", "day_2": "2021-09-21", "walk_am": "80", "cycle_pm": "1.5"},
    ]
    found = grant(kind="school-program", schools=1, tallies=rows, **WORK)
    assert failed(found) == {"Tallies on two midweek days of one week"}
    assert tables.totals(found)["our_verdict"].tolist() == [year_change.REAL, year_change.NOISE]


@pytest.fixture
def files(screenline):
    pd.concat([BEFORE, AFTER]).assign(site="=A #[1]").to_csv("c.csv", index=False)
    VEHICLES.to_csv("v.csv", index=False)


@pytest.mark.usefixtures("files")
def test_the_command_keeps_years_apart_and_asks_for_a_profile(screenline):
    volumes = screenline("atp", "c.csv", "--vehicles", "v.csv").table["daily_volume"]
    assert volumes.tolist() == pytest.approx([66.0, 197.9, 124.9, 374.6], abs=0.05)
    needed = screenline("atp", "c.csv", "--size", "large", "--corridors", 21, "--miles", 12, "--show", "locations")
    assert needed.table.iloc[0, :3].tolist() == [2, 7, 2]
    refused = screenline("atp", "c.csv")
    assert (refused.code, "--vehicles" in refused.err) == (2, True)
    backwards = screenline("atp", "c.csv", "--before", "2021-10-01/2021-10-31", "--after", "2019-10-01/2019-10-31")
    assert (backwards.code, "must come after" in backwards.err) == (2, True)


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize(
    ("options", "says"),
    [
        (["--new", "B", "--location", "=A #[1]"], "not a count location"),
        (["--miles", 3, "--show", "locations"], "--size"),
    ],
)
def test_the_command_ignores_no_option(screenline, options, says):
    six_hours("B").to_csv("b.csv", index=False)
    refused = screenline("atp", "c.csv", "b.csv", "--vehicles", "v.csv", *options)
    assert (refused.code, says in refused.err) == (2, True)


@pytest.mark.usefixtures("files")
def test_the_documents_show_every_step(screenline):
    for name in ("g.pdf", "g.xlsx"):
        assert screenline("atp", "c.csv", "--vehicles", "v.csv", "--work-ends", "2020-11-30", "--out", name).code == 0
    text = " ".join(" ".join(page.extract_text() for page in PdfReader("g.pdf").pages).split())
    for part in ("125 → 375", "30.35%", "=A #[1]", "Screenline's own", "SHA-256", "Interim Count", "v.csv"):
        assert part in text
    sheets = pd.read_excel(io.BytesIO(Path("g.xlsx").read_bytes()), None, engine="calamine")
    assert sheets["Totals"]["Before"].tolist() == pytest.approx([124.9, 66.0], abs=0.05)
    assert set(sheets["Counts"]["Location"]) == {"=A #[1]"}


@pytest.mark.usefixtures("files")
def test_the_command_says_what_a_total_leaves_out(screenline):
    six_hours("B").query("mode == 'bicycle'").to_csv("b.csv", index=False)
    ran = screenline("atp", "c.csv", "b.csv", "--vehicles", "v.csv", "--show", "totals")
    assert ran.table["before"].tolist() == pytest.approx([124.9, 131.9], abs=0.05)
    assert "The pedestrian total leaves out B" in ran.err
