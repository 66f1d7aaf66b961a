"""What the counts show, each finding once. The meeting view, the slides, the public site and the PDF all draw these."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import pandas as pd

from core.analysis import site_year_at
from core.base import clock, duration, listed, plural
from core.change import Effect, Trend
from core.methods import GIVEN, MEASURED, Range
from core.summaries import breakdowns, counted_profiles, districts

from ..format import headlines, look
from ..format.plots import Plot
from .subject import Subject

BUSIEST = 8
LENGTHS = ["A few hours", "A day or more", "A week or more", "Months"]
# By the report's section: the column, its value, the bar's label and the sentence's end.
NOTED = {
    "gender": ("gender", "female", "Female", "were recorded as female"),
    "helmets": ("helmet", "yes", "With a helmet", "wore a helmet"),
}
RANGES = "Each range holds the true figure four times in five."


@dataclass(frozen=True, eq=False)
class ReportFinding:
    """`title` says it in a sentence. `figures` are large numbers, each with its range and what it means.

    `sites` are to be drawn on a map. `notes` give the method and the limits, for whoever presents it.
    """

    title: str
    mode: str = ""
    figures: tuple[tuple[str, str, str], ...] = ()
    plot: Plot | None = None
    sites: pd.DataFrame | None = None
    text: str = ""
    notes: str = ""

    @property
    def table(self) -> pd.DataFrame | None:
        """What is behind its chart or its map. Figures are rounded as their ranges support."""
        if self.sites is not None:
            return _with_ranges(self.sites[["name", "aadt", "low", "high"]].rename(columns={"name": "site"}))
        if self.plot and self.plot.kind == "bars" and self.plot.has_range:
            return _with_ranges(self.plot.rows)
        return self.plot.table if self.plot else None


def _with_ranges(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.iloc[:, :1].assign(
        average_day=[look.about(Range(*row)) for row in rows.iloc[:, 1:].to_numpy().tolist()]
    )


def in_figures(value: Range, meaning: str) -> tuple[str, str, str]:
    return f"about {look.middle(value)}", look.span(value), meaning


def ranked_plot(rows: pd.DataFrame, mode: str, heading: str = "site") -> Plot:
    """A plot of ranked bars, from the columns name, aadt, low and high."""
    texts = tuple(map(look.middle, map(Range, rows["aadt"], rows["low"], rows["high"])))
    table = rows[["name", "aadt", "low", "high"]].rename(columns={"name": heading, "aadt": "Average day"})
    return Plot("bars", table, "Trips on an average day", look.MODE_COLOURS[mode], texts=texts)


def day_plot(shares: pd.DataFrame, mode: str) -> Plot:
    rows = shares.assign(hour=(60 * shares["hour"]).map(clock)).dropna(axis=1, how="all")
    rows = rows.rename(columns={"weekday": "Weekday", "weekend": "Weekend"})
    return Plot("lines", rows, "Share of the day's trips", look.MODE_COLOURS[mode], is_percent=True)


def trend_plot(trend: Trend) -> Plot:
    years = trend.years.dropna(subset="index").set_index("year")
    rows = years.reindex(pd.RangeIndex(years.index.min(), years.index.max() + 1, name="year")).reset_index()
    rows = rows[["year", "index", "low", "high", "ordinary"]].dropna(axis=1, how="all").astype({"year": str})
    rows = rows.rename(columns={"index": "As counted", "ordinary": "In ordinary weather"})
    return Plot("lines", rows, f"Trips, where {trend.base} is 100", look.MODE_COLOURS[trend.mode], joins_gaps=True)


def effect_plot(effect: Effect, opened: pd.Timestamp) -> Plot:
    history = effect.history.dropna(axis=1, how="all")
    labels = history["start"].dt.strftime("%b %Y")
    rows = history.assign(start=labels).rename(
        columns={"start": "month", "counted": "Counted", "expected": "Without the project"}
    )
    marked = labels[history["start"] >= opened.replace(day=1)].iloc[0], f"Opened {opened:%b %Y}"
    return Plot("lines", rows, "Trips a day", look.MODE_COLOURS[effect.mode], marked=marked)


def missing_from_totals(subject: Subject, most: int = 3) -> str:
    """The sites that each mode's total lacks. Modes that lack the same share a sentence."""
    lacking = {mode: total.without(most) for mode, total in subject.totals.items()}
    if len(set(lacking.values())) == 1:
        return next(iter(lacking.values()))
    return " ".join(
        text.replace("this total", f"the total of {look.TRIPS[mode]}", 1) for mode, text in lacking.items() if text
    )


