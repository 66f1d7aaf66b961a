"""The Checks page shows a counter as it counted, whatever was made of its counts afterward."""

import pandas as pd
import pytest

from core.checks import CleanCounts, Decision
from core.project import store
from core.summaries import counted_profiles
from tests.full_project import worked_out
from tests.page import Page
from tests.pages import awkward

JUNE_6, JUNE_7, JUNE_8 = pd.date_range("2023-06-06", periods=3)


@pytest.mark.parametrize(("save", "site"), [(awkward.split_into_modes, "Path"), (awkward.subtracted, "Park")])
def test_a_counter_that_was_split_is_drawn_and_can_be_excluded_as_all_users(save, site):
    project = save()
    page = Page("checks", project, site=site, mode="combined")
    assert len(page.app.get("plotly_chart")) == 1
    assert page.find("button", "Save the decision")

    counts = worked_out(store.find(project).load()).counts
    first_day = Decision(site, "combined", JUNE_6, JUNE_7, True, "Faulty")
    clean = CleanCounts(counts.raw, [first_day], counts.adjustments)
    rows, _ = counted_profiles.record(clean, site, "combined", JUNE_6, JUNE_8)
    assert [rows["left_out"].sum(), rows["used"].sum()] == list(counts.raw.series[site, "combined"].totals)


def test_annual_volumes_are_not_said_to_have_passed_the_checks():
    page = Page("checks", awkward.annual_volumes_only())
    assert "no counts to check" in page.text
    assert not page.app.success


@pytest.mark.parametrize("save", [awkward.all_counts_disagree, awkward.all_of_a_sites_counts_disagree])
def test_counts_that_disagree_are_asked_about_and_not_said_to_be_sound(save):
    page = Page("checks", save())
    assert "annual volumes" not in page.text
    assert not page.app.success
    page.press("Add them")
    assert "disagree" not in page.text
