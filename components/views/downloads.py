"""Downloads. A file is made in the run that follows the click, so it has the last keystroke and checks the link."""

import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

from core.base import InputError

from ..format.escaping import plain
from ..state import session

WANTED = "download-wanted"


def _want(key: str) -> None:
    st.session_state[WANTED] = key


def button(label: str, make: Callable[[], bytes], file_name: str, key: str = "", **look: Any) -> None:
    """Draw a download button.

    The wish is kept in the session, so it outlasts a run that is cut short. typing.js starts the download.
    """
    key = f"download-{key or label}"
    look.setdefault("icon", ":material/download:")
    st.button(label, key, on_click=_want, args=(key,), **look)
    slot = st.empty()
    if st.session_state.get(WANTED) != key:
        return
    try:
        session.access()  # a fragment's run would not have looked
        if not look.get("disabled"):
            with slot, st.spinner("Making it...", show_time=True):
                content = make()
            token = secrets.token_hex(8)
            slot.download_button(token, content, file_name, key=f"ready-file-{token}", on_click="ignore")
    except InputError as error:
        slot.error(plain(error))
    del st.session_state[WANTED]
