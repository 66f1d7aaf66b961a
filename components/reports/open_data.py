"""The tables that others may take, and a Frictionless Data Package that describes them. Nothing private is in them."""

import io
import json
import re
import zipfile
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from core.base import Flags, summed_by
from core.change import trend
from core.checks import left_out
from core.methods import Estimate
from core.project import about
from core.summaries import period_totals

from ..format.csv_text import DATE_AND_TIME
from ..format.escaping import as_csv
from . import pdf, pictures
from .blocks import Chart
from .subject import Subject

ONE_WAY = "incomplete"
STATUSES = ["used", "excluded", ONE_WAY, "overlapped"]
INTERVAL = ["site", "mode", "start", "minutes"]
# Three times as quick as the usual level of 6, for a file that is a little larger.
COMPRESSION_LEVEL = 3
MEANINGS = {
    "note": "Why a figure is missing, or that a question about it is open.",
    "site": "The site's id.",
    "name": "The site's name.",
    "latitude": "In degrees, WGS 84.",
    "longitude": "In degrees, WGS 84.",
    "parent": "For a leg, its intersection. Never add the two together.",
    "mode": "bicycle, pedestrian, other, or combined for all users together.",
    "direction": "Empty where directions were not told apart.",
    "start": "When the period begins, by the local clock.",
    "minutes": "How long the period lasts.",
    "count": "The people who passed.",
    "status": "used; excluded by the checks or by the agency; incomplete, where another direction is missing; or "
    "overlapped, where another count of the same time is used. Add up only the rows that are used.",
    "counted": "The people counted, less what was excluded.",
    "total": "The same with gaps filled. Empty where too little was counted.",
    "filled": "The part of the total that was not counted.",
    "method": "measured, given, or the method that expanded the count.",
    "aadt": "The trips on an average day of the year.",
    "annual": "The trips in the year.",
    "low": "With high, a range that holds the truth four times in five.",
    "high": "The top of that range.",
    "index": "The total over the sites, where the base year is 100.",
    "ordinary": "The index in ordinary weather.",
    "left_out": "The sites that the agency chose to leave out of the trend.",
    "sites": "How many sites were counted in that year.",
}


class OpenTable(NamedTuple):
    name: str
    about: str
    rows: pd.DataFrame


def _sites(subject: Subject) -> pd.DataFrame:
    sites, ids = subject.analysis.sites, dict.fromkeys(key[0] for key in subject.analysis.keys)
    rows = [sites.details.get(site, {}) | {"site": site, "name": sites.name(site)} for site in ids]
    table = pd.DataFrame(
        rows, columns=["site", "name", "latitude", "longitude", "parent", "street", "road_class", "bikeway"]
    )
    return table.astype({"latitude": float, "longitude": float} | dict.fromkeys(table.columns[4:], "str"))


def _public_note(estimate: Estimate) -> str:
    """A note that may be published in place of an estimate's own notes, which may name files."""
    if estimate.working.questions:
        return period_totals.ASKED if estimate.has_figure else period_totals.HELD
    return "" if estimate.has_figure else "Its counts give no figure."


def summaries(subject: Subject) -> list[OpenTable]:
    """The small tables: sites, annual figures, the trend and monthly totals. Empty ones are left out."""
    analysis = subject.analysis
    annual = subject.every_year[["site", "name", "mode", "year", "method", "aadt", "low", "high", "annual"]].round(1)
    keys = annual[["site", "mode", "year"]].itertuples(index=False, name=None)
    annual["note"] = pd.array([_public_note(analysis.estimates.shown(key)) for key in keys], "str")
    months = period_totals.totals_in(analysis, "month", subject.long_counts).round({"total": 1, "filled": 1})
    tables = [
        OpenTable("sites", "Where each site is.", _sites(subject)),
        OpenTable("annual-figures", "Each site's average day in each year, with its range.", annual),
        OpenTable("trend", "The index of each year.", trend.as_table(subject.trends.values()).round(1)),
        OpenTable("monthly-totals", "The counters' totals, with what was filled in.", months),
    ]
    return [_with_public_ids(subject, table) for table in tables if len(table.rows)]


def _with_public_ids(subject: Subject, table: OpenTable) -> OpenTable:
    """The table with each site's id replaced by one that may be published."""
    public = {}
    for column in table.rows.columns.intersection(["site", "parent"]):
        codes, sites = pd.factorize(table.rows[column])
        public[column] = pd.array([subject.public_id(site) for site in sites], "str").take(codes, allow_fill=True)
    return table._replace(rows=table.rows.assign(**public))


