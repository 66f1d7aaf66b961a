"""The report's sections on the people actually counted. One that has no data yields nothing."""

from collections.abc import Iterator
from functools import partial

from core.base import MODES, listed, plural, rounded, wording
from core.summaries import breakdowns

from ..format import look
from . import pictures
from .blocks import Block, Chart, Heading, Table, Text, percent, whole
from .subject import Subject

PEOPLE = dict.fromkeys([*MODES, "people", "out_of"], whole)
SHARES = PEOPLE | {"share": percent, "bicycle_share": percent, "mean_day": rounded}
MOST_PERIODS = 16


def counts(subject: Subject) -> Iterator[Block]:
    sessions = subject.sessions
    if sessions.empty:
        return
    yield Text("The people counted, before any expansion. A blank means not counted, which is not zero.")
    if len(periods := breakdowns.by_period(sessions)) <= MOST_PERIODS and sessions["site"].nunique() > 1:
        yield Heading("Totals", 2)
        yield Table("Totals counted", periods, PEOPLE)
    if (sessions["location"] != sessions["site"]).any():
        yield Heading("By location", 2)
        table = breakdowns.by_mode(sessions[sessions["in_total"]], ["location"])
        yield Table("Counts by location", subject.named(table, "location"), PEOPLE)
    yield Heading("By site", 2)
    table = subject.named(breakdowns.by_mode(sessions, ["site"]))
    yield Table("Counts by site", table, PEOPLE, small=len(table) > 60)
    if len(streets := breakdowns.by_trait(subject.analysis, sessions, subject.year, "street")):
        yield Heading("By street", 2)
        yield Table("Counts by street", streets, SHARES, small=len(streets) > 60)


def roads(subject: Subject) -> Iterator[Block]:
    for trait, title in (("road_class", "Road class"), ("bikeway", "Bicycle facility")):
        table = breakdowns.by_trait(subject.analysis, subject.sessions, subject.year, trait)
        if table.empty:
            continue
        yield Heading(title, 2)
        for mode in table["mode"].unique():
            mode_rows = table[table["mode"] == mode].set_index(trait).sort_values("mean_day", ascending=False).head(12)
            labels = [
                f"{rounded(day)} ({plural(sites, 'site')})"
                for day, sites in zip(mode_rows["mean_day"], mode_rows["sites"], strict=True)
            ]
            if len(mode_rows) > 1:
                draw = partial(
                    pictures.bars,
                    mode_rows["mean_day"],
                    labels,
                    look.MODE_COLOURS[mode],
                    "Trips on an average day, mean of the sites",
                )
                yield Chart(f"Sites of the kind “{mode_rows.index[0]}” average the most {look.TRIPS[mode]}", draw)
        yield Table(title, table, SHARES)
        yield Text(
            "Shares are of the people counted at sites whose kind is known. Mean day is the sites' mean annual "
            "average day.",
            note=True,
        )


def _attribute(subject: Subject, attribute: str, value: str, words: str) -> Iterator[Block]:
    table = breakdowns.by_attribute(subject.analysis, subject.year, attribute)
    if len(table):
        value_rows = table[table[attribute] == value]
        shares = [
            f"{share:.0%} of {people:,.0f} {look.WHO[mode]}"
            for mode, share, people in zip(value_rows["mode"], value_rows["share"], value_rows["out_of"], strict=True)
        ]
        if shares:
            yield Text(f"Where it was noted, {listed(shares)} {words}.")
        yield Table(wording(attribute), table, SHARES)


def gender(subject: Subject) -> Iterator[Block]:
    return _attribute(subject, "gender", "female", "were recorded as female")


def helmets(subject: Subject) -> Iterator[Block]:
    return _attribute(subject, "helmet", "yes", "wore a helmet")


def mode_split(subject: Subject) -> Iterator[Block]:
    table = breakdowns.mode_split(subject.analysis, subject.year)
    if len(table):
        people = table["people"].sum()
        share = table["bicycle"].sum() / table["people"].sum()
        yield Text(
            f"Where both were counted at the same times, {share:.0%} of {people:,.0f} people were cycling and "
            f"{1 - share:.0%} walking."
        )
        yield Table("Mode split", subject.named(table, "location"), SHARES, small=len(table) > 60)
