"""The role of each value in a column of sites, modes, directions or genders."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...base import codes, group_ids, quoted, used
from .. import cells, words
from ..layout import names
from ..layout.tables import FileTable, as_numbers
from ..options import ReadOptions, as_told
from ..questions import needs_answer, read_as
from ..roles import CLASS_ROLES, COUNTED, TIME_ROLES, TOLD, UNKNOWN, Mapping, Role
from . import asking, totals
from .headings import describe, direction_in_cell
from .totals import Roles, Values

MOST_CLASSES = 60


def map_classes(table: FileTable, rows: pd.DataFrame, mapping: Mapping, options: ReadOptions) -> None:
    for heading in mapping.having(*CLASS_ROLES):
        kind = mapping.columns[heading].role
        roles = {text: _named(kind, text) for text in used(table.body[heading]) if text}
        if kind == "site":
            subtotals = {text: Role("breakdown") for text in roles if _is_subtotal(text, roles)}
            if table.is_tidy or not (subtotals or any(role.role == "total" for role in roles.values())):
                continue
            others = {text: role for text, role in roles.items() if text not in subtotals}
            roles = _with_total_of_sites(others, _values(rows, heading, mapping)) | subtotals
        elif 1 < len(roles) <= MOST_CLASSES and mapping.having(*COUNTED):
            values = _values(rows, heading, mapping)
            roles, parts = totals.find(roles, values)
            if kind == "direction":
                roles |= _unlabelled_total(roles, values)
                _ask_about_excess(
                    {total: parts[total] for total in parts.keys() - options.classes.keys()}, roles, values
                )
        else:
            roles = {text: replace(role, role="count") for text, role in roles.items()}
        mapping.classes[heading] = roles
        unknown = [text for text in _unknown(kind, roles) if text not in options.classes]
        told = dict.fromkeys(unknown, options.unknown or UNKNOWN) | options.classes
        for text in told.keys() & roles.keys():
            roles[text] = replace(roles[text], **{"mode": ""} | as_told(told[text]), evidence=TOLD)
        if unknown and not options.unknown:
            message = (
                f"Nothing says whether {asking.named(unknown)}, under {quoted(heading)}, are people or motor traffic."
            )
            raise asking.what_they_count(message, unknown, "classes")


def _is_subtotal(site: str, sites: Roles) -> bool:
    """Whether a value is a subtotal of another, as "Elm St total" is of "Elm St"."""
    name, _, last = site.rpartition(" ")
    return name.strip(" -:,") in sites and words.says_total(last)


def _unlabelled_total(roles: Roles, values: Values) -> Roles:
    parts = [text for text, role in roles.items() if role.role == "count"]
    is_sum = "" in values and len(parts) > 1 and totals.agree(values[""], totals.added(parts, values))
    return {"": Role().proved("total")} if is_sum else {}


def _ask_about_excess(families: dict[str, list[str]], roles: Roles, values: Values) -> None:
    for total, parts in families.items():
        excess = values[total] - np.sum([values[part] for part in parts], axis=0)
        if not any(roles[part].mode for part in parts) and (excess > 1).sum() > np.isfinite(excess).sum() / 10:
            raise needs_answer(
                f"The rows for {quoted(total)} are more than {asking.named(parts)}. Which is right?",
                "classes",
                read_as("The total", {"classes": {total: "count"} | dict.fromkeys(parts, "ignore")}),
                read_as("The parts", {"classes": {total: "ignore"}}),
            )


def _named(kind: str, text: str) -> Role:
    if kind == "site":
        return Role("total" if names.is_all_sites(text) or words.only(text, "average") else "count")
    if kind == "mode":
        mode = words.mode_in_cell(text)
        said = describe(text)
        if not mode and words.only(text, "measure", "summary"):
            return Role()
        role = "total" if words.has(text, "total") or mode == "total" else "count"
        return Role(
            role,
            "" if mode or words.only(text, "count") else text,
            mode.replace("total", ""),
            said.direction if mode else "",
        )
    way = direction_in_cell(text) if kind == "direction" else ""
    if way == "total" or words.only(text, "total"):
        return Role("total")
    if kind == "direction":
        said = describe(text)
        mode = words.mode_in_cell(text) if len(text) > 2 and not said.site else ""
        return Role("total" if words.says_total(text) else "count", said.site, mode, said.direction)
    return Role("count", gender=text) if kind == "gender" else Role("count", helmet=text)


def _values(rows: pd.DataFrame, heading: str, mapping: Mapping) -> Values:
    """What each value has in each place and time."""
    others = [other for other in mapping.having(*TIME_ROLES, *CLASS_ROLES) if other != heading]
    slots = pd.factorize(group_ids(rows, others))[0]
    counts = np.nansum(
        [np.zeros(len(rows)), *(as_numbers(rows[count_heading]) for count_heading in mapping.having(*COUNTED))], axis=0
    )
    by_value = {}
    for code, text in enumerate(rows[heading].cat.categories.tolist()):
        by_value[text] = np.full(slots.max(initial=0) + 1, np.nan)
        is_own = codes(rows[heading]) == code
        by_value[text][slots[is_own]] = counts[is_own]
    return by_value


def _with_total_of_sites(roles: Roles, values: Values) -> Roles:
    """The roles, with a site called "Total" marked as a total only if it is the sum or the mean of the others."""
    sites = [text for text, role in roles.items() if role.role == "count"]
    added = totals.added(sites, values)
    number = np.isfinite([values[site] for site in sites]).sum(axis=0)
    for text in roles.keys() - sites:
        is_sum = len(sites) > 1 and totals.agree(values[text], added)
        is_mean = words.only(text, "average") and sites and totals.agree(values[text], added / np.maximum(number, 1), 1)
        is_covering = (
            len(sites) > 1
            and ((values[text] >= 0.9 * added) & (number > 1)).sum() > np.isfinite(values[text]).sum() / 2
        )
        roles[text] = roles[text].proved("breakdown" if is_sum or is_mean or is_covering else "count")
    return roles


def _unknown(kind: str, roles: Roles) -> list[str]:
    counted = {text: role for text, role in roles.items() if role.role == "count" and not cells.is_missing(text)}
    if kind == "mode":
        return [text for text, role in counted.items() if role.site or role.mode == words.MIXED]
    has_turns = any("turn" in totals.splits(role) for role in counted.values())
    return [text for text, role in counted.items() if has_turns and not (role.direction or role.mode)]
