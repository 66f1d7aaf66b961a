"""The tables that the commands print. `ask` writes each open question into a row's note."""

import math
from collections.abc import Callable, Collection
from operator import attrgetter

import pandas as pd

from ..analysis.site_directory import classification_at, pattern_at
from ..analysis.site_estimate import changes_made
from ..analysis.stages import Analysis
from ..analysis.totals import questions_on
from ..base import InputError, Question, listed, note, quoted
from ..change import trend
from ..factors import annual
from ..methods import GIVEN, Range, estimates
from . import districts, period_totals

MOST_NOTED = 8


def estimates_table(analysis: Analysis, ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    """The annual figure of every site, mode and year, by the project's method."""
    table = estimates.as_table(map(analysis.estimates.chosen, analysis.keys), ask)
    table.loc[table["method"] == GIVEN, ["low", "high"]] = math.nan
    return table


def patterns_table(analysis: Analysis) -> pd.DataFrame:
    """The travel pattern of every site and mode, with the two ratios that show it."""
    rows = []
    for site, mode in dict.fromkeys(key[:2] for key in analysis.keys):
        shown = classification_at(analysis.counts, analysis.sites, site, mode)
        pattern = pattern_at(analysis.counts, analysis.sites, site, mode)
        note = shown.note if pattern == shown.pattern else f"Chosen by the user. The counts give: {shown.pattern}."
        rows.append((site, mode, shown.weekend_ratio, shown.morning_ratio, pattern, note))
    return pd.DataFrame(rows, columns=["site", "mode", "weekend_ratio", "morning_ratio", "pattern", "note"])


def annual_table(analysis: Analysis, ask: Callable[[Question], str] = attrgetter("text")) -> pd.DataFrame:
    """The measured averages of every site, mode and year with a whole day, even if that day was then left out."""
    rows, counts = [], analysis.counts
    for key, days in ((key, counts.everything[key]) for key in analysis.keys if key in counts.everything):
        counted = counts.raw.series[key[:2]].by_year.get(key[2], days) if key[:2] in counts.raw.series else days
        if days.is_whole.any() or counted.is_whole.any():
            row = annual.row(days if counts.is_usable(key) else days.where(slice(0)), key[2])
            estimate = analysis.estimates.chosen(key, "best")
            if estimate.is_held:
                row |= dict.fromkeys(annual.AVERAGES, math.nan) | {"note": estimate.working.notes[0]}
            reach = estimate.range if math.isfinite(row["aadt"]) else Range(math.nan, math.nan, math.nan)
            asked = [ask(question) for question in estimate.working.questions if question.is_about_counts]
            note = " ".join([row["note"], *changes_made(counts, key), *asked]).strip()
            rows.append(row | {"note": note, "low": reach.low, "high": reach.high})
    return pd.DataFrame(rows, columns=[*annual.COLUMNS, "low", "high"])


def _by_group(analysis: Analysis, column: str | None, table_of: Callable[[Analysis], pd.DataFrame]) -> pd.DataFrame:
    """The table of all sites or, given a column, those of its groups with each one's name in a last column."""
    if not column:
        return table_of(analysis)
    return pd.concat(
        [table_of(part).assign(group=name) for name, part in districts.each(analysis, column).items()],
        ignore_index=True,
    )


def trend_table(
    analysis: Analysis,
    base: int | None = None,
    group: str | None = None,
    left_out: Collection[str] = (),
    ask: Callable[[Question], str] = attrgetter("text"),
) -> pd.DataFrame:
    """Each year's index for each mode, over all sites or in each group. What was left out, and why, is noted."""
    if base is not None and base not in analysis.years:
        raise InputError(f"There are no counts in the base year, {base}. Choose {listed(analysis.years, 20, 'or')}.")
    bases = set()

    def of_part(part: Analysis) -> pd.DataFrame:
        trends = {mode: trend.trend_of(part, mode, base, left_out) for mode in part.modes}
        for mode, index in trends.items():
            if index:
                bases.add(index.base)
                texts = index.notes(part.sites.name)
            else:
                texts = [f"No {mode} count can be used in the base year."]
            for text in texts:
                note(f"{part.area}. {text}" if group else text)
        return trend.as_table(trends.values())

    table = _by_group(analysis, group, of_part)
    if len(bases) > 1:
        note("Each index starts from its own first year. Choose a base year to compare them.")
    _note_questions(analysis, ask)
    return table


def _note_questions(analysis: Analysis, ask: Callable[[Question], str]) -> None:
    """Note the open questions about counts and sites. Only the figures that can have one are worked out."""
    doubts = analysis.estimates.doubts
    doubted = {*doubts.misplaced, *(pair.later for pair in doubts.twins)}
    keys = [
        key
        for key in analysis.keys
        if key[0] in doubted or key in doubts.disputes or analysis.counts.open_findings(*key)
    ]
    questions = questions_on(analysis, keys)
    for asked in questions[:MOST_NOTED]:
        note(f"A question is open at {listed(map(analysis.sites.name, asked.sites), 3)}. {ask(asked.question)}")
    if len(questions) > MOST_NOTED:
        note(
            f"{len(questions) - MOST_NOTED:,} more questions are open. Each is in the note beside its site's estimate."
        )


def totals_table(
    analysis: Analysis, by: str, group: str | None = None, ask: Callable[[Question], str] = attrgetter("text")
) -> pd.DataFrame:
    """Each site's totals or, added up, each group's under its name. Missing sites and open questions are noted."""
    table = period_totals.totals_in(analysis, by)
    with_totals = table[table["total"].notna()] if group else table
    present = set(with_totals[["site", "mode"]].drop_duplicates().itertuples(index=False, name=None))
    lacking: dict[str, list[str]] = {}
    for site, mode in dict.fromkeys(key[:2] for key in analysis.keys):
        if (site, mode) not in present:
            lacking.setdefault(period_totals.why_no_totals(analysis, site, mode, by), []).append(site)
    for why, sites in lacking.items():
        names = listed(dict.fromkeys(quoted(analysis.sites.name(site)) for site in sites), MOST_NOTED)
        note(f"There is no total by the {by} for {names}{', nor for its group' if group else ''}: {why}.")
    _note_questions(analysis, ask)
    if not group:
        return table
    table = _by_group(analysis, group, lambda part: period_totals.added_up(part, by))
    return table.rename(columns={"group": "site"})[period_totals.COLUMNS]
