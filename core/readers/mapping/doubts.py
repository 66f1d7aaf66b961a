"""Questions about columns, asked where a guess could give a wrong figure without anyone noticing."""

import re
from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ...errors import NeedsAnswerError
from ...tables import per_label, used
from ...text import listed, quoted
from .. import cells, words
from ..layout.tables import Table
from ..options import ReadOptions
from .columns import TIME_ROLES
from .headings import Role, describe, unnumbered
from .not_counts import is_code
from .totals import far_exceeds


def settle(table: Table, roles: dict[str, Role], options: ReadOptions, notes: list[str]) -> None:
    """Raise the first question that the user's options have not answered."""
    corrected = options.columns
    if not table.has_headings:
        return
    _overflowing_rows(table, corrected)
    _rival_columns(roles, corrected, notes)
    _ticks(table, roles, corrected)
    _outsized_total(table, roles, corrected)
    _unknown_classes(roles, corrected)
    _meter_readings(table, roles, corrected, notes)
    if not (options.minutes or options.start):
        _other_than_days(table, roles)
    if "site" not in table.facts and not any(role.role == "site" or role.site for role in roles.values()):
        unused = [h for h, role in roles.items() if role.role == "ignore" and h not in corrected]
        unused = [h for h in unused if len(table.sample(h)) > 1 and (table.kind(h) == "text" or _has_codes(table, h))]
        if unused := [h for h in unused if not words.has(h, "measure", "id", "day", "month", "date", "time")]:
            notes.append(f"All rows were taken as one site. If {quoted(unused[0])} names sites, give it that role.")


def _has_codes(table: Table, heading: str) -> bool:
    column = table.body[heading]
    return is_code(per_label(column.iloc[:: len(column) // 2000 + 1], cells.number))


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


def _outsized_total(table: Table, roles: dict[str, Role], corrected: Collection[str]) -> None:
    """A total's excess is kept as people, so one that is mostly excess had better be a total of these people."""
    totals = [h for h, role in roles.items() if role.role == "total" and h not in corrected and not describe(h).site]
    parts = [table.first_numbers(h) for h, role in roles.items() if role.role == "count"] if totals else []
    for heading in totals:
        if far_exceeds(table.first_numbers(heading), parts):
            cure = "Say whether to ignore it, or to keep it as their total."
            raise NeedsAnswerError(f"{quoted(heading)} is far more than the counts beside it. {cure}", "columns")


def _unknown_classes(roles: dict[str, Role], corrected: Collection[str]) -> None:
    """Among columns for cars and trucks, an unknown heading is as likely another vehicle as people."""
    if any(role.mode == "vehicle" and not describe(heading).site for heading, role in roles.items()):
        unknown = [h for h, role in roles.items() if role.role == "count" and not role.mode and h not in corrected]
        if unknown := [heading for heading in unknown if describe(heading).site]:
            message = f"It counts motor vehicles, and {listed(map(quoted, unknown))} may too."
            raise NeedsAnswerError(f"{message} Give each a mode, or say to ignore it.", "columns", tuple(unknown))


def _meter_readings(table: Table, roles: dict[str, Role], corrected: Collection[str], notes: list[str]) -> None:
    """Numbers that only ever rise are a counter's display, which includes everyone before."""
    for heading in (h for h, role in roles.items() if role.role == "count" and h not in corrected):
        values = table.first_numbers(heading)
        steps = np.diff(values)
        if (steps > 0).sum() >= 24 and not (steps < 0).any() and np.ptp(steps[steps > 0]):
            message = f"The numbers under {quoted(heading)} never fall, so they may be a running total."
            if values[0] > steps[steps > 0].sum() / 10 and describe(heading).site:
                cure = "Give the count in each interval, or mark the column as counts."
                raise NeedsAnswerError(f"{message} {cure}", "columns", (heading,))
            notes.append(f"{message} They were read as counts.")


def _other_than_days(table: Table, roles: dict[str, Role]) -> None:
    """A few dates for each site are whole days, unless something in the table speaks of evenings or weeks."""
    timing = {role.role: heading for heading, role in roles.items() if role.role in TIME_ROLES}
    if timing.keys() - {"year", "month", "day", "weekday"} != {"date"} or any(role.time for role in roles.values()):
        return
    sites = max((len(used(table.body[h])) for h, role in roles.items() if role.role == "site"), default=1)
    dates = table.sample(timing["date"])
    if len(table.body) > 6 * sites or any(cells.clock(cells.split_stamp(text)[1]) for text in dates):
        return
    unused = [heading for heading, role in roles.items() if role.role == "ignore"]
    texts = [*table.titles, *(text for heading in unused for text in table.sample(heading)[:9])]
    hints = [text for text in texts if words.has(text, "partial") and not words.has(text, "printing", "place")]
    if len(table.body) <= 2 * sites and all(cells.first_of_month(text) == text for text in dates):
        hints += [h for h, role in roles.items() if role.role in ("count", "total") and words.has(h, "longer")]
    if hints:
        message = f"It has dates but no times, and {quoted(hints[0])} suggests that the counts are not of one day."
        raise NeedsAnswerError(f"{message} Give the length in minutes.", "minutes")


def _rival_columns(roles: dict[str, Role], corrected: Collection[str], notes: list[str]) -> None:
    """Columns that only their headings tell apart may be parts of a count, or the same people twice."""
    alike = defaultdict(list)
    has_total = any(role.role == "total" for role in roles.values())
    for heading, role in roles.items():
        is_by_heading = role.direction and heading.endswith(role.direction)
        is_a_kind = role.mode and not role.site and not role.direction
        if role.role == "count" and role.mode != "vehicle" and (is_by_heading or is_a_kind):
            alike[replace(role, direction=describe(heading).direction)].append(heading)
    for headings in alike.values():
        if len(headings) < 2 or any(heading in corrected for heading in headings):
            continue
        if not any(roles[h].direction or describe(h).site for h in headings):  # such as walkers and joggers
            continue
        names = listed(map(quoted, headings))
        has_twins = len({re.sub(r"(19|20)\d\d", "", unnumbered(heading)) for heading in headings}) < len(headings)
        if has_twins or any(words.has(heading, "version") or not describe(heading).site for heading in headings):
            cure = "Say which to ignore or which is the total, or mark them as counts to add them up."
            raise NeedsAnswerError(f"The columns {names} may count the same people. {cure}", "columns", tuple(headings))
        if not has_total:
            notes.append(f"The columns {names} were taken as parts of one count, to be added up.")