def how_many(subject: Subject) -> Iterator[ReportFinding]:
    totals = {mode: total for mode, total in subject.totals.items() if total.sites}
    if not totals:
        yield ReportFinding(f"There is no figure for {subject.year} yet", text=missing_from_totals(subject))
        return
    tiles = [in_figures(total.range, f"{look.TRIPS[mode]} a day") for mode, total in totals.items()]
    sessions = subject.sessions[subject.sessions["in_total"]]
    if places := sessions["location"].nunique():
        meaning = "place counted" if places == 1 else "places counted"
        if (sessions["location"] != sessions["site"]).any():
            meaning += ", with a site on each leg"
        tiles.append((f"{places:,}", "", meaning))
        tiles.append((f"{sessions['count'].sum():,.0f}", "", "trips seen by people and counters"))
    sentences = ["A trip that passes two sites counts at both.", missing_from_totals(subject)]
    shown = [subject.analysis.estimates.shown(key) for key in subject.keys]
    if doubted := {one.site_year.days.site for one in shown if one.has_figure and one.working.is_doubted}:
        sentences.append(f"The ranges allow for open questions at {plural(len(doubted), 'site')}.")
    mode, first = next(iter(totals.items()))
    yield ReportFinding(
        f"About {look.middle(first.range)} {look.TRIPS[mode]} passed {plural(len(first.sites), 'counting site')} "
        f"on an average day of {subject.year}",
        figures=tuple(tiles),
        text=" ".join(filter(None, sentences)),
        notes=f"The sum of each site's annual average day. {RANGES}",
    )


def trend(subject: Subject) -> Iterator[ReportFinding]:
    for mode, whole in subject.trends.items():
        if title := headlines.trend(whole, subject.year):
            index = replace(
                whole,
                years=whole.years[whole.years["year"] <= subject.year],
                sites=whole.sites[(whole.sites["year"] <= subject.year) & whole.sites["is_counted"]],
                left_out=[(site, year, why) for site, year, why in whole.left_out if year <= subject.year],
            )
            sites = plural(index.sites["site"].nunique(), "counting site")
            notes = "A model with site and year effects allows for sites that were not counted every year."
            if index.left_out:
                notes += (
                    f" Left out as doubtful or unlike the rest: {plural(len(index.left_out), 'year')} at single sites."
                )
            if any(year <= subject.year for _, year in whole.questioned):
                notes += " A question is open about some counts, so the range allows for each answer."
            yield ReportFinding(
                title,
                mode,
                plot=trend_plot(index),
                text=f"At {sites}, like for like. {whole.chosen_out}".strip(),
                notes=f"{notes} {RANGES}",
            )


def where(subject: Subject) -> Iterator[ReportFinding]:
    for mode, figures in subject.known.items():
        if len(placed := figures.dropna(subset="latitude")):
            lacking = f" Not shown, for want of coordinates: {plural(len(figures) - len(placed), 'site')}."
            text = "The larger the circle, the more trips." + lacking * (len(placed) < len(figures))
            yield ReportFinding(headlines.spread(placed), mode, sites=placed, text=text, notes=RANGES)


def busiest(subject: Subject) -> Iterator[ReportFinding]:
    for mode, figures in subject.known.items():
        if len(figures) > 1 and figures["aadt"].any():
            plot = ranked_plot(figures.head(BUSIEST), mode)
            yield ReportFinding(
                headlines.busiest(figures), mode, plot=plot, text="Each thin line is a range.", notes=RANGES
            )


def by_district(subject: Subject) -> Iterator[ReportFinding]:
    column = subject.project.choices.get("report", {}).get("group", "")
    if column not in districts.columns(subject.analysis):
        return
    for mode in subject.known:
        every = districts.totals_by(subject.analysis, column, mode, subject.year)
        if len(totals := every.dropna(subset="aadt")) > 1:
            named = totals.assign(
                name=totals["name"] + totals["sites"].map(lambda sites: f" ({plural(sites, 'site')})")
            )
            title = headlines.busiest(named[totals["name"] != districts.UNGROUPED].assign(mode=mode))
            text = "Each is the sum of its sites, so more sites give a larger sum."
            if lacking := list(every.loc[every["note"] != "", "name"]):
                text += f" Sites are missing from {listed(lacking, 3)}. {subject.totals[mode].without(3)}"
            yield ReportFinding(title, mode, plot=ranked_plot(named.head(12), mode, column), text=text, notes=RANGES)


def when(subject: Subject) -> Iterator[ReportFinding]:
    analysis = subject.analysis
    for mode, figures in subject.known.items():
        site_years = [
            site_year_at(analysis.counts, analysis.sites, (site, mode, subject.year)) for site in figures["site"]
        ]
        if (shares := counted_profiles.common_day(site_years))["weekday"].notna().any():
            notes = "From the sites that were counted hour by hour for whole days. Holidays go with weekends."
            yield ReportFinding(headlines.peaks(shares, mode), mode, plot=day_plot(shares, mode), notes=notes)


def project_name(subject: Subject) -> str:
    return str(subject.project.choices.get("effect", {}).get("name", "")).strip() or "the project"


