import datetime as dt
import io
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pypdf import PdfReader

from components.reports import tally_sheets
from core.checks.raw_counts import RawCounts
from core.planning import permanent, roster
from core.planning.draw import Planned
from core.planning.program import Plan, Program
from core.project import store
from core.project.drawn_sites import PROGRAM_FORM
from core.readers.source import read_source
from tests import made, programs
from tests.grants import opened

ODD = '=1+1 #panic() <b>Elm: "007"'


def program(sites, *tables, records=None, details=None, **form):
    plan = Plan([Planned(site, "path", runs=("north-south", "east-west", "")[n % 3]) for n, site in enumerate(sites)])
    choices = {PROGRAM_FORM: {"plan": plan.written(), "first_year": 2023} | form}
    return Program(*opened(tables, choices=choices, records=records or {}, site_edits=details or {}))


def tally(site, start, minutes=120):
    return pd.DataFrame([(site, "bicycle", start, minutes, 20)], columns=["site", "mode", "start", "minutes", "count"])


def test_eight_hours_in_season_clear_of_holidays_with_rain_dates():
    slots = program([f"S{n}" for n in range(60)], avoid="2023-08-10").slots(2023)
    own = [(slot.date.weekday(), slot.period.hour, slot.period.hours) for slot in slots if slot.site == "S0"]
    assert own == [(1, 7, 2), (1, 11, 2), (1, 16, 2), (5, 12, 2)]
    dates = {date for slot in slots for date in (slot.date, slot.rain_date)}
    assert {date.month for date in dates} <= {5, 6, 7, 8, 9}
    # The weeks of Memorial Day, Juneteenth, 4 July and Labor Day, their long weekends, and the day to avoid.
    assert not {date.isocalendar().week for date in dates} & {21, 22, 24, 25, 27, 35, 36, 32}
    assert all(slot.rain_date > slot.date and slot.rain_date.weekday() == slot.date.weekday() for slot in slots)


@pytest.mark.parametrize("form", [{}, {"each_week": 5}, {"by_machine": list("ABCDE"), "machines": 5}])
def test_counts_are_spread_over_the_season(form):
    first_days = {slot.site: slot.date for slot in program(list("ABCDE"), spread=True, **form).slots(2023)[::-1]}
    assert sorted(date.isocalendar().week for date in first_days.values()) == [19, 23, 29, 32, 34]


def test_a_plan_saved_before_keeps_its_dates_until_asked():
    def weeks(**form):
        return sorted({slot.date.isocalendar().week for slot in program(list("AB"), **form).slots(2023)})

    assert weeks() == weeks(**{"spread 2024": True}) == [18, 19]
    assert weeks(**{"spread 2023": True}) == [23, 32]


def test_one_machine_is_never_in_two_places():
    slots = program(["A", "B", "C"], by_machine=["A", "B"], machines=1).slots(2023)
    assert [slot.date for slot in slots if slot.site != "C"] == [dt.date(2023, 5, 1), dt.date(2023, 5, 8)]


def test_the_south_counts_in_its_own_summer():
    assert program(["A"], details={"A": {"latitude": -36.8, "longitude": 174.8}}).slots(2023)[0].date.month == 11


@pytest.mark.parametrize(
    ("typed", "field", "says"),
    [
        ({"each_week": 1}, "each_week", "Allow 3 or more"),
        ({"last_day 2023": "2023-04-01"}, "last_day 2023", "End it after it starts"),
        ({"last_day 2023": "2023-05-09"}, "last_day 2023", "rain date"),
    ],
)
def test_a_season_that_cannot_work_gives_no_dates(typed, field, says):
    own = program([f"S{n}" for n in range(30)], **typed)
    assert (own.slots(2023), list(own.faults)) == ([], [field])
    assert says in own.faults[field]


def test_the_season_is_tracked():
    sent = {"name": "sent.csv", "content": tally("A", "2023-05-06 12:00").to_csv(index=False), "questions": []}
    counts = [
        tally("A", "2023-05-09 07:00"),  # its rain date
        tally("A", "2023-05-02 11:00", 60),
        *(tally("A", f"{day} 16:00") for day in ("2022-05-03", "2023-05-05", "2023-07-04")),  # none of these will do
        made.cut(made.counter(), "2023-06-05 10:00", "2023-06-12 10:00", "M"),
    ]
    table = program(["A", "M"], *counts, records={1: ("submission", sent)}, by_machine=["M"]).schedule_table(2023)
    assert table["state"].tolist() == ["counted", "counted", "part counted", "missing", "waiting"]


