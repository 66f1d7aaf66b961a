"""The top of a file itself, each column coloured by its role, under a menu that changes it."""

import html
from typing import Any

import streamlit as st

from core.readers import COUNTED, NAMED, PROVED, ROLES, TIME_ROLES, TOLD, TWICE, UNKNOWN, Column, Role, Source, as_told

from ...format import look
from ...format.escaping import plain
from ...state import uploads

AT_ONCE = 30
MOST_CLASSES = 24
MEANINGS = {
    "bicycle": "Bicycles",
    "pedestrian": "Pedestrians",
    "other": "Other people",
    "combined": "All users",
    "count": "Counts",
    "vehicle": "Motor traffic",
    "total": "A total",
    "ignore": "Not used",
}
WORDS = MEANINGS | {
    "meter": "Running meter",
    "breakdown": "Same people again",
    "mode": "Mode or class",
    "name": "Site's name",
    "end": "End time",
    "period": "Part of the day",
    **{unit: f"Length in {unit}" for unit in ("minutes", "hours", "seconds", "days")},
    "detail": "Kept with the site",
    UNKNOWN: "Not known",
}
EVIDENCE = {NAMED: "by its name", PROVED: "by its numbers", TOLD: "as you said"}
WHEN, WHERE = "#009e73", "#b5528a"


def _meaning(role: Role) -> str:
    return role.mode if role.role == "count" and role.mode in MEANINGS else role.role


def _colour(role: Role) -> str:
    if role.role == UNKNOWN:
        return look.FLAGGED
    if role.role in COUNTED and role.mode != "vehicle":
        return look.MODE_COLOURS.get(role.mode, look.MODE_COLOURS["combined"])
    is_unused = role.role in ("ignore", *COUNTED, *TWICE)
    if is_unused:
        return look.ASSUMED
    return WHEN if role.role in TIME_ROLES else WHERE


def _cells(column: Column) -> str:
    role = column.role
    colour = _colour(column.role)
    said = [role.site, role.direction, role.gender, role.helmet and f"helmet: {role.helmet}", role.time]
    is_explained = role.role != UNKNOWN and (role.role != "ignore" or role.evidence != NAMED)
    notes = [*said * (role.role in COUNTED), EVIDENCE.get(role.evidence, "") * is_explained]
    lines = [f"<b title='{html.escape(column.heading)}'>{html.escape(column.heading)}</b>"]
    lines += [f"<span>{html.escape(text[:80])}</span>" for text in column.first_values]
    lines.append(f"<small>{html.escape(', '.join(filter(None, notes)))}</small>")
    style = f"border-color:{colour};background:{look.faded(colour, 0.13)}"
    return f'<div class="file-column" style="{style}">{"".join(lines)}</div>'


def _menu(source: Source, label: str, role: Role, choices: list[str], key: str, **style: Any) -> str | None:
    """What the user has just chosen, if anything."""
    now = _meaning(role)
    key = f"{key}-{source.key[:12]}"
    choices = choices if now in choices else [now, *choices]
    chosen = st.selectbox(
        plain(label),
        choices,
        choices.index(now),
        lambda meaning: WORDS.get(meaning, meaning.capitalize()),
        key,
        **style,
    )
    if chosen == now:
        return None
    del st.session_state[key]  # or a choice that cannot be read would be tried for ever
    return str(chosen)


def show(source: Source) -> None:
    key, columns = f"{source.digest[:12]}-{source.name}", source.reading.columns
    if len(tables := list(dict.fromkeys(column.table for column in columns))) > 1:
        table = st.selectbox("Table", tables, len(tables) - 1 if source.reading.question else 0, key=f"table-{key}")
        columns = [column for column in columns if column.table == table]
    pages = range(0, len(columns), AT_ONCE)
    first = 0
    if len(pages) > 1:
        asked = next((n for n, column in enumerate(columns) if column.role.role == UNKNOWN), 0)
        first = st.selectbox(
            f"It has {len(columns):,} columns",
            pages,
            asked // AT_ONCE,
            lambda n: f"Columns {n + 1} to {min(n + AT_ONCE, len(columns))}",
            f"page-{key}",
            width=260,
        )
    with st.container(horizontal=True, wrap=False, gap="xxsmall"):
        for n, column in enumerate(columns[first : first + AT_ONCE], first):
            with st.container(width=158, gap="xxsmall"):
                choices = list(dict.fromkeys([*MEANINGS, *ROLES]))
                if chosen := _menu(
                    source, f"Role of {column.heading}", column.role, choices, f"role-{n}", label_visibility="collapsed"
                ):
                    uploads.read_again(source, {"columns": {column.heading: as_told(chosen)}})
                st.html(_cells(column))
    for n, column in enumerate(columns):
        is_plain = column.role.role != "mode" and all(role.role == "count" for role in column.classes.values())
        if not is_plain and column.classes:
            _classes(source, column, f"class-{n}")


def _classes(source: Source, column: Column, key: str) -> None:
    st.caption(plain(f"The values of {column.heading}"))
    ranked = sorted(column.classes.items(), key=lambda value_role: value_role[1].role != UNKNOWN)[:MOST_CLASSES]
    with st.container(horizontal=True):
        for n, (text, role) in enumerate(ranked):
            if chosen := _menu(source, text, role, list(MEANINGS), f"{key}-{n}", width=170):
                uploads.read_again(source, {"classes": {text: chosen}})


def place_a_column(source: Source) -> None:
    """Draw the form that corrects the site or direction of a misread heading."""
    counts = {column.heading: column.role for column in source.reading.columns if column.role.role in COUNTED}
    key = source.key[:12]
    heading = st.selectbox("Column of counts", list(counts), index=None, key=f"column-{key}", width=380)
    if heading is None:
        return
    role = counts[heading]
    key = f"{key}-{list(counts).index(heading)}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        site = st.text_input("At site", role.site, key=f"site-{key}", width=220).strip()
        direction = st.text_input("Direction", role.direction, key=f"way-{key}", width=150).strip()
        if st.button("Correct it", f"correct-{key}", type="primary"):
            told = {"role": role.role, "mode": role.mode, "site": site, "direction": direction}
            uploads.read_again(source, {"columns": {heading: told}})