def _at_own_sites(subject: Subject, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the sites that the report is about, which may be only those of one district."""
    is_own = rows["site"].isin({key[0] for key in subject.analysis.keys})
    return rows if is_own.all() else rows[is_own]


def by_direction(subject: Subject) -> pd.DataFrame:
    """Each count as it was made, before any correction, with its status."""
    clean = subject.analysis.counts
    counts = _at_own_sites(subject, clean.raw.counts[[*INTERVAL, "direction", "repeat", "count"]])
    rows = summed_by(counts, [*INTERVAL, "direction", "repeat"], ["count"])
    # A later status overrules an earlier one. Decisions reach the intervals that lack a direction too.
    status = pd.Series("used", rows.index, pd.CategoricalDtype(STATUSES))
    status[_is_among(rows, clean.raw.overlapping)] = "overlapped"
    status[_is_among(rows, clean.raw.lacking)] = ONE_WAY
    status[_is_among(rows, clean.excluded) | left_out(rows, [], clean.decisions)] = "excluded"
    return rows.assign(status=status)


def _is_among(rows: pd.DataFrame, intervals: pd.DataFrame) -> Flags:
    """Which rows have the site, mode, start and length of one of the intervals."""
    is_among = np.zeros(len(rows), bool)
    candidates = np.flatnonzero(rows["site"].isin(intervals["site"].unique()) & rows["start"].isin(intervals["start"]))
    matches = rows[INTERVAL].iloc[candidates].assign(row=candidates).merge(intervals[INTERVAL])
    is_among[matches["row"]] = True
    return is_among


def _details(subject: Subject) -> list[OpenTable]:
    """The large tables: every count, as it was made and as it is used, and the counters' daily totals."""
    analysis = subject.analysis
    counts = by_direction(subject)
    cleaned = _at_own_sites(subject, analysis.counts.volumes)
    days = period_totals.totals_in(analysis, "day", subject.long_counts).round({"total": 1, "filled": 1})
    tables = [
        OpenTable(
            "counts",
            "Each count by direction, before any correction.",
            counts[["site", "mode", "direction", "start", "minutes", "count", "status"]],
        ),
        OpenTable("cleaned-counts", "The counts as used, with directions added together.", cleaned),
        OpenTable("daily-totals", "The counters' days, with what was filled in.", days),
    ]
    return [_with_public_ids(subject, table) for table in tables if len(table.rows) or table.name == "cleaned-counts"]


def _field(column: pd.Series) -> dict[str, str]:
    kinds: dict[str, dict[str, str]] = {
        "M": {"type": "datetime", "format": DATE_AND_TIME},
        "f": {"type": "number"},
        "i": {"type": "integer"},
    }
    meaning = {"description": MEANINGS[name]} if (name := str(column.name)) in MEANINGS else {}
    return {"name": name} | kinds.get(column.dtype.kind, {"type": "string"}) | meaning


def _package(subject: Subject, tables: list[OpenTable]) -> dict[str, Any]:
    resources = [
        {
            "name": table.name,
            "path": f"{table.name}.csv",
            "description": table.about,
            "format": "csv",
            "encoding": "utf-8-sig",
        }
        | {"dialect": {"delimiter": ","}, "schema": {"fields": [_field(table.rows[column]) for column in table.rows]}}
        for table in tables
    ]
    credit = {"sources": [{"title": source}]} if (source := subject.project.choices.get("credit")) else {}
    agency = {"contributors": [{"title": subject.agency}]} if subject.agency else {}
    return {"name": f"counts-{subject.year}", "title": subject.in_full, **agency, **credit, "resources": resources}


def _pictures(charts: Iterable[Chart]) -> Iterator[tuple[str, bytes]]:
    """Each chart as a PNG, with a file name made of its title."""
    uses = Counter[str]()
    for chart in charts:
        words = re.findall(r"[^\W_]+", chart.title.lower().replace(",", ""))
        name = "-".join(words[:14])[:100]
        uses[name] += 1
        if uses[name] > 1:
            name = f"{name}-{uses[name]}"
        yield f"{name}.png", pdf.as_png(pictures.with_title(chart.draw(), chart.title))


def as_zip(subject: Subject, charts: Iterable[Chart]) -> bytes:
    """A zip of every table, the data package that describes them, and the charts."""
    made = {"title": subject.in_full} | about.made_with(subject.project)
    made["files"] = ", ".join(f"SHA-256 {source.digest[:12]}" for source in subject.project.sources_in_use)
    tables = summaries(subject) + _details(subject)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=COMPRESSION_LEVEL) as archive:
        archive.writestr("about.txt", "\n".join(f"{name}: {text}" for name, text in made.items()))
        archive.writestr("datapackage.json", json.dumps(_package(subject, tables), indent=1, ensure_ascii=False))
        for table in tables:
            archive.writestr(f"{table.name}.csv", as_csv(table.rows, DATE_AND_TIME))
        for name, picture in _pictures(charts):
            archive.writestr(f"charts/{name}", picture, zipfile.ZIP_STORED)  # a PNG is already compressed
    return file.getvalue()
