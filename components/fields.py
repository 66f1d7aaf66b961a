"""A form whose every field is saved as typed, with any fault shown under it."""

import datetime as dt
from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from core.entries import FIRST_YEAR, LAST_YEAR

from . import session
from .text import plain

Rows = list[dict[str, str]]
LONGEST = 300


class Form:
    """`choice` is where the project keeps it."""

    def __init__(self, choice: str, faults: Mapping[str, str]) -> None:
        self.choice, self.faults = choice, faults
        self.saved: dict[str, Any] = session.project().choices.get(choice, {})

    def save(self, field: str, value: Any) -> None:
        held = value.isoformat() if isinstance(value, dt.date) else value
        session.save(lambda change: change.choose_within(self.choice, field, held), size=len(str(held)))

    def fault(self, field: str) -> None:
        # Always a container, so that a fault does not shift the fields after it.
        with st.container():
            if field in self.faults:
                st.error(plain(self.faults[field]))

    def _field(self, widget: Callable[..., Any], field: str, label: str, value: Any, **options: Any) -> None:
        key = f"{self.choice}-{field}"
        if key not in st.session_state or st.session_state[key] != value:  # setting it would wipe what is half typed
            st.session_state[key] = value
        widget(
            label,
            key=key,
            on_change=lambda: self.save(field, st.session_state[key]),
            disabled=not session.can_edit(),
            **options,
        )
        self.fault(field)

    def text(self, field: str, label: str, hint: str = "", **options: Any) -> None:
        """Numbers too, so that a wrong one is kept for correcting."""
        value = self.saved.get(field)
        self._field(st.text_input, field, label, "" if value is None else str(value), placeholder=hint, **options)

    def date(self, field: str, label: str, **options: Any) -> None:
        value = dt.date.fromisoformat(self.saved[field]) if self.saved.get(field) else None
        limits = {"min_value": dt.date(FIRST_YEAR, 1, 1), "max_value": dt.date(LAST_YEAR, 12, 31)}
        self._field(lambda label, **own: st.date_input(label, None, **own), field, label, value, **limits, **options)

    def one(self, field: str, label: str, titles: Mapping[str, str], default: str | None = None, **more: Any) -> None:
        value = self.saved[field] if self.saved.get(field) in titles else default
        more |= {"options": list(titles), "format_func": titles.get, "index": 0 if default else None}
        self._field(st.selectbox, field, label, value, **more)

    def many(self, field: str, label: str, titles: Mapping[str, str], **more: Any) -> None:
        value = [own for own in self.saved.get(field) or [] if own in titles]
        more |= {"options": list(titles), "format_func": lambda own: titles.get(own, own), "wrap": True}
        self._field(st.multiselect, field, label, value, **more)

    def switch(self, field: str, label: str, default: bool) -> None:
        self._field(st.checkbox, field, label, self.saved.get(field, default))

    def grid(self, field: str, label: str, columns: Mapping[str, Any]) -> None:
        grid(f"{self.choice}-{field}", label, self.saved.get(field) or [], columns, lambda rows: self.save(field, rows))
        self.fault(field)


def column(label: str, **options: Any) -> Any:
    return st.column_config.TextColumn(label, max_chars=LONGEST, **options)


def _edited(start: Rows, edits: Mapping[str, Any]) -> Rows:
    changed = {int(n): cells for n, cells in edits.get("edited_rows", {}).items()}
    rows = [row | changed.get(n, {}) for n, row in enumerate(start) if n not in edits.get("deleted_rows", ())]
    rows = [{name: cell for name, cell in row.items() if cell} for row in [*rows, *edits.get("added_rows", ())]]
    while rows and not rows[-1]:
        rows.pop()
    return rows


def grid(
    name: str, label: str, saved: Rows, columns: Mapping[str, Any], save: Callable[[Rows], None], is_fixed: bool = False
) -> None:
    """The editor holds changes to the rows that it began with. It begins again if they no longer give what is saved."""
    turn, start, layout = st.session_state.get(f"{name}-start", (0, [], ""))
    edits = st.session_state.get(f"{name}-{turn}")
    if edits is None or layout != repr(columns) or _edited(start, edits) != _edited(saved, {}):
        turn, start = turn + 1, saved if is_fixed else [*saved, {}]
        st.session_state[f"{name}-start"] = turn, start, repr(columns)
    key, can_edit = f"{name}-{turn}", session.can_edit()
    st.data_editor(
        pd.DataFrame(start, columns=list(columns), dtype="str"),
        column_config=dict(columns),
        num_rows="dynamic" if can_edit and not is_fixed else "fixed",
        hide_index=True,
        key=key,
        on_change=lambda: save(_edited(start, st.session_state[key])),
        disabled=not can_edit,
        placeholder="",
        alt=label,
    )
