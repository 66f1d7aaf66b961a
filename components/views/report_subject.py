"""The subject of a report, kept so that the pages which show its trend or its project work them out once."""

from functools import partial

from core.analysis import Analysis

from ..reports.subject import Subject
from ..state import cache, session


def of(analysis: Analysis, year: int) -> Subject:
    project = session.project()
    key = project.revision, analysis.area, year
    return cache.kept(
        session.access().project,
        "subject",
        key,
        lambda: Subject(project, analysis, year, session.attachment("logo"), partial(session.attachment, "streets")),
    )
