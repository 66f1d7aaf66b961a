"""The report's sections on annual figures. One that has no data yields nothing."""

from collections.abc import Iterable, Iterator
from functools import partial

import pandas as pd

from core.analysis import ranked_sites, site_year_at
from core.base import duration, listed, mean_known, period, plural, rounded, wording
from core.change import effect as before_after
from core.change import saved_forms, trend, trend_of
from core.change import year_change as changes
from core.checks import EXCLUDED
from core.factors import CELLS, weekday_means
from core.methods import GIVEN, MEASURED, METHODS, Range
from core.project import frozen_years
from core.summaries import counted_profiles, districts, freezing

from ..format import explain, headlines, look
from . import findings, pictures
from .blocks import Block, Chart, Figures, Heading, Table, Text, whole
from .findings import ReportFinding
from .subject import Subject

RANKED, PROFILED = 20, 24


def summary(subject: Subject) -> Iterator[Block]:
    """One page that stands alone."""
    analysis, year = subject.analysis, subject.year
    for headline in findings.how_many(subject):
        totals = headline.figures[: len(subject.known)]
        if totals:
            yield Figures([(value, f"({span}) {meaning}" if span else meaning) for value, span, meaning in totals])
        yield Text(f"{headline.title}. {headline.text}")
    counted = subject.sessions[subject.sessions["in_total"]].groupby("mode")["count"].sum()
    people = listed(f"{count:,.0f} {look.TRIPS[str(mode)]}" for mode, count in counted.items())
    places = plural(subject.sessions["location"].nunique(), "location")
    lines = [f"In {year}, {people} were counted at {places}."] if people else []
    trends = [] if "change" in subject.omitted else list(findings.trend(subject))
    effects = [] if "effect" in subject.omitted else list(findings.what_changed(subject))
    told = [*trends[2:], *findings.busiest(subject), *effects, *findings.how_sure(subject)]
    yield Text(" ".join(lines + [f"{finding.title}." for finding in told[:6]]))
    for finding in trends[:2] or list(findings.busiest(subject))[:1]:
        if finding.plot:
            yield Chart(finding.title, partial(pictures.of_plot, finding.plot, 3 / len(trends[:2] or [1]) ** 0.7))
    yield Text(findings.RANGES, note=True)
    if waiting := [source.name for source in subject.project.sources if source.reading.question]:
        yield Text(f"Not used, for want of an answer about how to read it: {listed(waiting)}.", note=True)
    if subject.without_figure:
        yield Text(f"The workbook says why there is no figure for {listed(subject.without_figure, 10)}.", note=True)
    for frozen_year in frozen_years(subject.project, year)[-1:]:
        yield Text(freezing.notice(frozen_year, analysis))


def accounts(subject: Subject) -> Iterator[str]:
    figures = [subject.analysis.estimates.shown(key) for key in subject.keys]
    used = pd.Series([figure.method for figure in figures if figure.has_figure], dtype="str").value_counts()
    for name, times in used.items():
        if name == MEASURED:
            account = explain.MEASURED_ACCOUNT
        elif name == GIVEN:
            account = "The figure is taken as a file gave it, and has no range."
        else:
            account = f"{METHODS[str(name)].account} {METHODS[str(name)].expects}"
        yield f"{look.method_title(str(name))} ({plural(times, 'figure')}). {account}"
    yield (
        "Counts were first checked for outages, stuck values and impossible spikes. Each range comes from the "
        "errors that the method made on real permanent counters, for counts of the same kind, with chance in "
        "small counts added."
    )


def method(subject: Subject) -> Iterator[Block]:
    yield from map(Text, accounts(subject))
    figures = [subject.analysis.estimates.shown(key) for key in subject.keys]
    notes = pd.Series(
        [note for figure in figures for note in figure.working.notes if figure.method != MEASURED], dtype="str"
    ).value_counts()
    for note, times in notes[(notes > 1) | (len(figures) == 1)].head(6).items():
        yield Text(f"{note} ({plural(times, 'figure')})", note=True)
    if credit := subject.project.choices.get("credit"):
        yield Text(f"Source: {credit}", note=True)