@pytest.mark.parametrize(("form", "columns"), [("screenline", 4), ("intersection", 24)])
def test_the_excel_sheet_reads_straight_back(form, columns):
    sites = [ODD, "007", "Path at 46.70000, -117.00000", "Left blank"]
    book = openpyxl.load_workbook(io.BytesIO(tally_sheets.as_workbook(program(sites), 2023, form)))
    for sheet in book.worksheets[:3]:
        for row in sheet.iter_rows(2, 33, 5, 4 + columns):
            for n, cell in enumerate(row):
                cell.value = (1 if n < columns / 2 else n % 2 * 4) * (cell.row % 2 * 2)
    book.save(file := io.BytesIO())
    counts = read_source("sheets.xlsx", file.getvalue()).reading.counts
    totals = counts.groupby(["site", "mode"])["count"].sum().to_dict()
    assert totals == {
        (site, mode): n * columns for site in sites[:3] for mode, n in (("bicycle", 16), ("pedestrian", 32))
    }
    assert counts.groupby("site")["direction"].nunique().tolist() == [columns / 2] * 3
    assert ("007 (north leg)" in RawCounts(counts).sites) == (form == "intersection")
    table = program(sites, counts.drop(columns="file")).schedule_table(2023)
    assert set(table.query("state != 'counted'")["site"]) == {"Left blank"}


@pytest.mark.parametrize("form", tally_sheets.FORMS)
def test_a_printed_sheet_is_one_page_and_filled_in(form):
    pages = PdfReader(io.BytesIO(tally_sheets.as_pdf(program([ODD, "Long name " * 30]), 2023, form))).pages
    assert len(pages) == 8
    text = " ".join(pages[3].extract_text().split())
    for part in (ODD, "Sat 6 May 2023, 12 pm to 2 pm", "Sat 13 May 2023", "1:45 pm", "Screenline 0."):
        assert part in text
    assert "Scan" not in text


def test_groups_that_lack_counters_and_sites_that_would_suit():
    weeks = [
        made.cut(made.counter(level=level, commute=commute), "2023-06-05", "2023-06-12", site)
        for site, level, commute in (
            ("Quiet", 0.05, True),
            ("Good", 0.5, True),
            ("Busy", 5, True),
            ("Park", 0.5, False),
        )
    ]
    analysis = opened([made.counter("Counter"), *weeks, tally("Brief", "2023-06-06 16:00")])[1]
    groups = permanent.groups(analysis).set_index("group")["counters_lacking"].dropna().to_dict()
    assert groups == {"commute": 2, "non-commute": 3}
    assert permanent.candidates(analysis).set_index("site")["suits"].to_dict() == {
        "Good": True,
        "Park": True,
        "Busy": False,
        "Quiet": False,
    }


def test_a_saved_plan_without_its_first_year_is_asked_for_one(screenline):
    project = store.create(lambda change: change.choose(program=program(["A"], first_year="").saved))
    refused = screenline("plan", store.find(project).path, "--show", "schedule")
    assert (refused.code, "--first-year" in refused.err) == (2, True)


def test_the_command(screenline):
    assert screenline("plan", "--miles", 1677, "--population", 97032).table.iloc[0, :3].tolist() == [167, 501, 7]
    refused = screenline("plan", "--miles", -4)
    assert (refused.code, "cannot be -4" in refused.err) == (2, True)
    Path("town.geojson").write_bytes(programs.town())
    ran = screenline("plan", "--streets", "town.geojson", "--first-year", 2027, "--show", "schedule", "--out", "s.xlsx")
    book = pd.read_excel("s.xlsx", None, engine="calamine")
    assert book["Schedule"]["Site"].tolist() == ran.table["site"].tolist()
    assert (len(ran.table), book["Schedule"]["Volunteer"].isna().all()) == (8, True)
    assert book["Schedule"]["Date"].tolist() == pd.to_datetime(ran.table["date"]).tolist()
    assert "town.geojson (SHA-256" in " ".join(book["About"]["Detail"])


def test_a_merged_site_keeps_its_volunteers():
    apart = program(["A", "B"])
    (first, *_) = (shift for shift in roster.shifts(apart, 2023) if shift.slot.site == "A")
    signed_up = apart.project.with_choices({"roster": {first.field: "Volunteer One"}})
    merged = Program(signed_up.with_records([("merge", {"site": "A", "into": "B"})]), apart.analysis)
    (taken,) = (shift for shift in roster.shifts(merged, 2023) if shift.volunteer)
    assert (taken.slot.site, taken.slot.period, taken.volunteer) == ("B", first.slot.period, "Volunteer One")
    emptied = merged.project.with_choices({"roster": taken.given_to("")})
    assert not any(shift.volunteer for shift in roster.shifts(Program(emptied, apart.analysis), 2023))
