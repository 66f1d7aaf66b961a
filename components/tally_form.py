"""The tally sheet on a phone. Every field lives in the URL, so a refresh loses nothing."""

import datetime as dt
from typing import Any

import streamlit as st

from core.study import Study
from core.tally import NAMES, QUARTER, Column, Tally
from core.text import clock

KEPT: dict[str, Any] = {"bind": "query-params"}
ELSEWHERE = "Somewhere else"
MOST_IN_A_QUARTER = 100_000


def _columns(by_gender: bool, by_helmet: bool) -> dict[Column, str]:
    genders = {"female": ", women", "male": ", men"} if by_gender else {"": ""}
    helmets = {"yes": ", helmet", "no": ", no helmet"} if by_helmet else {"": ""}
    return {
        Column(mode, gender, helmet): f"{title}{who}{hat}"
        for mode, title in (("bicycle", "Bicycles"), ("pedestrian", "Walking"))
        for gender, who in genders.items()
        for helmet, hat in (helmets if mode == "bicycle" else {"": ""}).items()
    }


def _number(label: str, key: str, **layout: Any) -> int | None:
    typed: int | None = st.number_input(label, 0, MOST_IN_A_QUARTER, None, 1, key=key, width=104, **KEPT, **layout)
    return typed


def place_labels(study: Study, sites: list[str]) -> dict[str, str]:
    """Sites by the label that stands for them in the list and in the URL."""
    names = [study.name(site) for site in sites]
    return {
        name if names.count(name) == 1 and name != ELSEWHERE else f"{name} ({site})": site
        for site, name in zip(sites, names, strict=True)
    }


def ask(study: Study, sites: list[str]) -> Tally | None:
    """None until the place, the date and the start are known."""
    places = place_labels(study, sites)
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
        columns = _columns(
            st.toggle("I noted gender", key="gender", **KEPT), st.toggle("I noted helmets", key="helmets", **KEPT)
        )
        st.caption("Choose these first: they bring columns of their own to fill in.")
    observer = st.text_input("Your name, if you like", key="observer", max_chars=80, **KEPT).strip()
    if not (site and isinstance(date, dt.date) and start):
        return None
    first, is_simple = times[start], len(columns) == 2
    cells: dict[Column, list[int | None]] = {column: [] for column in columns}
    for n in range(quarters):
        with st.container(horizontal=True, vertical_alignment="bottom", border=not is_simple, gap="xsmall"):
            st.markdown(f"**{clock(first + QUARTER * n)}**", width=80 if is_simple else 1000)
            for column, title in columns.items():
                key = "".join(part[:1] or "_" for part in column) + str(n)
                is_titled = n % 4 == 0 or not is_simple
                label = title if is_titled else f"{title}, {clock(first + QUARTER * n)}"
                cells[column].append(_number(label, key, label_visibility="visible" if is_titled else "collapsed"))
    st.caption("Type the totals that you wrote on the sheet, to check the sums.")
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        st.markdown("**Totals**", width=80)
        totals = {
            mode: _number(title, f"total-{mode}")
            for mode, title in zip(NAMES, ("All bicycles", "All walking"), strict=True)
        }
    return Tally(site, dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=first), cells, totals, observer)
