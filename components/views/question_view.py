"""A question, with a button for each answer and what it does to the figure."""

from collections.abc import Iterable, Sequence
from functools import partial

import streamlit as st

from core.analysis import Analysis, OpenQuestion
from core.base import Choice, Question, listed
from core.project import Change

from ..format.escaping import plain
from ..state import saving, session
from . import place_view

MOST_ASKED = 5


def _answer(choice: Choice, change: Change) -> None:
    for kind, record in choice.records:
        change.record(kind, record)
    change.edit_sites(dict(choice.details or {}))


def show(questions: Iterable[Question], key: str) -> None:
    for n, question in enumerate(questions):
        with st.container(border=True):
            st.markdown(f"**A question.** {plain(question.text)}")
            with st.container(horizontal=True):
                for choice in question.ready_choices:
                    st.button(
                        plain(": ".join(filter(None, (choice.label, choice.effect)))),
                        f"{key}-{n}-{choice.option}-{choice.label}",
                        on_click=saving.save,
                        args=(partial(_answer, choice), "The figures now follow your answer."),
                        disabled=not session.can_edit(),
                        wrap=True,
                    )
            if question.is_about_place:
                place_view.search(f"{key}-{n}-town")
                st.caption("Or give the sites their coordinates, on the Map or Sites page.")


def about_sites(analysis: Analysis, key: str) -> None:
    """The questions about counts that disagree, coordinates, and sites that may be one."""
    doubts = analysis.estimates.doubts
    first_few([*doubts.about_files, *doubts.misplaced.values(), *(pair.question for pair in doubts.twins)], key)


def first_few(questions: Iterable[Question], key: str) -> None:
    distinct = list({question.text: question for question in questions}.values())
    show(distinct[:MOST_ASKED], key)
    _say_how_many_follow(len(distinct))


def at_their_sites(analysis: Analysis, questions: Sequence[OpenQuestion], key: str) -> None:
    """Draw the first few questions, each under the names of its sites."""
    for n, asked in enumerate(questions[:MOST_ASKED]):
        waiting = ", with no figure until you answer" if asked.holds else ""
        st.markdown(f"**{plain(listed(map(analysis.sites.name, asked.sites), 3))}**{waiting}")
        show([asked.question], f"{key}-{n}")
    _say_how_many_follow(len(questions))


def _say_how_many_follow(questions: int) -> None:
    if questions > MOST_ASKED:
        st.caption(f"The other {questions - MOST_ASKED:,} will follow as you answer these.")
