"""The annual count report, in each of its forms."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from core.base import InputError, listed
from core.factors import CELLS
from core.project import about
from core.summaries import annual_table, patterns_table

from ..format import explain, headlines, look
from . import annual, counted, open_data, pdf
from .blocks import Block, Chart, Cover, Heading, Table, Text, percent
from .subject import Subject


class Section(NamedTuple):
    title: str
    blocks: Callable[[Subject], Iterator[Block]]


# Findings come before the tables that list every site.
SECTIONS = {
    "summary": Section("Summary", annual.summary),
    "method": Section("Method", annual.method),
    "rankings": Section("Rankings", annual.rankings),
    "change": Section("Change from earlier years", annual.change),
    "effect": Section("Before and after", annual.effect),
    "districts": Section("District by district", annual.by_district),
    "counters": Section("Permanent counters", annual.counters),
    "roads": Section("Road class and bicycle facility", counted.roads),
    "gender": Section("Gender", counted.gender),
    "helmets": Section("Helmets", counted.helmets),
    "mode-split": Section("Mode split", counted.mode_split),
    "sites": Section("Sites", annual.sites),
    "estimates": Section("Annual estimates", annual.estimates),
    "counts": Section("Counts", counted.counts),
    "published": Section("Figures as published", annual.published),
    "left-out": Section("Data left out", annual.left_out),
    "working": Section("Appendix: the working", annual.working),
}
PLAIN = {"aadt": "average_day"}


def blocks(subject: Subject) -> list[Block]:
    """The sections chosen that have data or paragraphs of the user's own, which come first."""
    choices = subject.project.choices
    blocks_so_far = list[Block]()
    for name, section in SECTIONS.items():
        paragraphs = map(str.strip, choices.get("paragraphs", {}).get(name, "").split("\n\n"))
        if name not in subject.omitted:
            body = [*map(Text, filter(None, paragraphs)), *section.blocks(subject)]
            blocks_so_far += [Heading(section.title), *body] if body else []
    return blocks_so_far


def as_pdf(subject: Subject) -> bytes:
    project = subject.project
    subtitle = f"Count report for {subject.year}"
    if subject.analysis.area:
        subtitle += f", {subject.analysis.area}"
    cover = Cover(subject.title, subtitle, subject.agency, subject.logo)
    return pdf.as_bytes(
        cover, blocks(subject), about.made_with(project), pdf.paper_for(subject.analysis.sites.places.calendar)
    )


def as_workbook(subject: Subject) -> bytes:
    """Figures and their working for every year, and the breakdowns for the report's. Each row says which."""
    from . import workbook

    analysis, figures = subject.analysis, subject.every_year
    shown = [
        analysis.estimates.shown(key) for key in figures[["site", "mode", "year"]].itertuples(index=False, name=None)
    ]
    counters = annual_table(analysis)
    totals = [
        (
            mode,
            subject.year,
            len(total.sites),
            *(total.range if total.sites else (None, None, None)),
            headlines.trend(subject.trends[mode], subject.year) if mode in subject.trends else "",
            total.without(most=1000),
        )
        for mode, total in subject.totals.items()
    ]
    tables = [
        Table(
            "Headline",
            pd.DataFrame(totals, columns=["mode", "year", "sites", "average_day", "low", "high", "trend", "note"]),
        ),
        Table("Estimates", figures.assign(method=figures["method"].map(look.method_title)).rename(columns=PLAIN)),
        Table("Working", explain.all_steps(shown, analysis.sites.name)),
        Table("Weights", explain.all_weights(shown, analysis.sites.name), {"weight": percent}),
        Table("Patterns", subject.named(patterns_table(analysis))),
        Table(
            "Counters",
            subject.named(counters[counters["days"] >= CELLS]).rename(columns=PLAIN),
            {"completeness": percent},
        ),
        *(
            block if "year" in block.rows else replace(block, rows=block.rows.assign(year=subject.year))
            for section in SECTIONS.values()
            if section.blocks not in (annual.working, annual.estimates)
            for block in section.blocks(subject)
            if isinstance(block, Table)
        ),
    ]
    made = (
        {"agency": subject.agency}
        | about.made_with(subject.project)
        | {
            "how_to_read": (
                "Estimates has each figure with its 80% range (low to high). Working has every step to it, and Weights "
                f"the heaviest counters and profiles behind each factor. These three have {subject.year} first and "
                f"other years below. A pattern rests on all of a site's years. "
                f"The breakdowns are for {subject.year} alone."
            )
        }
    )
    return workbook.as_bytes(subject.title, [table for table in tables if len(table.rows)], made)


def as_layers(subject: Subject, kind: str) -> bytes:
    """A GIS file with a point for each site, mode and year. A site without coordinates keeps its row."""
    import geopandas as gpd

    from . import gis

    table = subject.every_year
    points = gpd.GeoSeries(gpd.points_from_xy(table["longitude"], table["latitude"]), crs=4326)
    layers = {"estimates": gpd.GeoDataFrame(table, geometry=points.where(table["latitude"].notna()))}
    if subject.project.area:
        layers["study_area"] = gpd.GeoDataFrame.from_features(
            [{"geometry": subject.project.area, "properties": {}}], crs=4326
        )
    return gis.as_bytes(layers, kind, about.made_with(subject.project))


def as_archive(subject: Subject) -> bytes:
    sections = (section for name, section in SECTIONS.items() if name not in {"working", *subject.omitted})
    return open_data.as_zip(
        subject, (block for section in sections for block in section.blocks(subject) if isinstance(block, Chart))
    )


def as_website(subject: Subject) -> bytes:
    from . import public_site

    return public_site.as_bytes(subject)


def as_slides(subject: Subject) -> bytes:
    from . import slide_file

    return slide_file.as_bytes(subject)


class ExportFormat(NamedTuple):
    """`label` is its button's."""

    label: str
    write: Callable[[Subject], bytes]


# By file extension.
FORMATS = {
    "pdf": ExportFormat("PDF report", as_pdf),
    "html": ExportFormat("Public website", as_website),
    "pptx": ExportFormat("PowerPoint slides", as_slides),
    "xlsx": ExportFormat("Excel workbook", as_workbook),
    "gpkg": ExportFormat("GeoPackage", partial(as_layers, kind="gpkg")),
    "geojson": ExportFormat("GeoJSON", partial(as_layers, kind="geojson")),
    "zip": ExportFormat("Open data and charts", as_archive),
}


def as_bytes(subject: Subject, extension: str) -> bytes:
    if subject.year not in subject.analysis.years:
        raise InputError(f"There are no counts in {subject.year}. Choose {listed(subject.analysis.years, 20, 'or')}.")
    return FORMATS[extension].write(subject)
