"""The findings in the order in which they are told, as the meeting view, PowerPoint and the public site share them."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from . import findings, site_findings
from .findings import ReportFinding
from .subject import Subject

SITE = "site"
MOST_SITES = 30


class Topic(NamedTuple):
    """`section` is the report's that says the same."""

    title: str
    findings: Callable[[Subject], Iterator[ReportFinding]]
    section: str = ""


# By their names in the meeting view's address, which are public.
TOPICS = {
    "headline": Topic("How many", findings.how_many, "summary"),
    "change": Topic("The trend", findings.trend, "change"),
    "map": Topic("Where", findings.where, "sites"),
    "busiest": Topic("The busiest sites", findings.busiest, "rankings"),
    "districts": Topic("Districts", findings.by_district, "districts"),
    "when": Topic("When", findings.when),
    "project": Topic("What a project changed", findings.what_changed, "effect"),
    "who": Topic("Who was counted", findings.who),
    "sure": Topic("How sure we are", findings.how_sure),
}
TITLES = {name: topic.title for name, topic in TOPICS.items()} | {SITE: "Site by site"}


class Slide(NamedTuple):
    name: str
    finding: ReportFinding
    site: str = ""


def told(subject: Subject, omitted: Collection[str] = ()) -> list[Slide]:
    only = f"For {subject.analysis.area} only. " if subject.analysis.area else ""
    return [
        Slide(name, replace(finding, text=f"{only}{finding.text}".strip()))
        for name, topic in TOPICS.items()
        if name not in omitted
        for finding in topic.findings(subject)
    ]


def of_site(subject: Subject, site: str) -> list[Slide]:
    analysis, slides = subject.analysis, []
    for key in (
        (site, mode, subject.year) for mode, figures in subject.figures.items() if figures["site"].eq(site).any()
    ):
        if analysis.estimates.shown(key).has_figure:
            plots = site_findings.charts(analysis, key)
            plot = plots.get("Through the day") or plots.get("Year by year") or next(iter(plots.values()), None)
            slides.append(Slide(SITE, site_findings.at_site(analysis, key, plot), site))
    return slides


def slides(subject: Subject) -> list[Slide]:
    """The slides that the presenter picked, and then those of the sites that they picked, or else of the busiest."""
    form = subject.project.choices.get("slides", {})
    omitted = form.get("omit", ())
    chosen = map(subject.project.merged_name, form.get("sites") or ())
    busiest = dict.fromkeys(site for figures in subject.known.values() for site in figures["site"])
    sites = [] if SITE in omitted else list(dict.fromkeys(chosen)) or list(busiest)[:MOST_SITES]
    return told(subject, omitted) + [slide for site in sites for slide in of_site(subject, site)]
