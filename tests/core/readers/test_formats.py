"""Encodings, workbooks, Parquet, archives, and files long enough to be read the quick way."""

import datetime as dt
import gzip

import pandas as pd
import pytest

from core.base.errors import InputError
from core.project.paths import open_paths
from core.readers.formats import delimited
from core.readers.options import ReadOptions
from tests import made
from tests.core.readers import written
from tests.core.readers.written import read_file

WORKBOOKS = [written.xlsx, written.xls, written.ods]
TEN, ELEVEN = dt.datetime(2023, 6, 6, 10), dt.datetime(2023, 6, 6, 11)
SMALL = "Time,Bicycles\n2023-06-06 10:00,1\n2023-06-06 11:00,2\n"


def totals(content, by="site", name="c", **options):
    reading = read_file(name, content.encode() if isinstance(content, str) else content, ReadOptions(**options))
    assert reading.question is None
    return reading.counts.groupby(by, observed=True)["count"].sum().to_dict()


@pytest.mark.parametrize(
    ("encoding", "site"),
    [
        *((name, "Côte d’Or") for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        ("cp1251", "Большой Каменный мост через реку"),
        ("cp932", "渋谷駅前のスクランブル交差点"),
    ],
)
def test_encodings(encoding, site):
    text = f"Site,Time,Bicycles\r\n{site},2023-06-06 10:00,1\r\n{site},2023-06-06 11:00,2\r\n"
    named = encoding if encoding in ("cp1251", "cp932") else None
    assert totals(text.encode(encoding), encoding=named) == {site: 3}


@pytest.mark.parametrize("write", WORKBOOKS)
def test_every_sheet_is_read_and_names_its_site(write):
    sheets = {
        "Read me": [["Counts made for the 2023 plan"], ["Questions to the planning office"]],
        "Elm": [["Time", "Bicycles"], [TEN, 1], [ELEVEN, 2]],
        "Oak": [[], [None, "Date", "Time", "Bicycles"], *([None, TEN.date(), t.time(), 4] for t in (TEN, ELEVEN))],
        "Summary": [["Site", "Total"], ["Elm", 3], ["Oak", 8]],
        "Sites": [["site", "latitude", "longitude"], ["Elm", 46.125, -117.125]],
    }
    reading = read_file("c", write(sheets))
    assert reading.counts.groupby("site")["count"].sum().to_dict() == {"Elm": 3, "Oak": 8}
    assert set(reading.counts["start"]) == {TEN, ELEVEN}
    assert reading.sites == {"Elm": {"latitude": 46.125, "longitude": -117.125}}
    assert "Summary" in reading.notes[-1]


@pytest.mark.parametrize(
    ("names", "by", "want"),
    [
        (("Bicycles", "Pedestrians"), ["site", "mode"], {("c", "bicycle"): 3, ("c", "pedestrian"): 3}),
        (("Northbound", "Southbound"), ["site", "direction"], {("c", "northbound"): 3, ("c", "southbound"): 3}),
        (("Elm Bikes", "Elm Peds"), ["site", "mode"], {("Elm", "bicycle"): 3, ("Elm", "pedestrian"): 3}),
        (("101", "102"), "site", {"101": 3, "102": 3}),
        (("Sheet1", "Sheet2"), "site", {"c": 3}),
    ],
)
def test_what_the_names_of_sheets_say(names, by, want):
    assert totals(written.xlsx({name: [["Time", "Count"], [TEN, 1], [ELEVEN, 2]] for name in names}), by) == want


def test_a_sheet_of_daily_totals_does_not_double_the_hours():
    hours = [["Time", "Bicycles"], *([dt.datetime(2023, 6, day, hour), 1] for day in (6, 7) for hour in range(24))]
    days = [["Date", "Bicycles"], *([dt.date(2023, 6, day), 24] for day in (6, 7))]
    assert totals(written.xlsx({"Hourly": hours, "Daily totals": days})) == {"c": 48}


def test_a_sheet_of_all_sites_is_not_another_site():
    sheets = {
        name: [["Time", "Bikes"], [TEN, n], [ELEVEN, n]] for name, n in {"Elm": 1, "Oak": 2, "All sites": 3}.items()
    }
    assert totals(written.xlsx(sheets)) == {"Elm": 2, "Oak": 4}


def test_sheets_of_motor_vehicles_are_left_out():
    rows = [["Time", "Count"], [TEN, 1], [ELEVEN, 2]]
    book = written.xlsx(dict.fromkeys(["Lights", "Single-Unit Trucks", "Bicycles on Road"], rows))
    assert totals(book, ["site", "mode"]) == {("c", "bicycle"): 3}


def test_a_typed_decimal_is_not_thousands():
    assert totals(written.xlsx({"A": [["Time", "Bicycles"], [TEN, 1.204], [ELEVEN, 2]]})) == {"c": pytest.approx(3.204)}


def test_an_error_names_the_sheet_and_the_row():
    sheets = {"Elm": [["Time", "Bicycles"], [TEN, 1], [ELEVEN, "lots"]], "Oak": [["Time", "Bicycles"], [TEN, 1]]}
    assert 'c.xlsx, sheet "Elm": Row 3: "lots"' in str(read_file("c.xlsx", written.xlsx(sheets)).question)


def test_a_web_page_saved_as_a_workbook():
    rows = [["Time", "Bicycles"], *([f"2023-06-06 {hour}:00", 4] for hour in (10, 11))]
    body = "".join(f"<tr>{''.join(f'<td><b>{cell}</b></td>' for cell in row)}</tr>\n" for row in rows)
    with pytest.raises(InputError, match="web page"):
        read_file("c.xls", f"<html><body><table>{body}</table></body></html>".encode())


def test_parquet_with_an_index_nulls_and_a_zone():
    start = pd.date_range("2023-06-06 10:00", periods=3, freq="h", tz="America/Chicago", name="start")
    table = pd.DataFrame({"site": "007", "bicycles": pd.array([1, None, 0], "Int64")}, start)
    assert totals(table.to_parquet(), ["site", "start"]) == {("007", TEN): 1, ("007", TEN.replace(hour=12)): 0}


def test_a_zipped_folder():
    members = {
        "counts/Elm.csv": SMALL,
        "counts/old/Oak.csv.gz": gzip.compress(SMALL.encode()),
        "counts/Ash.xlsx": written.xlsx({"A": [["Time", "Bicycles"], [TEN, 5], [ELEVEN, 2]]}),
        "counts/photo.jpg": b"\xff\xd8\xff\xe0\x00\x10JFIF\x00",
        "counts/README.txt": "Counted in June.\nAsk the office, room 12, for more.\n",
        "__MACOSX/counts/._Elm.csv": b"\x00\x05",
    }
    assert totals(written.zipped(members)) == {"Ash": 7, "Elm": 3, "Oak": 3}


def test_folders_name_the_sites_where_files_share_a_name():
    members = {"all/Elm/2023-06.csv": SMALL, "all/Oak/2023-06.csv": SMALL}
    assert totals(written.zipped(members)) == {"Elm": 3, "Oak": 3}


def long_file(rows=600):
    table = made.counter().head(rows)
    return table, table.to_csv(index=False, lineterminator="\n").splitlines()


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("at", "line"),
    [
        (0, "Hourly counts"),
        (400, ""),
        (400, "site,mode,start,minutes,count"),
        (400, "Page 2"),
        (601, '"Note, in\nfull"'),
    ],
)
def test_a_long_file_with_an_odd_line(at, line, end):
    table, lines = long_file()
    assert totals(end.join([*lines[:at], line, *lines[at:]])) == {"A": table["count"].sum()}


