import datetime as dt

import pytest

from core.analysis.tally import Tally, TallyColumn, questions
from tests import made

NOW = dt.datetime(2023, 9, 14)
STUDY = made.analysis(
    made.counts(("Elm", "bicycle", "2023-06-14 16:00", 120, 400), ("Elm", "pedestrian", "2023-06-14 16:00", 120, 16))
)


def tally(bicycles=(50,) * 8, walking=(2,) * 8, start="2023-09-13 16:00", **totals):
    cells = {TallyColumn("bicycle"): list(bicycles), TallyColumn("pedestrian"): list(walking)}
    return Tally("Elm", dt.datetime.fromisoformat(start), cells, totals)


BY_GENDER = Tally(
    "Elm",
    dt.datetime(2023, 9, 13, 16),
    {TallyColumn("bicycle", "female"): [25, None], TallyColumn("bicycle", "male"): [25, 25]},
)


def test_a_sound_count_raises_no_question():
    assert questions(tally(bicycle=400, pedestrian=16), STUDY, NOW) == []


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        (tally(start="2023-09-13 04:00"), "Did you mean 4 pm?"),
        (tally(start="2023-09-20 16:00"), "has not come yet"),
        (tally(start="2023-09-04 16:00"), "Labor Day"),
        (tally(start="2023-06-14 16:00"), "for that time already"),
        (tally(bicycle=410), "add up to 400 bicycles, but the sheet says 410"),
        (tally(bicycle=16, pedestrian=400), "swapped"),
        (tally((2,) * 8, (50,) * 8), "swapped"),
        (tally((50, 50, None, 50, 50, 50, 50, 50)), "left blank: 4:30 pm"),
        (tally((900,) * 8), "bicycles is far higher"),
        (tally(walking=(2, 2, 22, 2, 2, 2, 2, 2)), "The 22 people walking at 4:30 pm is far above"),
        (BY_GENDER, "A box for bicycles is empty at 4:15 pm, and is taken as 0"),
    ],
)
def test_each_slip_is_asked_about(sheet, words):
    assert words in " ".join(question.text for question in questions(sheet, STUDY, NOW))


def test_a_blank_quarter_has_no_row_and_a_zero_has():
    table = tally((5, None, 0), (None,) * 3).table()
    assert [(start.minute, count) for start, count in zip(table["start"], table["count"], strict=True)] == [
        (0, 5),
        (30, 0),
    ]
