"""Rows that share a place and a time mean that the mapping lacks a key. Find the column that parts them, or ask."""

from itertools import combinations

import pandas as pd

from ...base import codes, quoted, run_starts, used
from .. import cells, words
from ..layout.tables import FileTable
from ..options import ReadOptions
from ..questions import needs_answer
from ..roles import CLASS_ROLES, COUNTED, PROVED, TIME_ROLES, TOLD, Mapping, Role
from . import asking
from .label_columns import is_a_side, mostly
from .number_columns import has_plain_count, is_named


def find_missing_key(table: FileTable, rows: pd.DataFrame, mapping: Mapping, options: ReadOptions) -> None:
    counts = [mapping.columns[heading] for heading in mapping.having(*COUNTED)]
    spare = [h for h in mapping.having("ignore") if mapping.columns[h].evidence != TOLD and h not in table.beside]
    if not counts:
        _find_class_of_passers_by(table, spare, mapping)
        return
    spare = [h for h in spare if table.kind(h) == "text" or words.has(h, "id", "class")]
    is_plain = has_plain_count(mapping)
    spare += [h for h in mapping.having("count") if is_plain and not is_named(h, mapping.columns[h])]
    spare = [h for h in spare if len(table.sample(h)) > 1 and mapping.columns[h].evidence != TOLD]
    has_site = bool(mapping.having("site")) or "site" in table.facts or (not is_plain and len(counts) > 1)
    is_form = table.facts.keys() & {"site", "date", "direction", "mode"} and any(
        len(used(f)) > 1 for f in table.facts.values()
    )
    key = [] if is_form else _parting(rows, mapping.having(*TIME_ROLES, *CLASS_ROLES), spare, table, has_site)
    for heading in key:
        has_mode = mapping.having("mode") or any(role.mode for role in counts)
        mapping.columns[heading] = Role(
            _role_of_key(heading, table.sample(heading), has_site, bool(has_mode)), evidence=PROVED
        )
    if not has_site and not mapping.having("site") and not options.site:
        _find_unnamed_site(table, rows, [heading for heading in spare if heading not in key], mapping)


def _parting(rows: pd.DataFrame, keys: list[str], spare: list[str], table: FileTable, has_site: bool) -> list[str]:
    """The fewest columns that tell apart nearly all the rows that collide. A row's own id tells nothing."""
    rows = rows.drop_duplicates()
    colliding = int(rows.duplicated(keys).sum()) if keys else 0
    if colliding < max(len(rows) / 50, 1):
        return []
    spare = [heading for heading in spare if len(used(rows[heading])) <= max(len(rows) / 2, 2)]
    # Rows that differ in their status are versions of one count, and their weather or remarks part nobody.
    spare = [h for h in spare if not words.has(" ".join([h, *table.sample(h)[:9]]), "version", "status")]
    spare = sorted(spare, key=lambda h: (table.kind(h) != "text", words.has(h, "id")))[:12]
    ways = [h for h in spare if table.kind(h) == "text" and words.has(h, "towards", "direction")] if has_site else []
    for extra in [*filter(None, [ways]), *([h] for h in spare), *map(list, combinations(spare[:6] * has_site, 2))]:
        if rows.duplicated(keys + extra).sum() <= colliding / 10:
            return extra
    return []


def _role_of_key(heading: str, sample: list[str], has_site: bool, has_mode: bool) -> str:
    is_a_class = words.has(heading, "class", "mode") or (mostly(sample, "mode") and not words.has(heading, "site"))
    is_a_measure = any(words.only(text, "measure", "summary") for text in sample)
    if is_a_measure or (is_a_class and not has_mode):
        return "mode"
    if not has_site and not all(map(is_a_side, sample)):
        return "site"
    if has_mode or words.has(heading, "towards", "direction", "site", "surface") or mostly(sample, "direction"):
        return "direction"
    raise needs_answer(
        f"Rows for the same place and time differ in {quoted(heading)}: {asking.named(sample)}. What are those?",
        "columns",
        asking.that_columns_are("Sides or directions, to be added up", "direction", [heading]),
        asking.that_columns_are("Kinds of user or vehicle", "mode", [heading]),
        asking.that_columns_are("Separate sites", "site", [heading]),
        asking.that_columns_are("Periods or seasons", "period", [heading]),
        about=[heading],
    )


def _find_unnamed_site(table: FileTable, rows: pd.DataFrame, spare: list[str], mapping: Mapping) -> None:
    """Find, or ask about, a column of sites that is not headed as one.

    Sites that were counted at different times never collide, and would be read as one.
    """
    for heading in spare:
        sample = table.sample(heading)
        column = rows[heading]
        is_about_else = words.has(heading, "measure", "id", "day", "month", "date", "time", "weather", "status")
        is_plain = all(
            words.is_known(word) and not (word.isdigit() and len(word) > 4)
            for word in words.split(" ".join(sample[:20]))
        )
        if is_about_else or is_plain or "" in used(column):
            continue
        if 2 * sum(words.has(text, "place") or " & " in text for text in sample) > len(sample):
            mapping.columns[heading] = Role("site", evidence=PROVED)
            return
        if len(run_starts(codes(column))) == len(used(column)) and cells.first_of_month(sample[0]) == sample[0]:
            raise needs_answer(
                f"No column is headed as the site. Does {quoted(heading)} name sites: {asking.named(sample)}?",
                "columns",
                asking.that_columns_are("Yes", "site", [heading]),
                asking.that_columns_are("No, it is all one site", "ignore", [heading]),
                about=[heading],
            )


def _find_class_of_passers_by(table: FileTable, spare: list[str], mapping: Mapping) -> None:
    """Find the column that says what each passer-by was.

    A machine's list has motor traffic too, whatever its classes are called.
    """
    classes = [h for h in spare if (words.has(h, "class") or words.only(h, "mode")) and table.sample(h)]
    if classes and not mapping.having("mode"):
        mapping.columns[classes[0]] = Role("mode")
