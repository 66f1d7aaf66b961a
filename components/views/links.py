"""Making and revoking a project's links."""

from urllib.parse import urlencode, urlsplit

import streamlit as st

from core.project import Change, store
from core.readers import limits

from ..state import saving, session
from ..state.sharing import is_shared

MEANINGS = {"edit": "Edit", "view": "View only", "volunteer": "Volunteer"}


def address(token: str, page: str = "", **more: str) -> str:
    """The address that a link's token opens, worked out from that of any page but the first."""
    root = (st.context.url or "").rpartition("/")[0]
    return f"{root}/{page}?{urlencode({'project': token} | more)}"


def for_volunteers() -> str:
    """The token that sends counts in, if this visitor may have one. An edit link's is never handed on."""
    visitor = session.access()
    if visitor.role != "edit" or session.is_example():
        return session.token() if visitor.role == "volunteer" else ""
    return next((link.token for link in store.links(visitor.project) if link.role == "volunteer"), "")


def tap_counter(token: str) -> str:
    """The tap counter's address. A volunteer's only page answers at the root, which has no last part to take off."""
    parts = urlsplit(st.context.url or "")
    root = parts._replace(path=parts.path.rpartition("/")[0]).geturl()
    query = f"?{urlencode({'project': token})}" if token else ""
    return f"{root}/count/{query}"


def _is_needed(link: store.Link) -> bool:
    """Whether a link must not be revoked: the one in use, and the last edit link, are the owner's way in."""
    editors = [other_link for other_link in store.links(link.project) if other_link.role == "edit"]
    return session.is_opened_by(link.token) or (is_shared() and editors == [link])


# Another tab may have acted since the page was drawn, so these look again, inside a change.
def make(role: str) -> None:
    def edit(change: Change) -> None:
        if len(store.links(project := session.access().project)) < limits.LINKS:
            store.make_link(project, role)
            change.words = f"Made a link: {MEANINGS[role].lower()}."

    saving.save(edit)


def _revoke(link: store.Link) -> None:
    def edit(change: Change) -> None:
        if link in store.links(session.access().project) and not _is_needed(link):
            store.revoke(link.token)
            change.words = f"Revoked a link: {MEANINGS[link.role].lower()}."

    saving.save(edit)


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
                    disabled=_is_needed(link),
                    help="To revoke it, open another edit link first." if _is_needed(link) else None,
                )
        with st.container(horizontal=True):
            for role, meaning in MEANINGS.items():
                st.button(
                    f"New {meaning.lower()} link",
                    on_click=make,
                    args=(role,),
                    disabled=len(made) >= limits.LINKS,
                )
