"""The meeting view's deck. reports/web/slides.js steps through it in the browser."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from ..reports import story, web_page
from ..reports.story import Slide
from ..reports.subject import Subject
from ..state import cache, selection, session

TURN = "meeting-turn"


def _deck() -> Callable[..., Any]:
    styles = web_page.styles("slides.css")
    scripts = web_page.scripts("slides.js")
    return st.components.v2.component(
        "slides", html='<div class="deck"></div>\n', css=styles, js=scripts, isolate_styles=False
    )


def go_to_site(site: str) -> None:
    selection.choose("site", site)
    selection.select("screen", story.SITE)
    st.session_state[TURN] = st.session_state.get(TURN, 0) + 1


def slides(subject: Subject) -> list[Slide]:
    """The slides to show. They include the site that is asked for, even if it is not among those picked."""
    picked = cache.kept(session.access().project, "slides", subject, lambda: story.slides(subject), "Making the slides")
    site = selection.wanted_value("site")
    is_asked_for = selection.wanted_value("screen") == story.SITE and all(slide.site != site for slide in picked)
    return picked + story.of_site(subject, site) if site and is_asked_for else picked


def show(subject: Subject, shown: list[Slide]) -> None:
    data = {
        "html": web_page.template("slides.html").render(slides=shown),
        "maps": web_page.map_data(subject, shown),
        "start": [selection.wanted_value(name) for name in ("screen", "site", "mode")],
        "turn": st.session_state.get(TURN, 0),
    }
    _deck()(data=data, key="deck")
