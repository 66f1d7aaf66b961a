"""A form whose every field is saved as typed, with any fault shown under it."""

import secrets
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import pandas as pd
import streamlit as st

from core.project import both_edits

from ..format.escaping import plain
from ..state import saving, session

Rows = list[dict[str, str]]
LONGEST = 300


class Form:
    """`choice` is where the project keeps it."""

    def __init__(self, choice: str, faults: Mapping[str, str]) -> None:
        self.choice, self.faults = choice, faults
        self.saved: dict[str, Any] = cast(dict[str, Any], session.project().choices.get(choice, {}))

    def save(self, field: str, value: Any) -> None:
        saving.save(lambda change: change.choose_within(self.choice, field, value), size=len(str(value)))

    def fault(self, field: str) -> None:
        # Always a container, so that a fault does not shift the fields after it.
        with st.container():
            if field in self.faults:
                st.error(plain(self.faults[field]))

    def field(self, field: str, value: Any, widget: Callable[..., Any], stored: Callable[[Any], Any] = copy) -> None:
        """Draw one field of a saved form.

        A widget begins with the saved value, and begins again only if something else has changed that.

        Setting it through session state would wipe what is half typed, and can be lost when a run is cut short.
        """
        name = f"{self.choice}-{field}"
        turn, start = st.session_state.get(f"{name}-start", (0, None))
        if f"{name}-{turn}" not in st.session_state or stored(st.session_state[f"{name}-{turn}"]) != stored(value):
            turn, start = st.session_state[f"{name}-start"] = turn + 1, value
        key = f"{name}-{turn}"
        widget(
            start,
            key=key,
            on_change=lambda: self.save(field, stored(st.session_state[key])),
            disabled=not session.can_edit(),
        )
        self.fault(field)

    def text(self, field: str, label: str, hint: str = "", **options: Any) -> None:
        """Draw a text field. Numbers and dates use one too, so that a wrong value is kept for correcting."""
        value = "" if self.saved.get(field) is None else str(self.saved[field])
        self.field(field, value, partial(st.text_input, label, placeholder=hint, **options))

    def one(self, field: str, label: str, titles: Mapping[str, str], default: str | None = None, **more: Any) -> None:
        def box(start: str | None, **settings: Any) -> None:
            at = None if start is None else list(titles).index(start)
            st.selectbox(label, list(titles), at, titles.__getitem__, **settings, **more)

        self.field(field, self.saved[field] if self.saved.get(field) in titles else default, box)

    def many(self, field: str, label: str, titles: Mapping[str, str], **more: Any) -> None:
        def box(start: list[str], **settings: Any) -> None:
            chosen = [option for option in start if option in titles]
            st.multiselect(
                label, list(titles), chosen, lambda option: titles.get(option, option), wrap=True, **settings, **more
            )

        self.field(field, [option for option in self.saved.get(field) or [] if option in titles], box)

    def switch(self, field: str, label: str, default: bool) -> None:
        self.field(field, self.saved.get(field, default), partial(st.checkbox, label))

    def grid(self, field: str, label: str, columns: Mapping[str, Any]) -> None:
        as_drawn = Form(self.choice, {}).saved.get(field) or []

        def save(seen: Rows, rows: Rows) -> None:
            # As drawn, a merged site has its new name, so the saved rows are looked up only if they have changed.
            now = Form(self.choice, {}).saved.get(field) or []
            saved = self.saved.get(field) or [] if now == as_drawn else now
            self.save(field, both_edits(seen, rows, saved))

        grid(f"{self.choice}-{field}", label, self.saved.get(field) or [], columns, save)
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


@dataclass
class _Editor:
    """An editor holds changes to the rows that it began with. `shown` is what those came to when it last spoke."""

    turn: int
    start: Rows
    layout: str
    shown: Rows
    has_just_spoken: bool = False


def grid(
    name: str,
    label: str,
    saved: Rows,
    columns: Mapping[str, Any],
    save: Callable[[Rows, Rows], None],
    is_fixed: bool = False,
    as_saved: Callable[[Rows], Rows] = list,
) -> None:
    """Draw an editable table.

    `save` is given the rows before and after an edit. The editor begins again if it is not what is saved.
    """
    editor = st.session_state.get(f"{name}-editor", _Editor(0, [], "", []))
    is_live = f"{name}-{editor.turn}" in st.session_state and editor.layout == repr(columns)
    is_out_of_date = as_saved(editor.shown) != as_saved(_edited(saved, {}))
    # Beginning again would lose the cell being typed, so after an edit it waits for typing.js to find a pause.
    must_wait, editor.has_just_spoken = is_live and is_out_of_date and editor.has_just_spoken, False
    if not is_live or (is_out_of_date and not must_wait):
        editor = _Editor(editor.turn + 1, saved if is_fixed else [*saved, {}], repr(columns), _edited(saved, {}))
        st.session_state[f"{name}-editor"] = editor
    key = f"{name}-{editor.turn}"
    can_edit = session.can_edit()

    def edit() -> None:
        seen = editor.shown
        editor.shown = _edited(editor.start, st.session_state[key])
        editor.has_just_spoken = True
        save(seen, editor.shown)

    st.data_editor(
        pd.DataFrame(editor.start, columns=list(columns), dtype="str"),
        column_config=dict(columns),
        num_rows="dynamic" if can_edit and not is_fixed else "fixed",
        hide_index=True,
        key=key,
        on_change=edit,
        disabled=not can_edit,
        placeholder="",
        alt=label,
    )
    with st.empty():
        if must_wait:
            st.button(secrets.token_hex(8), f"at-a-pause-{name}")
