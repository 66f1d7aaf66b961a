"""Making and revoking a project's links."""

from urllib.parse import urlencode

import streamlit as st

from core.files import store
from core.readers import limits

from . import session
from .server import is_shared

MEANINGS = {"edit": "Edit", "view": "View only", "volunteer": "Volunteer"}


def address(token: str, page: str = "", **more: str) -> str:
    """From the address of any page but the first."""
    root = (st.context.url or "").rpartition("/")[0]
    return f"{root}/{page}?{urlencode({'project': token} | more)}"


def _is_only_way_in(link: store.Link) -> bool:
    return is_shared() and [own for own in store.links(link.project) if own.role == "edit"] == [link]


# Callbacks run before the page, and another tab may have acted since it was drawn, so these look again.
def _make(project: str, role: str) -> None:
    if session.is_editor_of(project) and len(store.links(project)) < limits.LINKS:
        store.make_link(project, role)


def _revoke(link: store.Link) -> None:
    if session.is_editor_of(link.project) and not _is_only_way_in(link):
        store.revoke(link.token)


def show(project: str) -> None:
    with st.expander("Links", expanded=is_shared()):
        if not is_shared():
            st.caption("Others can use these once Screenline is hosted in shared mode. See docs/hosting.md.")
        st.write("Anyone who has a link can use it until you revoke it. A volunteer's link can only send in a count.")
        made = store.links(project)
        for link in made:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{MEANINGS[link.role]}**", width=90)
                st.code(address(link.token), None, wrap_lines=True, width="stretch")
                st.button(
                    "Revoke",
                    f"revoke-{link.token}",
                    on_click=_revoke,
                    args=(link,),
                    disabled=_is_only_way_in(link),
                )
        with st.container(horizontal=True):
            for role, meaning in MEANINGS.items():
                st.button(
                    f"New {meaning.lower()} link",
                    on_click=_make,
                    args=(project, role),
                    disabled=len(made) >= limits.LINKS,
                )
