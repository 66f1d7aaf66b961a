"""Single cells: numbers, times of day and dates."""

import datetime as dt
import math

import pytest

from core.readers import cells


@pytest.mark.parametrize(
    "names",
    [
        "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
        "January February March April May June July August Sept. October November December",
        "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
        "Jän Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
        "ene feb mar abr may jun jul ago sept oct nov dic",
        "gen feb mar apr mag giu lug ago set ott nov dic",
        "jan fev mar abr mai jun jul ago set out nov dez",
        "jan feb mrt apr mei jun jul aug sep okt nov dec",
        "tammi helmi maalis huhti touko kesä heinä elo syys loka marras joulu",
    ],
)
def test_every_month(names):
    for month, name in enumerate(names.split(), 1):
        for text in (f"5 {name} 2023", f"{name} 5, 2023", f"05-{name}-23", f"mar. 5 {name} 2023"):
            assert cells.calendar_date(cells.date_parts(text), "day-first") == dt.date(2023, month, 5), text


@pytest.mark.parametrize(
    ("text", "start", "end"),
    [
        ("12:00 AM", 0, None),
        ("12:15:00 p.m.", 12.25, None),
        ("4pm", 16, None),
        ("16h30", 16.5, None),
        ("noon", 12, None),
        ("24:00", 24, None),
        ("16:00:00-07:00", 16, None),
        ("11-1 PM", 11, 13),
        ("11:45 PM - 12:00 AM", 23.75, 24),
        ("6:00-6:59", 6, 7),
        ("0700-0715", 7, 7.25),
    ],
)
def test_times_of_day(text, start, end):
    found = cells.clock(text)
    assert (found.start / 60, None if math.isnan(found.end) else found.end / 60) == (start, end)


@pytest.mark.parametrize("text", ["25:00", "7:61", "13:00 AM", "16", "2024 PM", "18-4874 OUT", "May St 12", "Elm"])
def test_neither_times_nor_dates(text):
    assert cells.kind(text) in ("text", "number")


@pytest.mark.parametrize(
    ("text", "value"), [("1 204", 1204), ("1'204", 1204), ("1,204.5", 1204.5), ("12,5", 12.5), ("1e3", 1000)]
)
def test_numbers(text, value):
    assert cells.number(text) == value
