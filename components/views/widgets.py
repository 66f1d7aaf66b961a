"""The pieces that pages are made of."""

import html
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st
from plotly.graph_objects import Figure

from core.analysis import Analysis
from core.methods import Estimate, Range

from ..format import look
from ..format.escaping import as_csv, plain
from ..reports.blocks import Block, Formats, Heading, Table, Text, percent, whole, written
from ..reports.blocks import column_heading as heading
from ..state import cache, session
from . import downloads

# Up to here a table is drawn as text, which wraps and which screen readers can read.
PLAIN_ROWS = 30
CAN_BE_UNDONE = "The figures will no longer use it. History can bring it back."
# How a long table writes a column, by its format or its name.
GRID_FORMATS: dict[object, str] = {
    **dict.fromkeys([percent, look.percent_change], "percent"),
    **dict.fromkeys(["latitude", "longitude"], "%.5f"),
    **dict.fromkeys(["factor", "value", "lowest", "highest", "deviation"], "%.4f"),
}


def counted_analysis(may_be_empty: bool = False) -> Analysis:
    """The open project worked out. If it has no counts, the page says so and stops."""
    analysis = session.analysis()
    if not (analysis.keys or may_be_empty):
        sources = session.project().sources
        is_waiting = any(source.reading.question or source.is_typed for source in sources)
        st.info(
            "Its counts wait on a question."
            if is_waiting
            else "This project has no counts yet. Add a file, or type some in."
        )
        if session.can_edit():
            st.page_link("pages/add.py", label="Add counts", icon=":material/upload:")
        st.stop()
    return analysis


def estimated_analysis() -> Analysis:
    """The open project with every site's figure worked out. A large project says that it is at work."""
    analysis = counted_analysis()
    with st.container():
        doing = f"Estimating {len(analysis.keys):,} figures"
        every_figure = partial(list[Estimate], map(analysis.estimates.shown, analysis.keys))
        cache.kept(session.access().project, "every figure", analysis, every_figure, doing)
    return analysis


def headline(value: Range, meaning: str) -> None:
    big(f"about {look.middle(value)}", meaning, look.span(value))


def big(figure: str, meaning: str, span: str = "") -> None:
    beside = f' <span class="range">({span})</span>' if span else ""
    st.html(
        f'<div class="headline"><p class="figure">{html.escape(figure)}{beside}</p>'
        f'<p class="meaning">{html.escape(meaning)}</p></div>'
    )


def sentence(finding: str, meaning: str) -> None:
    st.html(
        f'<div class="headline"><p class="sentence">{html.escape(finding)}</p>'
        f'<p class="meaning">{html.escape(meaning)}</p></div>'
    )


def ranges_compared(ranges: dict[str, Range], colour: str) -> None:
    """Draw a bar for each range, on one scale from zero."""
    most = max(1, *(reach.high for reach in ranges.values()))
    bars = (
        f'<span>{html.escape(name)}</span><span><i style="margin-left:{reach.low / most:.1%};'
        f'width:{(reach.high - reach.low) / most:.1%};background:{colour}"></i></span><span>{look.span(reach)}</span>'
        for name, reach in ranges.items()
    )
    st.html(f'<div class="ranges">{"".join(bars)}</div>')


def notes(lines: Iterable[str]) -> None:
    if text := " ".join(dict.fromkeys(lines)):
        st.caption(plain(text))


def download(rows: pd.DataFrame | Callable[[], pd.DataFrame], name: str, label: str = "Download as CSV") -> None:
    """Draw a button that downloads a table. The file is made only when asked for."""
    downloads.button(
        label, lambda: as_csv(rows if isinstance(rows, pd.DataFrame) else rows()), f"{name}.csv", name, type="tertiary"
    )


def confirmed(label: str, consequence: str, key: str, act: Callable[[], object]) -> None:
    """A button for what takes something away, which asks first."""

    def close_and_act() -> None:
        st.session_state[key] = False
        act()

    with st.popover(label, icon=":material/delete:", type="tertiary", key=key, on_change="rerun"):
        st.markdown(plain(consequence))
        st.button(f"Yes, {label[0].lower()}{label[1:]}", f"{key}-yes", type="primary", on_click=close_and_act)


def table(
    rows: pd.DataFrame,
    name: str | None,
    formats: Formats | None = None,
    full: pd.DataFrame | Callable[[], pd.DataFrame] | None = None,
) -> None:
    """A table, with its download if it has a `name`. `full` is downloaded in its place, where that holds more."""
    if len(rows) <= PLAIN_ROWS:
        st.html(_as_html(rows, formats or {}))
    else:
        _grid(rows, formats or {}, heading(name or "table"))
    if name:
        download(rows if full is None else full, name)


def _grid(rows: pd.DataFrame, formats: Formats, title: str) -> None:
    """Draw a long table that scrolls and sorts. Its numbers stay numbers."""
    shown = {str(column): st.column_config.Column(heading(column)) for column in rows}
    for column in map(str, rows.select_dtypes("float")):
        style = GRID_FORMATS.get(formats.get(column)) or GRID_FORMATS.get(column, "localized")
        shown[column] = st.column_config.NumberColumn(heading(column), format=style)
    decimals = {}
    for column in map(str, rows.select_dtypes("float")):
        if formats.get(column) is whole:
            decimals[column] = 0
        else:
            decimals[column] = 5 if column in GRID_FORMATS else 2
    st.dataframe(rows.round(decimals), hide_index=True, column_config=shown, placeholder="", alt=title)


def _as_html(rows: pd.DataFrame, formats: Formats) -> str:
    is_number = [pd.api.types.is_numeric_dtype(kind) for kind in rows.dtypes]

    def kind_of(cell: str, is_a_number: bool) -> str:
        if is_a_number:
            return "number"
        return "short" if len(cell) < 22 else "long"

    def line(tag: str, cells: Iterable[str]) -> str:
        kinds = [(kind_of(cell, right), cell) for right, cell in zip(is_number, cells, strict=True)]
        return "<tr>" + "".join(f'<{tag} class="{kind}">{html.escape(cell)}</{tag}>' for kind, cell in kinds) + "</tr>"

    head = line("th", map(heading, rows.columns))
    body = "".join(line("td", row) for row in written(rows, formats))
    return f'<div class="plain-table" tabindex="0"><table><thead>{head}</thead><tbody>{body}</tbody></table></div>'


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


def draw(blocks: Iterable[Block]) -> None:
    """Draw a report's blocks, less its pictures."""
    for block in blocks:
        if isinstance(block, Heading):
            st.subheader(plain(block.text))
        elif isinstance(block, Text):
            (st.caption if block.note else st.write)(plain(block.text))
        elif isinstance(block, Table):
            table(block.rows, block.name.lower().replace(" ", "-"), block.formats)