@pytest.mark.parametrize("row", [100, 400, 601])
def test_a_slip_in_a_long_file_is_placed(row):
    _, lines = long_file()
    lines[row - 1] += "?"
    assert f"Row {row}: " in str(read_file("c", "\n".join(lines).encode()).question)


@pytest.mark.parametrize("row", [100, 400, 590])
def test_a_stray_quote_in_a_long_file_is_placed(row):
    _, lines = long_file()
    lines[row - 1] = '"' + lines[row - 1]
    with pytest.raises(InputError, match=f"Row {row}: a quotation mark"):
        read_file("c", "\n".join(lines).encode())


def test_each_site_keeps_its_own_interval():
    hourly = made.counter("A").head(48)
    finer = hourly.assign(site="B", start=pd.date_range("2023", periods=48, freq="15min"))
    counts = read_file("c", pd.concat([hourly, finer]).drop(columns="minutes").to_csv(index=False).encode()).counts
    assert counts.groupby("site")["minutes"].agg(set).to_dict() == {"A": {60}, "B": {15}}


def test_the_columns_are_shown_with_their_roles_even_when_something_is_asked():
    reading = read_file("c", b"When,Elm Bikes NB\n7:00,1\n7:15,2\n")
    assert reading.question.needs == "date"
    assert [(c.heading, c.role.role, c.role.mode, c.first_values) for c in reading.columns] == [
        ("When", "time", "", ("7:00", "7:15")),
        ("Elm Bikes NB", "count", "bicycle", ("1", "2")),
    ]


