"""Making and revoking a project's links."""

from urllib.parse import urlencode

import streamlit as st

from core.files import store

from . import session
from .server import is_shared

MEANINGS = {"edit": "Edit", "view": "View only", "volunteer": "Volunteer"}


def address(token: str, page: str = "", **more: str) -> str:
    """From the address of any page but the first."""
    root = (st.context.url or "").rpartition("/")[0]
    return f"{root}/{page}?{urlencode({'project': token} | more)}"


def _as_editor(project: str, role: str = "", revoke: str = "") -> None:
    """Callbacks run before the page, so the visitor's own link is looked at again here."""
    if session.is_editor_of(project):
        if role:
            store.make_link(project, role)
        else:
            store.revoke(revoke)


def show(project: str) -> None:
    with st.expander("Links", expanded=is_shared()):
        if not is_shared():
            st.caption("Others can use these once Screenline is hosted in shared mode. See docs/hosting.md.")
        st.write("Anyone who has a link can use it until you revoke it. A volunteer's link can only send in a count.")
        made = store.links(project)
        editors = sum(link.role == "edit" for link in made)
        for link in made:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{MEANINGS[link.role]}**", width=90)
                st.code(address(link.token), None, wrap_lines=True, width="stretch")
                is_last = is_shared() and link.role == "edit" and editors == 1
                st.button(
                    "Revoke",
                    f"revoke-{link.token}",
                    on_click=_as_editor,
                    args=(project, "", link.token),
                    disabled=is_last,
                )
        with st.container(horizontal=True):
            for role, meaning in MEANINGS.items():
                st.button(
                    f"New {meaning.lower()} link", on_click=_as_editor, args=(project, role), disabled=len(made) >= 50
                )
