"""Tables without dates: a figure for each site and year, or averages."""

from typing import Any

import numpy as np
import pandas as pd

from ...base import InputError, per_label, quoted
from .. import accounts, cells, words
from ..accounts import Accounts
from ..layout.tables import FileTable
from ..mapping import asking
from ..options import ReadOptions
from ..questions import needs_answer, read_as
from ..roles import COUNTED, WHEN_ROLES, Mapping
from . import dates, numbers
from .counts import labels_of
from .melt import melt
from .problems import Problems


def _whens(table: FileTable, mapping: Mapping) -> set[str]:
    """What the table says of when, in its columns, its headings or the lines above it."""
    in_headings = {column.time.partition(" ")[0] for column in mapping.columns.values() if column.time}
    return (
        {mapping.columns[h].role for h in mapping.having(*WHEN_ROLES)}
        | in_headings
        | table.facts.keys() & set(WHEN_ROLES)
    )


def are_named(mapping: Mapping) -> bool:
    """Whether the figures are headed as annual averages, such as AADT."""
    return any(words.has(heading, "annual") for heading in mapping.having(*COUNTED))


def is_undated(table: FileTable, mapping: Mapping) -> bool:
    return _whens(table, mapping) == {"year"} or (not _whens(table, mapping) and are_named(mapping))


def are_averages(table: FileTable, mapping: Mapping) -> bool:
    """Whether a table holds averages, and not counts.

    A figure for the Mondays of a month can only be their average. A title may say so of whole months.
    """
    whens = _whens(table, mapping)
    if "weekday" in whens and whens & {"month", "year"} and not whens & {"date", "day"}:
        return True
    dates_ = table.sample(mapping.first("date"))[:9] if mapping.having("date") else []
    is_monthly = ("month" in whens and not whens & {"date", "day"}) or (
        dates_ and all(cells.first_of_month(t) != t for t in dates_)
    )
    return bool(is_monthly) and any(words.has(title, "average") and ":" not in title for title in table.titles)


def are_volumes(table: FileTable, mapping: Mapping, options: ReadOptions) -> bool:
    """Whether an undated table gives annual volumes, and not short counts. Unless its headings say, it asks."""
    if options.figures is None and not are_named(mapping):
        raise needs_answer(
            "It has a figure for each year, but no dates. What are the figures?",
            "figures",
            read_as("The average day of each year", {"figures": "average-day"}),
            read_as("The total of each year", {"figures": "year-total"}),
            read_as("Short counts, such as of two hours", {"figures": "counts"}),
        )
    return options.figures != "counts"


def volumes(
    table: FileTable, mapping: Mapping, site: str, options: ReadOptions, books: Accounts
) -> list[dict[str, Any]]:
    numbers.post_other_columns(table, mapping, books)
    long = melt(table, mapping)
    problems = Problems(long)
    rows = pd.DataFrame(labels_of(long, table, mapping, site, options, problems))
    rows["aadt"] = numbers.read(long, mapping, problems, books)
    if (rows["mode"] == "").any() and not (options.mode and (options.figures or not mapping.having("latitude"))):
        named = quoted(mapping.having(*COUNTED)[0])
        message = f"Nothing says whether the figures under {named} are people or motor traffic."
        unused = asking.that_columns_are("Something else, to be left out", "ignore", mapping.having(*COUNTED))
        more = [unused] if are_named(mapping) else []
        raise asking.for_the_mode(message, *more, figures=options.figures or "average-day")
    if "year" not in long and options.year is None:
        raise needs_answer("It has annual volumes, but not their year. Give the year.", "year")
    rows["year"] = (
        per_label(long["year"], lambda text: cells.number(dates.full_year(text))) if "year" in long else options.year
    )
    problems.add(
        ~rows["year"].between(1900, 2200).to_numpy(),
        long.get("year", long["value"]),
        "is not a year. Write it like 2025.",
    )
    problems.settle(options.skip_bad_rows)
    for account, where in (
        (accounts.LEFT_OUT, problems.bad),
        (accounts.MOTOR, rows["mode"] == "vehicle"),
        (accounts.TWICE, rows["standing"] != ""),
    ):
        books.move(account, rows["aadt"][where], "rows")
        rows.loc[where, "aadt"] = np.nan
    rows = rows.dropna(subset="aadt").astype({"year": int, "site": "str", "mode": "str"})
    rows["mode"] = rows["mode"].replace("", options.mode or "")
    key = ["site", "mode", "year"]
    if len(twice := rows[rows.duplicated([*key, "direction", "gender", "kind"])]):
        raise InputError(
            f"{quoted(twice['site'].iloc[0])} has two figures for {twice['year'].iloc[0]}. Give each site one row."
        )
    given = rows.groupby(key, as_index=False)[["aadt"]].sum()
    if options.figures == "year-total":
        given["aadt"] /= 365 + (given["year"] % 4 == 0)
    return [{str(name): value for name, value in row.items()} for row in given.to_dict("records")]
