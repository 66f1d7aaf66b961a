"""Each stage of a project, kept for as long as what it reads is unchanged.

Keys are the project's id and short texts, never tables: Streamlit hashes only a sample of a large one. The id keeps
one visitor's upload from ever standing in for another's project.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import streamlit as st

from core.files.project_file import ProjectFile
from core.project import Disagreement, Project
from core.study import Study
from core.survey import Survey

T = TypeVar("T")
OPEN_PROJECTS = 24
HOUR = 3600


@st.cache_resource(max_entries=OPEN_PROJECTS, ttl=HOUR, show_spinner=False)
def _shelf(project: str) -> dict[str, tuple[object, Any]]:
    """The latest result of each stage, with the key that it was made for."""
    return {}


def kept(project: str, stage: str, key: object, make: Callable[[], T], doing: str = "Working it out") -> T:
    shelf = _shelf(project)
    held = shelf.get(stage)
    if held is None or held[0] != key:
        with st.spinner(f"{doing}...", show_time=True):
            held = shelf[stage] = key, make()
    return cast(T, held[1])


def project(name: str, file: ProjectFile) -> Project:
    shelf = _shelf(name)
    loaded = file.load(shelf.get("project", (None, None))[1])
    shelf["project"] = None, loaded
    return loaded


def _surveyed(own: Project) -> tuple[Survey, list[str], list[Disagreement]]:
    notes: list[str] = []
    counts, disagreements = own.combined(notes)
    survey = Survey(counts)
    _ = survey.findings
    return survey, notes, disagreements


def survey(name: str, own: Project) -> tuple[Survey, list[str], list[Disagreement]]:
    """With what there is to say, and to ask, about files that overlap."""
    files = [source.key for source in own.sources], own.merges, own.recorded("conflict")
    return kept(name, "survey", files, lambda: _surveyed(own), "Checking the counts")


def study(name: str, own: Project) -> Study:
    def make() -> Study:
        earlier = _shelf(name).get("study", (None, None))[1]
        return Study.of(own, survey(name, own)[0], earlier)

    return kept(name, "study", own.revision, make)