def sites(subject: Subject) -> Iterator[Block]:
    for mode, figures in subject.known.items():
        if len(placed := figures.dropna(subset="latitude")) > 1 or (len(placed) and subject.project.area):
            yield Chart(
                headlines.spread(placed), partial(pictures.site_map, placed, subject.project.area, subject.backdrop)
            )
            lacking = ""
            if len(placed) < len(figures):
                lacking = f" Not shown, for want of coordinates: {plural(len(figures) - len(placed), 'site')}."
            yield Text(
                f"Symbols are sized by {look.TRIPS[mode]}. Numbers are ranks.{lacking}",
                note=True,
            )
    ids = list(dict.fromkeys(key[0] for key in subject.keys))
    details = pd.DataFrame(
        [subject.analysis.sites.details.get(site, {}) for site in ids],
        columns=["road_class", "bikeway", "latitude", "longitude"],
    )
    table = pd.concat(
        [
            pd.DataFrame({"site": ids, "name": list(map(subject.analysis.sites.name, ids))}),
            details.dropna(axis=1, how="all"),
        ],
        axis=1,
    )
    table = table.drop(columns="name") if table["name"].equals(table["site"]) else table
    if len(table.columns) > 1:
        yield Table("Sites", table, dict.fromkeys(["latitude", "longitude"], "{:.5f}".format), small=len(table) > 30)


def rankings(subject: Subject) -> Iterator[Block]:
    for mode, figures in subject.known.items():
        if len(figures) > 1 and figures["aadt"].any():
            yield Chart(headlines.busiest(figures), partial(pictures.ranked, figures.head(RANKED), mode))


def counters(subject: Subject) -> Iterator[Block]:
    analysis = subject.analysis
    keys = [
        key
        for key in subject.keys
        if analysis.counts.is_usable(key)
        and site_year_at(analysis.counts, analysis.sites, key).days.is_whole.sum() >= CELLS
    ]
    for key in sorted(keys, key=lambda key: -analysis.estimates.shown(key).aadt)[:PROFILED]:
        days = site_year_at(analysis.counts, analysis.sites, key).days
        shares = counted_profiles.common_day([site_year_at(analysis.counts, analysis.sites, key)])
        months = pd.Series(mean_known(weekday_means(days), axis=1))
        finding = (
            headlines.peaks(shares, key[1]) if shares["weekday"].notna().any() else f"{look.TRIPS[key[1]]} by month"
        )
        yield Chart(
            f"{analysis.sites.name(key[0])}: {finding[0].lower()}{finding[1:]}",
            partial(pictures.counter_profile, shares, months, key[1]),
        )
    if len(keys) > PROFILED:
        yield Text(f"These are the busiest {PROFILED} of {len(keys)} counters.", note=True)


def estimates(subject: Subject) -> Iterator[Block]:
    for mode, figures in subject.figures.items():
        ranges = list(map(Range, figures["aadt"], figures["low"], figures["high"]))
        # An intersection's legs are listed, but not ranked.
        ranks = {site: n for n, site in enumerate(ranked_sites(subject.analysis, mode, subject.year)["site"], 1)}
        table = pd.DataFrame(
            {
                "rank": figures["site"].map(ranks).astype(float),
                "site": figures["name"],
                "average_day": list(map(look.about, ranges)),
                "a_year": [
                    look.middle(reach, total / reach.middle) if reach.middle > 0 else ""
                    for reach, total in zip(ranges, figures["annual"], strict=True)
                ],
                "pattern": figures["pattern"],
                "method": [
                    look.source_of(subject.analysis.estimates.shown((site, mode, subject.year)))
                    for site in figures["site"]
                ],
                "counted_for": [duration(60 * hours) for hours in figures["hours"]],
            }
        )
        yield Heading(f"{wording(mode)} ({look.TERMS[mode]})", 2)
        yield Table("", table, small=len(table) > 60)


def drawn(found: Iterable[ReportFinding]) -> Iterator[Block]:
    for finding in found:
        if finding.plot:
            yield Chart(finding.title, partial(pictures.of_plot, finding.plot))
            yield Text(f"{finding.text} {finding.notes}".strip(), note=True)


def effect(subject: Subject) -> Iterator[Block]:
    yield from drawn(findings.what_changed(subject))
    if len(table := before_after.as_table(*subject.effects)):
        formats = dict.fromkeys(["change", "low", "high", "as_counted"], look.percent_change)
        yield Table("Before and after", subject.named(table[before_after.COLUMNS]), formats, small=True)
        trips = (
            table[["site", "mode", "role", *before_after.IN_TRIPS]].dropna(subset="gained").dropna(axis=1, how="all")
        )
        if len(trips):
            yield Table(
                "Trips a day gained and lost", subject.named(trips), dict.fromkeys(before_after.IN_TRIPS, whole)
            )


