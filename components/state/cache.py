"""Each stage of a project, kept for as long as what it reads is unchanged.

Keys are the project's id and short texts, never tables: Streamlit hashes only a sample of a large one. The id keeps
one visitor's upload from ever standing in for another's project.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import streamlit as st

from core.analysis import Analysis, analyse, inputs_of
from core.project import Project, ProjectFile, SiteRecords, site_records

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


def records(name: str, saved: Project) -> SiteRecords:
    def check() -> SiteRecords:
        checked = site_records(saved)
        _ = checked.raw.findings
        return checked

    return kept(name, "site records", saved.counts_key, check, "Checking the counts")


def analysis(name: str, saved: Project) -> Analysis:
    def work_out() -> Analysis:
        return analyse(inputs_of(saved, records(name, saved)), partial(kept, name))

    return kept(name, "analysis", saved.revision, work_out)
