"""One HTML file for the public. It has no observers, notes, links or file names."""

import base64
import re
import zlib
from functools import partial
from typing import NamedTuple

from markupsafe import Markup

from core.base import listed, version

from ..format import look
from ..format.escaping import as_csv
from ..format.plots import Plot
from . import annual, open_data, pdf, site_findings, story, web_page
from .findings import ReportFinding
from .subject import Subject


class SitePage(NamedTuple):
    name: str
    anchor: str
    figures: dict[str, str]
    parts: list[tuple[ReportFinding, dict[str, Plot]]]


def _anchor(subject: Subject, site: str) -> str:
    """A site's anchor in the page. It is the same in every year's file, so that a link to the site lasts."""
    public_id = subject.public_id(site)
    words = "-".join(re.findall(r"[a-z0-9]+", public_id.lower()))[:40]
    return f"site-{words}-{zlib.crc32(public_id.encode()):08x}"


def _site_pages(subject: Subject) -> list[SitePage]:
    analysis = subject.analysis
    pages = dict[str, SitePage]()
    for mode, figures in subject.figures.items():
        for site in figures.dropna(subset="aadt")["site"]:
            key = site, mode, subject.year
            page = pages.setdefault(site, SitePage(analysis.sites.name(site), _anchor(subject, site), {}, []))
            page.figures[mode] = look.unbroken(look.about(analysis.estimates.shown(key).range))
            page.parts.append((site_findings.at_site(analysis, key), site_findings.charts(analysis, key)))
    return list(pages.values())


def _address(kind: str, content: bytes) -> str:
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def as_bytes(subject: Subject) -> bytes:
    omitted = [name for name, part in story.TOPICS.items() if part.section in subject.omitted]
    slides = story.told(subject, omitted)
    sites = _site_pages(subject)
    choices = subject.project.choices
    tables = open_data.summaries(subject)
    page = web_page.template("site.html").render(
        title=subject.title,
        agency=subject.agency,
        year=subject.year,
        area=subject.analysis.area,
        logo=subject.logo and _address("image/png", pdf.as_logo(subject.logo)),
        paragraphs=filter(None, map(str.strip, choices.get("paragraphs", {}).get("summary", "").split("\n\n"))),
        slides=slides,
        sites=sites,
        without_figure=listed(subject.without_figure, 100),
        modes=list(subject.figures),
        trips=look.TRIPS,
        downloads=[(f"{table.name}.csv", table.about, _address("text/csv", as_csv(table.rows))) for table in tables],
        method=annual.accounts(subject),
        credit=choices.get("credit", ""),
        software=f"Screenline {version()}",
        maps=web_page.map_data(subject, slides, partial(_anchor, subject)),
        styles=Markup(web_page.styles("site.css")),
        scripts=Markup(web_page.scripts()),
    )
    return page.encode()