def what_changed(subject: Subject) -> Iterator[ReportFinding]:
    (at_project, nearby), name = subject.effects, subject.analysis.sites.name
    if not subject.opening:
        return
    opened = pd.Timestamp(subject.opening.opened)
    for effect in (effect for effect in at_project if len(effect.controls)):
        text = (
            f"It opened in {opened:%B %Y}. The change is net of that at {plural(len(effect.controls), 'control site')}."
        )
        if trips := headlines.trips_moved(effect):
            text += f" {trips}"
        falls = [name(near.site) for near in nearby if near.mode == effect.mode and near.high < 0]
        if falls and effect.low > 0:
            text += f" Trips fell nearby, at {listed(falls, 3)}, so some may only have moved."
        if effect.questions:
            text += " A question is open, so the range allows for each answer."
        yield ReportFinding(
            headlines.effect(effect, name(effect.site), project_name(subject)),
            effect.mode,
            plot=effect_plot(effect, opened),
            text=text,
            notes=f"The change is {effect.verdict}. Before the controls are allowed for, "
            f"it is {look.percent_change(effect.as_counted)}. {RANGES}",
        )


def who(subject: Subject) -> Iterator[ReportFinding]:
    analysis = subject.analysis
    shares = list[tuple[str, float, float, str]]()
    if "mode-split" not in subject.omitted and len(split := breakdowns.mode_split(analysis, subject.year)):
        cycling = split["bicycle"].sum() / split["people"].sum()
        people = split["people"].sum()
        shares += [
            ("Cycling", cycling, people, "of the people counted were cycling"),
            ("Walking", 1 - cycling, people, ""),
        ]
    for attribute, value, label, words in (NOTED[section] for section in NOTED if section not in subject.omitted):
        table = breakdowns.by_attribute(analysis, subject.year, attribute)
        for row in table[table[attribute] == value].to_dict("records"):
            shares.append(
                (
                    f"{label}, of {look.WHO[row['mode']]}",
                    row["share"],
                    row["out_of"],
                    f"of {look.WHO[row['mode']]} {words}",
                )
            )
    if shares:
        rows = pd.DataFrame([row[:2] for row in shares], columns=["who", "Share"])
        texts = tuple(f"{share:.0%} of {people:,.0f}" for _, share, people, _ in shares)
        plot = Plot("bars", rows, "Share of those counted", look.MODE_COLOURS["combined"], is_percent=True, texts=texts)
        yield ReportFinding(
            f"{shares[0][1]:.0%} {shares[0][3]}", plot=plot, text="Only where it was noted, and in the hours counted."
        )


def _usual_ends(figures: pd.DataFrame) -> tuple[str, ...]:
    """The median range's two ends, against its figure. There are none where it has no width."""
    below, above = ((figures[side] / figures["aadt"] - 1).abs().median() for side in ("low", "high"))
    return (f"−{below:.0%}", f"+{above:.0%}") if above >= 0.005 else ()


def _usual_reach(figures: pd.DataFrame) -> str:
    return " to ".join(_usual_ends(figures)) or "exact"


def how_sure(subject: Subject) -> Iterator[ReportFinding]:
    if not subject.known:
        return
    every = pd.concat(subject.known.values(), ignore_index=True)
    every = every[every["method"] != GIVEN]
    if (figures := every[every["aadt"] > 0]).empty:
        return
    measured = int((every["method"] == MEASURED).sum())
    estimated = figures[figures["method"] != MEASURED]
    parts = [plural(measured, "measured figure")] if measured else []
    if len(estimated):
        parts.append(f"{plural(len(every) - measured, 'estimate')} with a usual range of {_usual_reach(estimated)}")
    title = f"The counts give {listed(parts)}"
    text = f"The longer the count, the surer the figure. {RANGES}"
    lengths = pd.cut(figures["hours"], [0, 22, 160, 24 * 60, float("inf")], labels=LENGTHS).astype(str)
    kinds = figures.assign(width=(figures["high"] - figures["low"]) / figures["aadt"]).groupby(
        lengths.mask(figures["method"] == MEASURED, "All year")
    )
    if len(kinds) == 1:
        hours = duration(60 * max(round(figures["hours"].median()), 1))
        meanings = "the usual low end of a site's range", "the usual high end"
        ends = [(end, "", meaning) for end, meaning in zip(_usual_ends(figures), meanings, strict=False)]
        tiles = (hours, "", "counted at a typical site"), *ends
        yield ReportFinding(title, figures=tiles, text=text)
        return
    ordered = sorted(kinds, key=lambda kind: kind[1]["width"].median())
    rows = pd.DataFrame(
        [(f"{kind} ({len(its):,})", its["width"].median()) for kind, its in ordered], columns=["counted_for", "Width"]
    )
    unit = "Width of the usual range, by how long was counted"
    texts = tuple(_usual_reach(its) for _, its in ordered)
    plot = Plot("bars", rows, unit, look.ASSUMED, is_percent=True, texts=texts)
    yield ReportFinding(
        title, plot=plot, text=text, notes="Each bar is the median width of the ranges, over their figures."
    )
