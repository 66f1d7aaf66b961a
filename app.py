"""The dashboard's entry: navigation and the open project."""

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from components.state import session
from components.tap_counter.routes import ROUTES
from components.views import frame
from core.base import DATA, InputError

# File, title and address, by menu. Addresses are public: keep them.
PAGES = {
    "": [
        ("overview", "Overview", "overview"),
        ("add", "Add counts", "add"),
        ("estimate", "Estimate", "estimate"),
    ],
    "Where and when?": [
        ("map", "Map", "map"),
        ("streets", "Streets", "streets"),
        ("profiles", "Profiles", "profiles"),
        ("patterns", "Patterns", "patterns"),
        ("breakdowns", "Who was counted", "breakdowns"),
    ],
    "What changed?": [
        ("trend", "Trend", "trend"),
        ("effect", "Before and after", "before-and-after"),
        ("grant", "Caltrans grant", "grant"),
    ],
    "Is it sound?": [
        ("checks", "Checks", "checks"),
        ("sites", "Sites", "sites"),
        ("counters", "Permanent counters", "counters"),
        ("methods", "Methods", "methods"),
    ],
    "Count": [
        ("calculator", "Calculator", "calculator"),
        ("program", "Count program", "program"),
        ("my_count", "Check my count", "check-my-count"),
    ],
    "Share": [
        ("report", "Report", "report"),
        ("meeting", "Meeting view", "meeting"),
        ("history", "History", "history"),
        ("projects", "Projects and links", "projects"),
    ],
}
# The pages that a link reaches. An edit link reaches them all.
VOLUNTEER_PAGES = {"my_count"}
EDITORS_PAGES = {"add", "history"}


def _menus(role: str) -> dict[str, list[StreamlitPage]]:
    def is_open(file: str) -> bool:
        return file in VOLUNTEER_PAGES if role == "volunteer" else role == "edit" or file not in EDITORS_PAGES

    allowed = [(menu, *page) for menu, pages in PAGES.items() for page in pages if is_open(page[0])]
    # The first page answers at the root, and Streamlit would forget its own address without a hidden twin.
    _, file, title, _ = allowed[0]
    menus = {"": [st.Page(f"pages/{file}.py", title=title, url_path="start")]}
    for n, (menu, file, title, address) in enumerate(allowed):
        page = st.Page(f"pages/{file}.py", title=title, url_path=address, visibility="visible" if n else "hidden")
        menus.setdefault(menu, []).append(page)
    return menus


def main() -> None:
    st.set_page_config(page_icon=str(DATA / "icon.svg"), layout="wide")
    role = session.begin()
    page = st.navigation(_menus(role), position="hidden" if role == "volunteer" else "top")
    st.set_page_config(page_title=f"{page.title} · Screenline")
    session.show_page(page.url_path)
    try:
        with session.drawing():
            frame.draw(is_bare=page.url_path in ("meeting", "check-my-count", "calculator") or role == "volunteer")
            page.run()
    except InputError as error:
        frame.refuse(error)


app = st.App(main, routes=ROUTES)
