"""Read each table of a file, and put them together."""

import re
from dataclasses import replace

import pandas as pd

from ..base import (
    InputError,
    NeedsAnswerError,
    Sites,
    collected_notes,
    constant,
    listed,
    merged,
    naming,
    quoted,
    relabel,
    used,
    with_place,
)
from ..counts import as_counts, describe_movements
from . import accounts, channels, limits, overlaps, site_table, words
from .formats import geodata
from .layout.parts import Part, parts_of
from .layout.tables import FileTable
from .mapping.columns import map_counts, map_labels
from .options import ReadOptions
from .questions import needs_answer, question_on_file, read_as
from .reading import TALLY_VERSION, Column, Reading
from .roles import COUNTED, TIME_ROLES, Mapping
from .values import annual, zones
from .values.counts import to_counts

PREVIEW_ROWS = 8
NO_COUNTS = "No counts were found. A table needs a column of dates or times and a column of counts, under headings."
ONLY_VEHICLES = "It counts only motor vehicles. Give counts of people walking or cycling."
AVERAGES = "It gives averages, not counts that were made on known dates. Export the counts themselves."


def contents(name: str, content: bytes, options: ReadOptions) -> tuple[list[Part], Reading]:
    """The tables, and a reading that so far has the sites of any map layers that are zipped with them."""
    with collected_notes() as notes:
        parts = list(parts_of(name, content, options))
    reading = Reading(notes=notes)
    if geodata.zips_layers(content):
        with collected_notes() as notes:
            try:
                reading.sites, area = geodata.read_places(geodata.read_layers(content))
                notes += ["To use its polygons as the study area, add them as a file of their own."] if area else []
            except InputError as error:
                notes = [f"Its map layers were passed over. {error}"]
        reading.notes += with_place(name, notes)
    return parts, reading


def read_parts(name: str, parts: list[Part], reading: Reading, options: ReadOptions) -> Reading:
    reading.sheets = {part.sheet: False for part in parts if part.sheet}
    chosen = [part for part in parts if not (options.sheets and part.sheet) or part.sheet in options.sheets]
    mappings = {part: map_labels(part.table, options) for part in chosen}
    read = dict.fromkeys(part for part in chosen if _read_sites(part, mappings[part], reading, options))
    options = options.with_answer({"channels": reading.channels})
    tables: dict[Part, pd.DataFrame] = {}
    try:
        rest = [part for part in chosen if part not in read and _may_hold_counts(part, mappings[part], len(parts) == 1)]
        for part in sorted(rest, key=lambda candidate: _is_spare(candidate, mappings[candidate])):
            if not _is_spare(part, mappings[part]) or all(_is_spare(table, mappings[table]) for table in tables):
                read[part] = None
                tables[part] = _read_counts(part, mappings[part], reading, options).assign(
                    file=lambda counts: constant(name, len(counts))
                )
        reading.counts = _combined(name, tables, reading, options)
    except NeedsAnswerError as error:
        reading = Reading(question=error.question, sheets=reading.sheets)
    reading.columns = _columns({part: mappings[part] for part in read or chosen[:1]}, len(parts) > 1)
    if len(parts) == 1 and TALLY_VERSION in (body := parts[0].table.body):
        versions = used(body[TALLY_VERSION])
        reading.tally_version = versions[0] if len(versions) == 1 else ""
    reading.sheets |= {part.sheet: True for part in read if part.sheet}
    if reading.question is None:
        _sum_up(name, reading, [part for part in parts if part not in read])
    return reading


def _read_sites(part: Part, mapping: Mapping, reading: Reading, options: ReadOptions) -> bool:
    """Whether the table is about sites or channels alone."""
    table = part.table
    with naming(part.place):
        for heading in mapping.having("site"):
            limits.refuse_over(len(used(table.body[heading])), limits.SITES, "sites")
            if all(re.fullmatch(r"\d+\.0+", text) for text in table.sample(heading)):  # saved by a program as 7.0
                table.body[heading] = relabel(table.body[heading], lambda text: re.sub(r"^(\d+)\.0+$", r"\1", text))
        if channel_table := channels.described(table, mapping):
            reading.channels |= channel_table
        elif found_sites := site_table.is_about_sites(table, mapping):
            reading.sites = merged(reading.sites, site_table.sites_table(table, mapping))
    return bool(channel_table or found_sites)


def _may_hold_counts(part: Part, mapping: Mapping, is_alone: bool) -> bool:
    is_timed = mapping.having(*TIME_ROLES) or any(column.time for column in mapping.columns.values())
    if mapping.having(*COUNTED, "total"):
        return bool(is_timed or "date" in part.table.facts or is_alone or annual.are_named(mapping))
    return bool(mapping.having("date", "time") and (is_alone or mapping.having("mode")))


def _is_spare(part: Part, mapping: Mapping) -> bool:
    return part.is_spare or annual.is_undated(part.table, mapping) or annual.are_averages(part.table, mapping)


