"""Read a file of counts or sites by running the later stages on each of its tables."""

import re
from dataclasses import dataclass, field, replace

import pandas as pd

from ..errors import InputError, NeedsAnswerError, naming
from ..intersections import describe_movements
from ..sites import Sites, merged
from ..tables import as_counts, constant, no_counts, relabel, used
from ..text import listed, quoted
from . import cells, limits, words
from .layout import facts, names
from .layout.parts import Contents, Part, contents
from .layout.tables import Table
from .mapping import doubts
from .mapping.columns import TIME_ROLES, assign
from .mapping.headings import Role
from .options import ReadOptions
from .site_table import field_columns, sites_beside_counts, sites_table
from .values.counts import VEHICLES_LEFT_OUT, to_counts
from .values.melt import melt
from .values.repeats import combine, without_subtotals

PREVIEW_ROWS = 5
NO_COUNTS = "No counts were found. A table needs a column of dates or times and a column of counts, under headings."
ONLY_VEHICLES = "It counts only motor vehicles. Give counts of people walking or cycling."


@dataclass(frozen=True)
class Column:
    """A column as it was understood, for the user to check."""

    heading: str
    role: Role
    first_values: tuple[str, ...]


@dataclass
class Reading:
    """What a file held. `question` is set, and there are no counts, until the user has answered it."""

    counts: pd.DataFrame = field(default_factory=no_counts)
    sites: Sites = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    question: NeedsAnswerError | None = None


def read_file(name: str, content: bytes, options: ReadOptions | None = None) -> Reading:
    """Read every table in a file, an archive or a workbook. Raises InputError if no answer could make it readable."""
    return read_contents(name, contents(name, content), options or ReadOptions())


def read_contents(name: str, found: Contents, options: ReadOptions) -> Reading:
    reading, parts = Reading(notes=list(found.notes)), found.parts
    tables: list[tuple[Part, pd.DataFrame]] = []
    passed_over = []
    for part in parts:
        notes: list[str] = []
        with naming(part.place):
            roles = assign(part.table, options.columns, notes)
        try:
            with naming(part.place):
                counts = _read_part(part, roles, options, reading, notes, is_alone=len(parts) == 1)
        except NeedsAnswerError as question:
            reading.question = reading.question or question
            counts = no_counts()
        if counts is None:
            passed_over.append(part.place)
            continue
        known = {column.heading for column in reading.columns}
        head = part.table.body.head(PREVIEW_ROWS)
        reading.columns += [Column(h, role, tuple(head[h].tolist())) for h, role in roles.items() if h not in known]
        reading.notes += [f"{part.place}: {note}" for note in dict.fromkeys(notes)]
        tables.append((part, counts.assign(file=constant(name, len(counts)))))
    if reading.question:
        return Reading(columns=reading.columns, question=reading.question)
    reading.counts = without_subtotals(
        combine(_without_sums(tables, reading.notes), reading.notes), name, reading.notes
    )
    reading.sites = merged(found.mapped_sites, reading.sites)
    with naming(name):
        limits.refuse_over(len(reading.counts["site"].cat.categories), limits.SITES, "sites")
    if reading.counts.empty and not reading.sites:
        has_vehicles = any(note.endswith(VEHICLES_LEFT_OUT) for note in reading.notes)
        raise InputError(f"{name}: {ONLY_VEHICLES if has_vehicles else NO_COUNTS}")
    if passed_over:
        reading.notes.append(f"No counts were found in {listed(dict.fromkeys(passed_over))}.")
    sites = reading.counts["site"].cat.categories.tolist()
    reading.notes += [f"{name}: {note}" for note in (*describe_movements(reading.counts), *names.alike(sites))]
    return reading


def _without_sums(tables: list[tuple[Part, pd.DataFrame]], notes: list[str]) -> list[pd.DataFrame]:
    """Leave out a sheet named like "All sites" that names no site of its own, if others cover its times."""
    others = [counts["start"] for part, counts in tables if not part.is_sum and len(counts)]
    kept = []
    for part, counts in tables:
        is_sum = part.is_sum and len(others) > 1 and used(counts["site"]) == [part.site]
        if is_sum and counts["start"].isin(pd.concat(others)).all():
            notes.append(f"{part.place}: Left out as the total of the other sheets.")
        else:
            kept.append(counts)
    return kept


