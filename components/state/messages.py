"""Messages that wait for the top of the next page drawn."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import streamlit as st

from ..format.escaping import plain


class Message(NamedTuple):
    """`button` is a label, with what it does."""

    text: str
    kind: Literal["done", "notice", "error"] = "done"
    button: tuple[str, Callable[[], object]] | None = None


def leave(message: Message) -> None:
    st.session_state.setdefault("messages", []).append(message)


def draw() -> None:
    """Draw the messages that are waiting. All but a plain "Saved" stay in sight until the next action."""
    with st.container(key="messages"):
        for n, (text, kind, button) in enumerate(dict.fromkeys(st.session_state.get("messages", []))):
            if button:
                with st.container(border=True, horizontal=True, vertical_alignment="center"):
                    st.markdown(plain(text), width="stretch")
                    st.button(button[0], f"message-{n}", on_click=button[1])
            elif kind == "done":
                st.toast(plain(text))
            else:
                (st.error if kind == "error" else st.warning)(plain(text))
    st.session_state["messages"] = []


def tell(message: str, is_error: bool = False) -> None:
    leave(Message(message, "error" if is_error else "done"))