def _read_counts(part: Part, mapping: Mapping, reading: Reading, options: ReadOptions) -> pd.DataFrame:
    """One table's counts, with its sites, notes and accounts added to the reading."""
    with naming(part.place), collected_notes() as notes:
        if annual.are_averages(part.table, mapping) and not options.columns:
            raise InputError(AVERAGES)
        table = channels.joined(part.table, mapping, options.channels)
        try:
            map_counts(table, mapping, options)
        except NeedsAnswerError as error:
            if _lacks_dates(table, mapping, options):  # so that nobody answers it in vain
                error.question = error.question._replace(text=f"{error.question.text} It will need its dates too.")
            raise
        site = options.site or part.site
        described, has_moves = site_table.sites_beside_counts(table, mapping, site)
        options = replace(options, place_zone=zones.zone_at(merged(reading.sites, described)) or options.place_zone)
        if annual.is_undated(table, mapping) and annual.are_volumes(table, mapping, options):
            reading.volumes += annual.volumes(table, mapping, site, options, reading.accounts)
            counts = Reading().counts
            counted = list(described)
        else:
            counts, rows = to_counts(table, mapping, site, options, reading.accounts)
            if has_moves and len(counts):
                reading.sightings += site_table.sightings(rows, table, mapping)
            counted = counts["site"].cat.categories.tolist()
    reading.sites = merged(_of(described, counted, site, mapping), reading.sites)
    reading.notes += with_place(part.place, dict.fromkeys(notes))
    return counts


def _lacks_dates(table: FileTable, mapping: Mapping, options: ReadOptions) -> bool:
    is_dated = mapping.having("date", "day", "year") or "date" in table.facts or options.date or options.dates
    return not is_dated and not any(re.search(r"\d{4}", text) for text in (*table.titles, *mapping.columns))


def _of(described: Sites, counted: list[str], site: str, mapping: Mapping) -> Sites:
    """The details of the sites that were counted.

    Without a column of sites, coordinates are those of the one site that the headings name.
    """
    if not mapping.having("site"):
        return {counted[0]: described[site]} if len(counted) == 1 and described.get(site) else {}
    return {name: described[name] for name in counted if described.get(name)}


def _combined(name: str, tables: dict[Part, pd.DataFrame], reading: Reading, options: ReadOptions) -> pd.DataFrame:
    parts = list(tables)
    combined = overlaps.combine(list(tables.values()), lambda *_: options.conflicts)
    for conflict in combined.conflicts[:1]:
        first, last = parts[conflict.first], parts[conflict.last]
        answers = [read_as(f"Only {quoted(part.sheet)}", {"sheets": [part.sheet]}) for part in (first, last)]
        answers = answers if len(parts) == 2 and first.sheet != last.sheet else overlaps.ANSWERS[1:]
        message = conflict.described(first.place, "a later table" if last.place == first.place else last.place)
        raise needs_answer(message, "conflicts", overlaps.ANSWERS[0], *answers)
    reading.accounts.move(accounts.REPEATS, combined.repeated, "rows that another table has")
    reading.accounts.move(accounts.LEFT_OUT, combined.overruled, "rows that another table replaces")
    is_subtotal = overlaps.subtotals(combined.counts)
    reading.accounts.move(accounts.TWICE, combined.counts["count"][is_subtotal], "longer intervals")
    with naming(name):
        limits.refuse_over(len(combined.counts["site"].cat.categories), limits.SITES, "sites")
    return as_counts(combined.counts[~is_subtotal]) if is_subtotal.any() else combined.counts


def _columns(mappings: dict[Part, Mapping], has_several: bool) -> list[Column]:
    """The columns to show the user. Tables with the same headings are shown once."""
    shown = {tuple(mapping.columns): (part, mapping) for part, mapping in reversed(mappings.items())}
    return [
        Column(
            heading,
            mapping.columns[heading],
            tuple(part.table.body[heading].iloc[:PREVIEW_ROWS].tolist()),
            f"{part.place}, from row {part.table.body.index[0]}" if has_several else "",
            mapping.classes.get(heading, {}) if mapping.columns[heading].role != "site" else {},
        )
        for part, mapping in reversed(shown.values())
        for heading in part.table.body.columns
    ]


def _sum_up(name: str, reading: Reading, passed_over: list[Part]) -> None:
    if reading.counts.empty and not (reading.sites or reading.volumes or reading.channels):
        if accounts.MOTOR in reading.accounts:
            raise InputError(f"{name}: {ONLY_VEHICLES}")
        is_average = any(words.has(column.heading, "average") for column in reading.columns)
        if len(reading.columns) < 2 or not any(column.first_values for column in reading.columns):
            raise InputError(f"{name}: {NO_COUNTS}")
        reading.question = question_on_file(f"{name}: {AVERAGES if is_average else NO_COUNTS}", "columns")
        return
    for part in passed_over:
        numbers = sum(map(part.table.numbers_in, part.table.body.columns))
        reading.accounts.add(accounts.NOT_COUNTS, numbers, 0, [part.sheet or part.place])
    if passed_over:
        reading.notes.append(f"No counts were read from {listed(dict.fromkeys(part.place for part in passed_over))}.")
    reading.notes += with_place(name, describe_movements(reading.counts))