def _is_about_sites(table: Table, roles: dict[str, Role]) -> bool:
    kinds = {role.role for role in roles.values()}
    details = field_columns(list(table.body.columns), roles)
    if len(details) < 2 or (details.keys() == {"site", "name"} and details["site"] == details["name"]):
        return False
    counted = {heading: role for heading, role in roles.items() if role.role in ("count", "total")}
    if "time" in kinds or any(role.mode or role.time or words.only(h, "count", "total") for h, role in counted.items()):
        return False
    # A site's date is when its counter was put in, and its numbers are not counts, if it has only one row.
    is_listed_once = "site" in details and not table.body[details["site"]].duplicated().any()
    return bool(kinds & {"site", "latitude"}) and (not kinds & {"date", "day"} or (is_listed_once and len(details) > 2))


def _with_hints(table: Table, roles: dict[str, Role], options: ReadOptions) -> ReadOptions:
    """Take the order of dates and the length of counts from the headings and titles, unless the user gave them."""
    timed = [heading for heading, role in roles.items() if role.role in TIME_ROLES]
    texts = used(table.facts["step"]) if "step" in table.facts else [h for h, r in roles.items() if r.role == "count"]
    lengths = {found[0] if (found := cells.length_within(text)) else None for text in texts}
    return replace(
        options,
        date_order=options.date_order or facts.date_order(timed) or facts.date_order(table.titles),
        minutes=options.minutes or (lengths.pop() if len(lengths) == 1 else None),
    )


def _with_titles(long: pd.DataFrame, table: Table, options: ReadOptions, notes: list[str]) -> pd.DataFrame:
    """Take from the titles what neither the table nor the user says."""
    parts = cells.date_parts(cells.split_stamp(long["date"].iloc[0])[0]) if "date" in long else None
    lacks = {
        "mode": not options.mode,
        "date": not options.date and "day" not in long and "time" in long,
        "year": not options.year and ("day" in long if parts is None else not cells.has_year(parts)),
    }
    for role, value in facts.in_titles(table.titles).items():
        if lacks[role] and role not in long:
            notes.append(f"The {role}, {quoted(value)}, was taken from the title.")
            long[role] = constant(value, len(long))
    return long


def _read_part(
    part: Part, roles: dict[str, Role], options: ReadOptions, reading: Reading, notes: list[str], is_alone: bool
) -> pd.DataFrame | None:
    """One table's counts, with its sites added to the reading. None if it holds neither."""
    table = part.table
    site = options.site or part.site
    for heading in (heading for heading, role in roles.items() if role.role == "site"):
        if len(table.body[heading].cat.categories) > limits.SITES:
            limits.refuse_over(len(used(table.body[heading])), limits.SITES, "sites")
        if all(re.fullmatch(r"\d+\.0+", text) for text in table.sample(heading)):  # numbers that a program saved as 7.0
            table.body[heading] = relabel(table.body[heading], lambda text: re.sub(r"^(\d+)\.0+$", r"\1", text))
    if _is_about_sites(table, roles):
        notes.clear()
        reading.sites = merged(reading.sites, sites_table(table, roles))
        return no_counts()
    kinds = {role.role for role in roles.values()}
    is_timed = kinds & set(TIME_ROLES) or any(role.time for role in roles.values()) or "date" in table.facts
    has_counts = kinds & {"count", "total"}
    if not (is_timed or (has_counts and is_alone)) or not (has_counts or kinds & {"date", "time"}):
        return None
    if not has_counts and not is_alone and "mode" not in kinds:
        return None
    doubts.settle(table, roles, options, notes)
    long = melt(table, roles, notes)
    if long.empty:
        return None
    long, options = _with_titles(long, table, options, notes), _with_hints(table, roles, options)
    if options.site and "site" in long:
        if "site" not in kinds and len(used(long["site"])) == 1:
            long["site"] = relabel(long["site"], lambda _: site)
        else:
            notes.append("The file names its sites, so they were kept.")
    rows = to_counts(long, roles, site, options, notes)
    if rows.empty:
        return no_counts() if VEHICLES_LEFT_OUT in notes else None
    del long
    counts = as_counts(rows)
    counted = counts["site"].cat.categories.tolist()
    described = sites_beside_counts(table, roles, counted[0], notes)
    reading.sites = merged(reading.sites, {name: described[name] for name in counted if described.get(name)})
    return counts
