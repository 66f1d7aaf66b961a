"""A program that is fed month by month ends with the figures of one that was given everything at once."""

import random
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from core.analysis import analyse, inputs_of, questions_on
from core.checks import Adjustment
from core.project import ProjectFile, link_edits
from core.readers import read_source
from core.summaries import estimates_table
from core.summaries.period_totals import totals_in
from tests.records import between, content, daily, project, times

YEARS = (2022, 2023)
MONTHS = pd.date_range("2023-01-01", "2024-01-01", freq="MS")
CORRECTION = "adjustment", Adjustment("correct", "Bridge", "bicycle", 1.25).as_saved()
MERGE = "merge", {"site": "Canal towpath", "into": "Canal"}


def a_program(chance):
    """Two years of six sites. One is renamed, one respelled and one replaced, and one falls to a new level."""
    renamed, respelled, replaced, fell = (
        pd.Timestamp("2023-02-01") + pd.Timedelta(days=chance.randrange(200)) for _ in range(4)
    )
    sites = ["Bridge", "Canal", "Elm St", "Gate 1", "Mill", "Quay"]
    days = {site: daily(site, chance.uniform(0.7, 2), YEARS, chance.randrange(1000)) for site in sites}
    days["Mill"] = times(days["Mill"], fell, "2024", chance.choice([0.2, 0.4, 3]))
    later_names = {"Canal": (renamed, "Canal towpath"), "Elm St": (respelled, "ELM ST"), "Gate 1": (replaced, "Gate 2")}
    for site, (since, name) in later_names.items():
        days[site] = days[site].assign(site=np.where(days[site]["start"] < since, site, name))
    return pd.concat(days.values())


def exports(counts, chance):
    """Last year's file, and then one for each month, which reaches back by days or months. Some come late."""
    files = [between(counts, "2022", "2023")]
    for first, until in pairwise(MONTHS):
        files.append(between(counts, first - pd.Timedelta(days=chance.choice([0, 3, 45, 400])), until))
    for late in chance.sample(range(1, len(files) - 1), 2):
        files[late], files[late + 1] = files[late + 1], files[late]
    return files


def answer_all(own, answer):
    """The records of the same answer to each open question about counts."""
    analysis = analyse(inputs_of(own))
    questions = [asked.question for asked in questions_on(analysis, analysis.keys)]
    return [record for question in questions for record in question.choices[answer].records]


def say_what_is_due(file, change):
    """Merge and link each new name as it appears, as the program's manager would."""
    own = file.load()
    if "Canal towpath" in own.named_sites and own.merged_name("Canal towpath") != "Canal":
        change.record(*MERGE)
    if "Gate 2" in own.named_sites and not own.replacements:
        change.edit_sites(link_edits(["Gate 1"], ["Gate 2"], own.lineups))


def changed(file, edit):
    with file.change(create=True) as change:
        edit(change)


@pytest.mark.parametrize("seed", range(6))
def test_month_by_month_ends_as_all_at_once(seed, tmp_path):
    chance = random.Random(seed)
    counts, answer = a_program(chance), seed % 2
    file, answers = ProjectFile(tmp_path / "program.screenline"), 0
    for n, export in enumerate(exports(counts, chance)):
        name = f"export ({n}).csv"
        changed(file, lambda change: change.put_file(read_source(name, content(export)), content(export)))  # noqa: B023
        if n == 0:
            changed(file, lambda change: change.record(*CORRECTION))
        changed(file, partial(say_what_is_due, file))
        for record in answer_all(file.load(), answer):
            changed(file, lambda change: change.record(*record))  # noqa: B023
            answers += 1

    at_once = project({"all.csv": counts, "links.csv": "site,replaces\nGate 2,Gate 1\n"}, CORRECTION, MERGE)
    at_once = at_once.with_records(answer_all(at_once, answer))
    fed, whole = (analyse(inputs_of(own)) for own in (file.load(), at_once))
    assert answers == 1
    assert fed.sites.counted == ["Bridge", "Canal", "Elm St", "Gate 2", "Mill", "Quay"]
    pd.testing.assert_frame_equal(estimates_table(fed), estimates_table(whole))
    pd.testing.assert_frame_equal(totals_in(fed, "month"), totals_in(whole, "month"))
