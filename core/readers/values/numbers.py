"""The number in each cell, and the account that each column goes to."""

import numpy as np
import pandas as pd

from ...base import Floats, note, per_label, plural, quoted, used
from .. import accounts, cells, limits
from ..accounts import Accounts
from ..layout.tables import FileTable, as_numbers
from ..roles import COUNTED, TWICE, Mapping
from .melt import melted_columns
from .problems import Problems

NO_DATA_CODES = (-1, -9, -99, -999, -9999)
FULL_DISPLAYS = (9999, 99_999, 999_999)


def post_other_columns(table: FileTable, mapping: Mapping, books: Accounts) -> None:
    """Post to the accounts every number but those that `read` posts."""
    is_data = mapping.is_data
    melted = set(melted_columns(mapping))
    with_numbers = set(mapping.having(*COUNTED, *TWICE))
    for heading, role in mapping.columns.items():
        column = table.body[heading]
        if heading not in with_numbers:
            books.add(accounts.NOT_COUNTS, table.numbers_in(heading), 0, [heading])
            continue
        if heading not in melted:
            books.post(accounts.MOTOR if role.role in COUNTED else accounts.TWICE, as_numbers(column[is_data]), heading)
        if not is_data.all():
            books.post(accounts.TWICE, as_numbers(column[~is_data]), "rows of totals and notes")


def read(long: pd.DataFrame, mapping: Mapping, problems: Problems, books: Accounts) -> Floats:
    """Each cell's count, or NaN. A total's is what it holds beyond its parts."""
    count = _parsed(long["value"], problems)
    headings = melted_columns(mapping) or ["a row for each passer-by"]
    columns = dict(zip(headings, count.reshape(len(headings), -1), strict=True))
    totals = [heading for heading in headings if heading in mapping.parts]
    for heading, values in columns.items():
        books.post(accounts.TWICE if heading in totals else accounts.COUNTED, values, heading)
    for n, total in enumerate(totals):
        parts = mapping.parts[total]
        within = [*parts, *(other for other in totals[:n] if set(mapping.parts[other]) <= set(parts))]
        known = np.array([columns[part] for part in within])
        excess = columns[total] - np.nansum(known, axis=0)
        is_alone = np.isnan(known).all(axis=0)
        is_kept = excess > 1e-6
        if mapping.columns[total].mode == "combined" and any(
            mapping.columns[part].mode != "combined" for part in parts
        ):
            is_kept &= is_alone  # beside several modes, nobody can say whose it is
        elif (excess < -1e-6).sum() > (is_kept & ~is_alone).sum() / 3:
            is_kept &= is_alone | (excess > 1)  # a miss of one each way is rounding
        if is_alone.all():
            is_kept = excess >= 0
        if beyond := int((is_kept & ~is_alone).sum()):
            note(
                f"{quoted(total)} exceeds its parts in {plural(beyond, 'row')}. The excess was kept, with no direction."
            )
        columns[total][:] = np.where(is_kept, excess, np.nan)
        books.add(accounts.TWICE, -int(is_kept.sum()), -float(excess[is_kept].sum()), ())
        books.post(accounts.COUNTED, excess[is_kept], total)
    return count


def _parsed(texts: pd.Series, problems: Problems) -> Floats:
    written = used(texts)
    marks = cells.marks_group_thousands(written)
    if "." in marks:
        example = next(text for text in written if "." in text)
        note(f"The point in counts such as {quoted(example)} was read as a thousands separator.")
    count = per_label(texts, lambda text: cells.number(text, any(mark in text for mark in marks)) + 0.0)  # no -0
    problems.add(np.isnan(count) & problems.has_value, texts, "is not a count. Write a number, or leave it blank.")
    below = np.flatnonzero(count < 0)
    count[below[np.isin(count[below], NO_DATA_CODES)]] = np.nan
    problems.add(count < 0, texts, "is below zero. Correct it, or leave it blank.")
    problems.add(count > limits.LARGEST_COUNT, texts, "is too large to be a count. Correct it, or leave it blank.")
    most = np.fmax.reduce(count, initial=0)
    if most in FULL_DISPLAYS and 0 < 20 * count[count < most].max(initial=0) < most:
        problems.add(count == most, texts, "looks like a code for no data. Correct it, or leave it blank.")
    return count
