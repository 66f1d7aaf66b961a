"""Questions about columns, asked where a guess could give a wrong figure without anyone noticing."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from ..errors import NeedsAnswerError
from ..tables import per_label, used
from ..text import listed, quoted
from . import words
from .headings import Role, describe, unnumbered
from .layout import Table


def settle(table: Table, roles: dict[str, Role], corrected: Collection[str], notes: list[str]) -> None:
    """Raise the first question that the user's corrections have not answered."""
    if not table.has_headings:
        return
    _overflowing_rows(table, corrected)
    _rival_columns(roles, corrected, notes)
    _ticks(table, roles, corrected)
    if "site" not in table.facts and not any(role.role == "site" or role.site for role in roles.values()):
        unused = [h for h, role in roles.items() if role.role == "ignore" and h not in corrected]
        unused = [h for h in unused if table.kind(h) == "text" and len(table.sample(h)) > 1]
        if unused := [h for h in unused if not words.has(h, "measure", "id", "day", "month", "date", "time")]:
            notes.append(f"All rows were taken as one site. If {quoted(unused[0])} names sites, give it that role.")


def _overflowing_rows(table: Table, corrected: Collection[str]) -> None:
    """An unquoted "1,204" makes two cells, and pushes the row past the last heading."""
    last = table.body.columns[-1]
    if last in corrected or not re.fullmatch(r"column \d+", last) or used(table.body[last]) == [""]:
        return
    longer = table.body[per_label(table.body[last], str.isdigit, bool)].head(20)
    for number, *row in longer.itertuples():
        if split := re.search(r"(?<=,)\d{1,3},\d{3}(?=,)", ",".join([*row, ""])):
            raise NeedsAnswerError(
                f"Row {number} has more cells than there are headings. If {quoted(split[0])} is one number, remove "
                f"its comma. If not, say what {quoted(last)} holds.",
                "columns",
            )


def _ticks(table: Table, roles: dict[str, Role], corrected: Collection[str]) -> None:
    """Marks under headings for the modes would otherwise be read as passers-by of no mode."""
    if not any(role.role in ("count", "total", "mode") for role in roles.values()):
        ticked = [h for h, role in roles.items() if role.role == "ignore" and h not in corrected and describe(h).mode]
        if ticked := [heading for heading in ticked if any(used(table.body[heading]))]:
            message = f"There are no numbers under {listed(map(quoted, ticked))}. Write each count as a number."
            raise NeedsAnswerError(message, "columns")


def _rival_columns(roles: dict[str, Role], corrected: Collection[str], notes: list[str]) -> None:
    """Columns that only their headings tell apart may be parts of a count, or the same people twice."""
    alike = defaultdict(list)
    has_total = any(role.role == "total" for role in roles.values())
    for heading, role in roles.items():
        is_by_heading = role.direction and heading.endswith(role.direction)
        if role.role == "count" and role.mode != "vehicle" and is_by_heading:
            alike[replace(role, direction=describe(heading).direction)].append(heading)
    for headings in alike.values():
        if len(headings) < 2 or any(heading in corrected for heading in headings):
            continue
        names = listed(map(quoted, headings))
        has_twins = len(set(map(unnumbered, headings))) < len(headings)
        if has_twins or any(words.has(heading, "version") or not describe(heading).site for heading in headings):
            cure = "Say which to ignore or which is the total, or mark them as counts to add them up."
            raise NeedsAnswerError(f"The columns {names} may count the same people. {cure}", "columns", tuple(headings))
        if not has_total:
            notes.append(f"The columns {names} were taken as parts of one count, to be added up.")
