"""A question, with a button for each answer and what it does to the figure."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from core.base import Choice, Question
from core.project import Change

from ..format.escaping import plain
from ..state import saving, session
from . import place_view


def _answer(choice: Choice, change: Change) -> None:
    for decision in choice.decisions:
        change.record("decision", dict(decision))
    change.edit_sites(dict(choice.details or {}))


def show(questions: Iterable[Question], key: str) -> None:
    for n, question in enumerate(questions):
        with st.container(border=True):
            st.markdown(f"**A question.** {plain(question.text)}")
            with st.container(horizontal=True):
                for choice in question.choices:
                    st.button(
                        plain(": ".join(filter(None, (choice.label, choice.effect)))),
                        f"{key}-{n}-{choice.option}-{choice.label}",
                        on_click=saving.save,
                        args=(partial(_answer, choice), "The figures now follow your answer."),
                        disabled=not session.can_edit(),
                    )
            if question.is_about_place:
                place_view.search(f"{key}-{n}-town")
                st.caption("Or give the sites their coordinates, on the Map or Sites page.")