def test_corrections_stand():
    text = "Time,A,B,C\n2023-06-06 10:00,1,2,9\n2023-06-06 11:00,3,4,9\n"
    columns = {
        "A": {"role": "count", "site": "Elm", "mode": "bicycle"},
        "B": {"role": "count", "site": "Elm", "mode": "pedestrian"},
        "C": {"role": "ignore"},
    }
    assert totals(text, ["site", "mode"], columns=columns) == {("Elm", "bicycle"): 4, ("Elm", "pedestrian"): 6}


@pytest.mark.parametrize(
    "options",
    [{"mode": "car"}, {"minutes": 0}, {"year": 23}, {"timezone": "Mars/Base"}, {"columns": {"Time": {"role": "x"}}}],
)
def test_wrong_options_are_refused(options):
    with pytest.raises(InputError):
        totals(SMALL, **options)


def test_a_consultants_workbook_opens_on_its_data():
    data = [["Location:", "Elm"], ["Time", "Bicycles"], [TEN, 10], [ELEVEN, 20]]
    book = written.xlsx(
        {
            "Cover": [["Count report"], ["Date:", "2023-07-01"]],
            "Peak summary": [["Time", "Bicycles"], [ELEVEN, 20]],
            "Data": data,
            "QA checks": [["Time", "Count", "Recount"], [TEN, 10, 11], [ELEVEN, 20, 20]],
        }
    )
    assert totals(book) == {"Elm": 30}
    assert read_file("c", book).sheets == {"Cover": False, "Peak summary": False, "Data": True, "QA checks": False}
    assert totals(book, sheets=["Peak summary"], minutes=60, site="Peak") == {"Peak": 20}
    with pytest.raises(InputError, match='no sheet "Dta"'):
        totals(book, sheets=["Dta"])


def test_sheets_that_disagree_are_asked_about():
    sheets = {
        side: [["Location:", "Elm"], ["Time", "Bicycles"], [TEN, n], [ELEVEN, 2 * n]]
        for side, n in (("Ann", 10), ("Bo", 7))
    }
    question = read_file("c", written.xlsx(sheets)).question
    assert [totals(written.xlsx(sheets), **choice.read_options) for choice in question.ready_choices] == [
        {"Elm": total} for total in (51, 30, 21)
    ]


LINKED = {
    "sites.csv": "site_id,site_name,xlong,ylat\n7,Quai,-1.26,47.33\n",
    "channels.csv": "channel_id,site_id,mobility_type\n71,7,BIKE\n72,7,CAR\n73,7,PEDESTRIAN\n",
    "measures.csv": "channel_id,start_datetime,end_datetime,count\n"
    + "".join(f"7{n},2022-01-03T08:00:00+01:00,2022-01-03T09:00:00+01:00,{10 * n}\n" for n in (1, 2, 3)),
}


def test_linked_tables_in_a_zip_or_as_files_in_any_order(tmp_path):
    want = {("7", "bicycle"): 10, ("7", "pedestrian"): 30}
    assert totals(written.zipped(LINKED), ["site", "mode"]) == want
    for name, text in LINKED.items():
        (tmp_path / name).write_text(text)
    for names in (list(LINKED), reversed(LINKED)):
        project = open_paths([tmp_path / name for name in names], ReadOptions())
        assert project.counts().groupby(["site", "mode"], observed=True)["count"].sum().to_dict() == want
        assert project.sites["7"].items() >= {"name": "Quai", "latitude": 47.33, "longitude": -1.26}.items()


def test_a_long_file_reads_the_same_in_many_blocks(monkeypatch):
    content = "\n".join(long_file()[1]).encode()
    whole = read_file("c", content).counts
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 500)
    assert len(whole) == 600
    assert read_file("c", content).counts.equals(whole)


def test_a_blank_line_where_the_head_of_a_long_file_ends():
    table, lines = long_file()
    lines.insert(delimited.HEAD_LINES - 1, "")
    assert read_file("c", "\n".join(lines).encode()).counts["count"].tolist() == table["count"].tolist()
