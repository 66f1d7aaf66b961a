"""Any layout of the same counts reads the same, and any bytes give counts or a clear error."""

import csv
import datetime as dt
import gzip
import itertools
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.errors import InputError
from core.readers.options import ReadOptions
from core.readers.source import read_source
from tests.core.readers import written
from tests.core.readers.test_layouts import LAYOUTS
from tests.core.readers.written import read_file

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=50)
SITES = ["Elm St", "Pont d'Arcole", "Mühlenweg", "5th & Main", "Dock, upper gate"]
SPELLINGS = {
    "bicycle": ["Bicycles", "bike", "Cyclists", "Vélos"],
    "pedestrian": ["Pedestrians", "PEDS", "Fußgänger"],
    "northbound": ["Northbound", "NB"],
    "southbound": ["Southbound", "SB"],
}
DATES = ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%b %d, %Y", "%A %d %B %Y", "%d-%b-%y"]
TIMES = ["%H:%M", "%H:%M:%S", "%I:%M %p", "%I:%M:%S %p"]
KEY = ["site", "mode", "direction", "start"]


@st.composite
def some_counts(draw):
    """Counts by site, mode, direction and start, with None for a gap, and their length."""
    sites = draw(st.lists(st.sampled_from(SITES), min_size=1, max_size=2, unique=True))
    modes = draw(st.sampled_from([["bicycle"], ["bicycle", "pedestrian"]]))
    ways = draw(st.sampled_from([[""], ["northbound", "southbound"]]))
    day = draw(st.dates(dt.date(2010, 1, 1), dt.date(2024, 12, 31))).replace(day=draw(st.integers(13, 27)))
    minutes, hour = draw(st.sampled_from([15, 60])), draw(st.integers(0, 23))
    first = dt.datetime.combine(day, dt.time(hour))
    starts = [first + dt.timedelta(minutes=minutes * n) for n in range(draw(st.integers(4, 6)))]
    random = draw(st.randoms(use_true_random=True))
    counts = {
        key: random.choice([0, 1, 1204, random.randrange(300)]) for key in itertools.product(sites, modes, ways, starts)
    }
    return counts | {random.choice([key for key in counts if key[3] == starts[-1]]): None}, minutes


@st.composite
def some_rows(draw, counts):
    """The counts as a table, with any of the site, mode and direction across the top."""
    names = {name: draw(st.sampled_from(spellings)) for name, spellings in SPELLINGS.items()}
    across = [n for n in range(3) if draw(st.booleans())]
    down = [n for n in range(3) if n not in across and any(key[n] for key in counts)]
    date, time, is_split = draw(st.sampled_from(DATES)), draw(st.sampled_from(TIMES)), draw(st.booleans())
    gap, grouping = draw(st.sampled_from(["", "-", "-1", "N/A"])), draw(st.sampled_from(["", ","]))
    table = {}
    for key, count in counts.items():
        labels = [names.get(label, label) for label in key[:3]]
        when = [f"{key[3]:{date}}", f"{key[3]:{time}}"]
        row = (*(labels[n] for n in down), *(when if is_split else [" ".join(when)]))
        heading = " ".join(filter(None, (labels[n] for n in across))) or "Count"
        table.setdefault(row, {})[heading] = gap if count is None else f"{count:{grouping}}"
    headings = [*(KEY[n].title() for n in down), *(["Date", "Time"] if is_split else ["Date"])]
    headings += next(iter(table.values()))
    body = draw(st.permutations([[*row, *cells.values()] for row, cells in table.items()]))
    order = draw(st.permutations(range(len(headings))))
    above = draw(st.sampled_from([[], [["Counts for the plan"], []]]))
    below = draw(st.sampled_from([[], [[], ["Source: the planning office"]]]))
    return [*above, *([row[n] for n in order] for row in [headings, *body]), *below]


@st.composite
def some_file(draw, rows):
    if draw(st.integers(0, 5)) == 5:
        return written.xlsx({"Sheet1": rows})
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]))
    text = written.delimited(rows, draw(st.sampled_from(",;\t|")), draw(st.sampled_from(["\n", "\r\n"])), quoting)
    content = text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
    return gzip.compress(content) if draw(st.booleans()) else content


@SEEDED
@given(some_counts(), st.data())
def test_any_layout_of_the_same_counts_reads_the_same(made, data):
    counts, minutes = made
    reading = read_file(
        "c", data.draw(some_file(data.draw(some_rows(counts)))), ReadOptions(gaps="missing", early_times="am")
    )
    assert reading.question is None
    got = sorted(reading.counts[[*KEY, "minutes", "count"]].itertuples(index=False, name=None))
    assert got == sorted((*key, minutes, count) for key, count in counts.items() if count is not None)


@pytest.mark.parametrize("name", [name for name, layout in LAYOUTS.items() if "gives" in layout][::5])
def test_the_counts_table_reads_back_as_itself(name):
    layout = LAYOUTS[name]
    counts = read_file("c.csv", layout["text"].encode(), ReadOptions(**layout.get("options", {}))).counts
    printed = counts.to_csv(index=False, date_format="%Y-%m-%d %H:%M:%S").encode()
    assert read_file("c.csv", printed).counts.to_csv() == counts.to_csv()


def counts_or_an_error(content, **options):
    with suppress(InputError):
        counts = read_source("c", content, ReadOptions(**options)).reading.counts
        assert (counts["count"] >= 0).all()
        assert (counts["minutes"] >= 1).all()
        assert counts["start"].dt.year.between(1899, 2200).all()


PIECES = [*',;\t\n"-:./ 0', "", "24:00", "1e999", "PM", "Total", "Date", "9" * 30, "²", "٣", "\0", "2023-02-30", "NB"]
ANSWERS = {"skip_bad_rows": True, "minutes": 15, "year": 2020, "date": "2020-01-01", "start": "7:00", "timezone": "UTC"}


@st.composite
def damaged_text(draw):
    text = LAYOUTS[draw(st.sampled_from(sorted(LAYOUTS)))]["text"]
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(st.sampled_from(PIECES)) + text[at + draw(st.sampled_from([0, 1, 5, 40])) :]
    return text.encode()


@settings(SEEDED, max_examples=60)
@given(damaged_text(), st.sets(st.sampled_from(sorted(ANSWERS))))
def test_damaged_text_gives_counts_or_an_error(content, answered):
    counts_or_an_error(content, **{name: ANSWERS[name] for name in answered})


@settings(SEEDED, max_examples=60)
@given(st.sampled_from([b"", b"PK\x03\x04", b"\x1f\x8b", b"PAR1", b"\xff\xfe", b'{"', b"Time,Count\n"]), st.binary())
def test_any_bytes_give_counts_or_an_error(signature, rest):
    counts_or_an_error(signature + rest)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "Time,Bikes,Daily Total\n" + "2024-05-14 07:00,1e999,58\n" * 3,
        "Site,Time,Bikes,Total\nA,2024-05-14 07:00,1,-1\nA,2024-05-14 08:00,2,-2\n",
        ",Elm St,,,Oak St,,,\n,From North,,,From East,,,\nStart Time,Right,Thru,Ap. Total,Right,Left,"
        "App. Total,Int. Total\n07:00 AM,1,2,3,3,4,7,10\n07:15 AM,2,3,5,4,5,9,14\n",
    ],
)
def test_damage_that_once_broke_the_reader(text):
    counts_or_an_error(text.encode())