def by_district(subject: Subject) -> Iterator[Block]:
    for finding in findings.by_district(subject):
        yield from drawn([finding])
        column = subject.project.choices["report"]["group"]
        totals = districts.totals_by(subject.analysis, column, finding.mode, subject.year)
        base = subject.trends.get(finding.mode)
        parts = districts.each(subject.analysis, column)
        left_out = saved_forms.trend_choices(subject.project, subject.analysis)[1]
        trends = [base and trend_of(parts[name], finding.mode, base.base, left_out) for name in totals["name"]]
        table = totals.rename(columns={"name": "district", "aadt": "average_day"}).assign(
            mode=finding.mode, trend=[headlines.trend(index, subject.year) if index else "" for index in trends]
        )
        yield Table("Districts", table, dict.fromkeys(["average_day", "low", "high"], partial(rounded, digits=2)))


def change(subject: Subject) -> Iterator[Block]:
    for finding in findings.trend(subject):
        yield Text(f"{finding.title}. {finding.text} {finding.notes}")
    if len(table := trend.as_table(index for index in subject.trends.values() if index.years["index"].count() > 1)):
        yield Table("Trend", table, dict.fromkeys(table.select_dtypes(float).columns, whole) | {"year": str})
    for mode in subject.known:
        if compared := changes.latest(subject.analysis, mode, subject.year):
            earlier, pairs = compared
            yield Heading(f"{headlines.TRAVEL[mode]} site by site, since {earlier}", 2)
            table = subject.named(changes.as_table(pairs)).rename(
                columns={"before": str(earlier), "after": str(subject.year)}
            )
            formats = dict.fromkeys(["change", "low", "high"], look.percent_change) | dict.fromkeys(
                [str(earlier), str(subject.year)], whole
            )
            yield Table("Change", table, formats, small=len(table) > 60)


def published(subject: Subject) -> Iterator[Block]:
    for frozen_year in frozen_years(subject.project, subject.year):
        made = frozen_year.made_with
        yield Text(
            f"{freezing.notice(frozen_year, subject.analysis)} They were made by {made['software']}, method "
            f"{made['method']}; {made['settings']}."
        )
        if len(changed := freezing.differences(frozen_year, subject.analysis)):
            yield Table(
                "Since publication",
                changed[["name", "mode", "published", "today"]],
                {"published": whole, "today": whole},
            )


def left_out(subject: Subject) -> Iterator[Block]:
    clean = subject.analysis.counts
    decided = [
        (*finding[:4], "Excluded by the checks", finding.message)
        for finding in clean.raw.findings
        if finding.action == EXCLUDED and not clean.decision_on(finding)
    ]
    for decision in clean.decisions:
        end = clean.record_ends.get((decision.site, decision.mode), decision.end)
        end = end if decision.start < end < decision.end else decision.end
        what = "Excluded" if decision.exclude else "Kept"
        decided.append((decision.site, decision.mode, decision.start, end, what, decision.reason))
    rows = [
        (site, mode, period(start, end), what, why)
        for site, mode, start, end, what, why in decided
        if (not subject.analysis.area or any(key[0] == site for key in subject.keys))
        and start.year <= subject.year <= (end - pd.Timedelta(seconds=1)).year
    ]
    rows += [
        (adjustment.site, adjustment.mode, "All", "Adjusted", adjustment.describe())
        for adjustment in clean.adjustments
        if adjustment.applies_in(subject.year)
    ]
    if rows:
        minutes = sum(clean.minutes_left_out.get(key, 0) for key in subject.keys)
        yield Text(f"Left out in all: {duration(minutes)}. A person's decision overrules the checks.")
        yield Table(
            "Left out",
            subject.named(pd.DataFrame(rows, columns=["site", "mode", "period", "action", "why"])),
            small=True,
        )


def working(subject: Subject) -> Iterator[Block]:
    for key in subject.keys:
        estimate = subject.analysis.estimates.shown(key)
        asked = [question.text for question in estimate.working.questions]
        yield Heading(
            f"{subject.analysis.sites.name(key[0])}, {wording(key[1]).lower()}: {look.about(estimate.range)}", 2
        )
        if estimate.has_figure:
            yield Table("", explain.steps(estimate), small=True)
        if text := " ".join(
            [*explain.heaviest(estimate, subject.analysis.sites.name), *estimate.working.notes, *asked]
        ):
            yield Text(text, note=True)
