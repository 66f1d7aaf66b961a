"""What a file says around its tables: labelled facts such as "Location: Elm St", and titles."""

import re

from .. import cells, words
from . import names

KEY_WORDS = ("site", "date", "time", "year", "month", "day", "start", "end", "mode", "direction", "count", "name")
_LABELLED = re.compile(r"[\W_]*([^\W\d][^:]*?)\s*:(?!//)\s*(.*)")
_DATE = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}|[^\W\d]{3,}\.? \d\d?(?:st|nd|rd|th)?,? \d{4}|\d\d?(?:st|nd|rd|th|\.)? \w{3,} \d{4}"
)
# A TRAFx log gives the time of its download twice: by the dock's clock, and by the counter's.
_CLOCK_AT_DOWNLOAD = re.compile(r"=(DOCK )?TIME \(yy-mm-dd hh:mm\): ?(\d\d-\d\d-\d\d \d\d:\d\d).*")
_ORDERS = {
    "day-first": r"\b(dd|jj|tt)[-/.]mm[-/.](yy|aa|jjjj)",
    "month-first": r"\bmm[-/.]dd[-/.]yy",
    "year-first": r"\byy[-/.]mm[-/.]dd",
}


def is_key_word(text: str) -> bool:
    """Whether a cell reads as the heading of a column."""
    return words.only(text, *KEY_WORDS, beside=("id",)) or words.mode_in_cell(text) not in ("", "total")


def label_and_value(cell: str) -> tuple[str, str] | None:
    labelled = _LABELLED.fullmatch(cell[:300]) if ":" in cell else None
    return (labelled[1], labelled[2]) if labelled and cells.kind(cell) == "text" else None


def _role(label: str, value: str) -> str:
    kind = cells.kind(value)
    tests = {
        "date": words.only(label, "date", "day", beside=("count", "start")) and kind == "date",
        "start": words.only(label, "start", "time", beside=("count",)) and cells.clock(value),
        "step": words.only(label, "step", beside=("count", "time", "duration")) and cells.length_within(value),
        "mode": words.only(label, "mode", beside=("count",)) and words.mode_in_cell(value),
        "site": words.only(re.sub(r" 1$", "", label), "site", beside=("name", "id", "count"))
        or words.split(label) == ("study", "name"),
        "year": words.only(label, "year") and kind == "number",
    } | {role: words.only(label, role) for role in ("weather", "observer", "direction")}
    return next((role for role, holds in tests.items() if holds and kind != "blank"), "")


def in_row(row: list[str]) -> dict[str, str]:
    """What a row such as "Location:, Elm St, Date: 9/17/2025" says, by role."""
    filled = [cell for cell in row if cell]
    if download := _CLOCK_AT_DOWNLOAD.fullmatch(" ".join(filled)):
        return {"dock_clock" if download[1] else "counter_clock": download[2]}
    pairs = []
    for n, cell in enumerate(filled):
        following = filled[n + 1] if n + 1 < len(filled) and not label_and_value(filled[n + 1]) else ""
        if labelled := label_and_value(cell):
            pairs.append((labelled[0], labelled[1] or following))
    if not pairs and len(filled) % 2 == 0 and not any(map(is_key_word, filled[1::2])):
        pairs = list(zip(filled[::2], filled[1::2], strict=True))
        pairs = pairs if len(pairs) == 1 or all(_role(*pair) for pair in pairs[:2]) else []
    return {role: value.strip("_ ") for label, value in reversed(pairs) if (role := _role(label, value))}


def in_caption(text: str) -> dict[str, str]:
    """What the line that sets one of several tables apart says: a date, a mode, a direction or else a site."""
    said = names.in_name(text)
    if "date" not in said and (words.has(text, "printing", "part_of_day") or cells.kind(text) != "text"):
        return {}
    return said or {"site": text}


def in_titles(titles: list[str]) -> dict[str, str]:
    """The one date, year and mode that the lines above a table mention."""
    titles = [title[:300] for title in titles if not words.has(title, "printing")]
    about_counts = [title for title in titles if words.has(title, "count") and not words.has(title, "place")]
    mentioned = {
        "date": {date for title in titles for date in _DATE.findall(title) if cells.kind(date) == "date"},
        "year": {year for title in titles for year in re.findall(r"\b20\d\d\b(?! \w+ (?:St|Ave|Rd))", title)},
        "mode": {mode for title in about_counts for mode in words.meanings("mode", title)},
    }
    return {role: values.pop() for role, values in mentioned.items() if len(values) == 1}


def date_order(texts: list[str]) -> str | None:
    """The order that a heading or a title spells out, as in "Date (dd/mm/yyyy)"."""
    orders_found = [order for order, pattern in _ORDERS.items() if re.search(pattern, " ".join(texts), re.I)]
    return orders_found[0] if len(orders_found) == 1 else None
