"""The pieces that pages are made of."""

import html
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import pandas as pd
import streamlit as st
from plotly.graph_objects import Figure

from core.ranges import Range
from core.study import Study
from core.text import figure

from . import look, session
from .text import as_csv, plain

# Up to here a table is drawn as text, which wraps and which screen readers can read.
PLAIN_ROWS = 30


def counted_study() -> Study:
    """The open project worked out. If it has no counts, the page says so and stops."""
    study = session.study()
    if not study.keys:
        st.info("This project has no counts yet. Add a file, or type some in.")
        if session.can_edit():
            st.page_link("pages/add.py", label="Add counts", icon=":material/upload:")
        st.stop()
    return study


def headline(value: Range, meaning: str, lead: str = "about ") -> None:
    span = f' <span class="range">({look.span(value)})</span>' if look.span(value) else ""
    st.html(
        f'<div class="headline"><p class="figure">{lead}{look.middle(value)}{span}</p>'
        f'<p class="meaning">{html.escape(meaning)}</p></div>'
    )


def notes(lines: Iterable[str]) -> None:
    if text := " ".join(dict.fromkeys(lines)):
        st.caption(plain(text))


def download(rows: pd.DataFrame | Callable[[], pd.DataFrame], name: str, label: str = "Download as CSV") -> None:
    """The file is made only when asked for."""
    st.download_button(
        label,
        lambda: as_csv(rows if isinstance(rows, pd.DataFrame) else rows()),
        f"{name}.csv",
        "text/csv",
        key=f"download-{name}",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def heading(column: object) -> str:
    words = str(column).replace("_", " ")
    return words[:1].upper() + words[1:]


def _cell(value: Any, write: Callable[[Any], str] | None) -> str:
    if value is None or value is pd.NaT or (isinstance(value, float) and math.isnan(value)):
        return ""
    return write(value) if write else figure(value) if isinstance(value, float) else str(value)


def table(
    rows: pd.DataFrame,
    name: str | None,
    formats: Mapping[str, Callable[[Any], str]] | None = None,
    full: pd.DataFrame | Callable[[], pd.DataFrame] | None = None,
) -> None:
    """A table, with its download if it has a `name`. `full` is downloaded in its place, where that holds more."""
    if len(rows) > PLAIN_ROWS:
        numbers = {
            str(c): st.column_config.NumberColumn(heading(c), format="localized") for c in rows.select_dtypes("float")
        }
        headings: dict[str, Any] = {str(column): heading(column) for column in rows}
        st.dataframe(
            rows.round(2), hide_index=True, column_config=headings | numbers, placeholder="", alt=heading(name)
        )
    else:
        kinds = [' class="number"' if pd.api.types.is_numeric_dtype(kind) else "" for kind in rows.dtypes]
        writers = [(formats or {}).get(column) for column in rows.columns]
        head = "".join(
            f'<th scope="col"{kind}>{html.escape(heading(c))}</th>' for c, kind in zip(rows, kinds, strict=True)
        )
        body = "".join(
            "<tr>"
            + "".join(f"<td{k}>{html.escape(_cell(v, w))}</td>" for v, k, w in zip(row, kinds, writers, strict=True))
            + "</tr>"
            for row in rows.itertuples(index=False)
        )
        whole_table = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
        st.html(f'<div class="plain-table" tabindex="0">{whole_table}</div>')
    if name:
        download(rows if full is None else full, name)


def chart(drawn: Figure, rows: pd.DataFrame | None, name: str, title: str = "", **options: Any) -> Any:
    """A chart, with the table behind it. Its camera button saves it as a picture."""
    if title:
        st.subheader(plain(title))
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": {"filename": name, "scale": 3},
    }
    event = st.plotly_chart(drawn, key=f"chart-{name}", config=config, alt=title or heading(name), **options)
    if rows is not None:
        with st.expander("Table", type="compact", key=f"table-{name}", on_change="rerun") as behind:
            if behind.open:
                table(rows, name)
    return event


def whole(value: float) -> str:
    return f"{value:,.0f}"


def percent(value: float) -> str:
    return f"{value:.0%}"
