"""The tally sheet on a phone. Every field lives in the URL, so a refresh loses nothing."""

import datetime as dt
from typing import Any, Literal

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from core.analysis import NAMES, QUARTER, Analysis, Tally, TallyColumn
from core.base import clock

KEPT: dict[str, Any] = {"bind": "query-params"}
ELSEWHERE = "Somewhere else"
MOST_IN_A_QUARTER = 100_000
# What fits across a phone, in columns and pixels.
MOST_COLUMNS = 4
TIME_WIDTH = 68
BOX_WIDTH = 104
NARROW_BOX_WIDTH = 60


def _grids(by_gender: bool, by_helmet: bool) -> list[dict[TallyColumn, str]]:
    """The columns with their headings, in as many grids as a phone needs."""
    genders = {"female": ", women", "male": ", men"} if by_gender else {"": ""}
    helmets = {"yes": ", helmet", "no": ", no helmet"} if by_helmet else {"": ""}
    cycling = {
        TallyColumn("bicycle", who, hat): f"Bicycles{genders[who]}{helmets[hat]}" for who in genders for hat in helmets
    }
    walking = {TallyColumn("pedestrian", who): f"Walking{genders[who]}" for who in genders}
    return [cycling | walking] if len(cycling | walking) <= MOST_COLUMNS else [cycling, walking]


def _line(title: str, alignment: Literal["center", "bottom"] = "bottom") -> DeltaGenerator:
    line = st.container(horizontal=True, vertical_alignment=alignment, gap="xxsmall")
    line.markdown(f"**{title}**" if title else "", width=TIME_WIDTH)
    return line


def _number(line: DeltaGenerator, label: str, key: str, **layout: Any) -> int | None:
    typed = line.number_input(label, None, None, None, 1, key=key, persist_state="page", **KEPT, **layout)
    return None if typed is None else int(typed)


def _grid(columns: dict[TallyColumn, str], times: list[str]) -> dict[TallyColumn, list[int | None]]:
    """Draw a grid of boxes, and give what they hold. It is laid out as the paper is, with headings for each hour."""
    cells: dict[TallyColumn, list[int | None]] = {column: [] for column in columns}
    width = BOX_WIDTH if len(columns) == 2 else NARROW_BOX_WIDTH
    for n, time in enumerate(times):
        if n % 4 == 0:
            headings = _line("")
            for title in columns.values():
                headings.caption(title, width=width)
        line = _line(time, "center")
        for column, title in columns.items():
            key = "".join(part[:1] or "_" for part in column) + str(n)
            cells[column].append(_number(line, f"{title}, {time}", key, width=width, label_visibility="collapsed"))
    return cells


def place_labels(analysis: Analysis, sites: list[str]) -> dict[str, str]:
    """Sites by the label that stands for them in the list and in the URL."""
    return {f"{name} ({site})" if (name := analysis.sites.name(site)) == ELSEWHERE else name: site for site in sites}


def ask(analysis: Analysis, sites: list[str]) -> Tally | None:
    """Draw the tally sheet, and give it. None until the place, the date and the start are known."""
    places = place_labels(analysis, sites)
    label = (
        st.selectbox("Where did you count?", [*places, ELSEWHERE], None, key="place", **KEPT) if places else ELSEWHERE
    )
    site = (
        st.text_input("Name the place", key="name", max_chars=120, **KEPT).strip()
        if label == ELSEWHERE
        else places.get(label or "")
    )
    with st.container(horizontal=True):
        date = st.date_input("Date", None, dt.date(2000, 1, 1), dt.date(2100, 1, 1), key="date", width=160, **KEPT)
        times = {clock(minutes): minutes for minutes in (*range(360, 1440, QUARTER), *range(0, 360, QUARTER))}
        start = st.selectbox("Start", list(times), None, key="start", width=160, placeholder="Choose", **KEPT)
    with st.expander("Longer, shorter, or with more detail"):
        quarters = st.number_input("Rows of 15 minutes", 1, 48, 8, key="rows", **KEPT)
        grids = _grids(
            st.toggle("I noted gender", key="gender", **KEPT), st.toggle("I noted helmets", key="helmets", **KEPT)
        )
        st.caption("These bring columns of their own. What you typed before comes back if you switch them off.")
    observer = st.text_input("Your name, if you like", key="observer", max_chars=80, **KEPT).strip()
    if not (site and isinstance(date, dt.date) and start):
        return None
    first = times[start]
    cells = dict[TallyColumn, list[int | None]]()
    with st.container(key="tally", gap="xsmall"):
        for columns in grids:
            cells |= _grid(columns, [clock(first + QUARTER * n) for n in range(quarters)])
    st.caption("Type the totals that you wrote on the sheet, to check the sums.")
    line = _line("Totals")
    totals = {
        mode: _number(line, title, f"total-{mode}", width=BOX_WIDTH)
        for mode, title in zip(NAMES, ("All bicycles", "All walking"), strict=True)
    }
    # A box with limits would hold a wrong number back in the browser, and the one before it would be sent.
    typed = [*(count for counts in cells.values() for count in counts), *totals.values()]
    if wrong := [count for count in typed if not 0 <= (count or 0) <= MOST_IN_A_QUARTER]:
        st.error(f"A count cannot be {wrong[0]:,}. Give a number from 0 to {MOST_IN_A_QUARTER:,}.")
        return None
    return Tally(site, dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=first), cells, totals, observer)
