"""Messages that wait for the top of the next page drawn, and notices that stay there until they are answered."""

from collections.abc import Callable, Hashable
from typing import Literal, NamedTuple

import streamlit as st

from ..format.escaping import plain

Button = tuple[str, Callable[[], object]]


class Message(NamedTuple):
    """`button` is a label, with what it does."""

    text: str
    kind: Literal["done", "error"] = "done"
    button: Button | None = None


class Notice(NamedTuple):
    """`leave_it` labels the answer that changes nothing, and `button` is the other answer, if there is one."""

    text: str
    leave_it: str = "OK"
    button: Button | None = None


def leave(message: Message) -> None:
    st.session_state.setdefault("messages", []).append(message)


def tell(message: str, is_error: bool = False) -> None:
    leave(Message(message, "error" if is_error else "done"))


def show_again() -> None:
    """Keep the messages in sight through a run that the page asked for, which is no action of the visitor's."""
    for message in st.session_state.get("messages-in-sight", []):
        leave(message)


def _notices(project: str) -> dict[Hashable, Notice]:
    notices: dict[Hashable, Notice] = st.session_state.setdefault(f"notices-{project}", {})
    return notices


def post(project: str, subject: Hashable, notice: Notice) -> None:
    """Show a notice until it is answered. It replaces an earlier one on the same subject."""
    _notices(project)[subject] = notice


def withdraw(project: str, subject: Hashable) -> None:
    _notices(project).pop(subject, None)


def _answer(project: str, subject: Hashable, action: Callable[[], object]) -> None:
    withdraw(project, subject)
    action()


def _draw_notice(project: str, subject: Hashable, notice: Notice) -> None:
    with st.container(border=True, horizontal=True, vertical_alignment="center"):
        st.markdown(plain(notice.text), width="stretch")
        if notice.button:
            label, action = notice.button
            st.button(label, f"notice-answer-{subject}", on_click=_answer, args=(project, subject, action))
        st.button(notice.leave_it, f"notice-leave-{subject}", on_click=withdraw, args=(project, subject))


def draw(project: str) -> None:
    """The project's notices, and the messages. All but a plain "Saved" stay in sight until the next action."""
    waiting = list(dict.fromkeys(st.session_state.get("messages", [])))
    with st.container(key="messages"):
        for subject, notice in _notices(project).items():
            _draw_notice(project, subject, notice)
        for n, (text, kind, button) in enumerate(waiting):
            if button:
                with st.container(border=True, horizontal=True, vertical_alignment="center"):
                    st.markdown(plain(text), width="stretch")
                    st.button(button[0], f"message-{n}", on_click=button[1])
            elif kind == "done":
                st.toast(plain(text))
            else:
                st.error(plain(text))
    st.session_state["messages-in-sight"] = [message for message in waiting if message.button or message.kind != "done"]
    st.session_state["messages"] = []
