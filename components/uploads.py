"""Adding files to the open project, and reading one again with the user's corrections."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import streamlit as st

from core.errors import InputError
from core.files import examples
from core.files.project_file import Change
from core.readers.mapping.headings import named_period
from core.readers.options import ReadOptions
from core.readers.source import Source, read_source
from core.text import plural

from . import session


def add(files: Iterable[tuple[str, bytes]]) -> bool:
    """Each file stands or falls alone. Files given to an example start a new project, clear of its counters."""
    read = []
    for name, content in files:
        try:
            with st.spinner("Reading...", show_time=True):
                read.append((read_source(name, content), content))
        except InputError as error:
            session.tell(str(error), is_error=True)
    if not read:
        return False
    if session.is_example():
        session.start_project()
    held = {source.digest for source in session.project().sources}
    new = {source.digest: (source, content) for source, content in read if source.digest not in held}
    for source, _ in read:
        if source.digest in held:
            session.tell(f"{source.name} is in the project already.")

    def put(change: Change) -> None:
        for source, content in new.values():
            change.put_file(source, content)

    st.session_state["just-added"] = set(new)
    done = f"Added {plural(len(new), 'file')}." if new else ""
    return session.is_saved(put, done, size=sum(2 * len(content) for _, content in new.values()))


def content_of(source: Source) -> bytes:
    file = session.access().file
    return file.content(source.digest) if file else dict(examples.files(session.access().project))[source]


def named_periods(source: Source) -> tuple[list[str], list[str]]:
    """The occasions that need a date and the parts of the day that need hours, answered or not."""
    question = source.reading.question
    if source.options.dates or source.options.hours:
        question = read_source(
            source.name, content_of(source), replace(source.options, dates={}, hours={})
        ).reading.question
    if question is None or question.option not in ("dates", "hours"):
        return [], []
    periods = [named_period(label) or ("", label) for label in question.about]
    occasions = [occasion or part for occasion, part in periods] if question.option == "dates" else []
    return list(dict.fromkeys(occasions)), list(dict.fromkeys(part for _, part in periods))


def read_again(source: Source, **corrections: Any) -> None:
    """If the file cannot be read that way, it stays as it was."""
    try:
        content = content_of(source)
        with st.spinner("Reading...", show_time=True):
            again = read_source(source.name, content, replace(source.options, **corrections))
    except InputError as error:
        session.tell(f"{error} The file is still read as before.", is_error=True)
        st.rerun()
    st.session_state["just-added"] = {source.digest}
    session.apply(lambda change: change.put_file(again, content), "Read again.")


def earlier_corrections(source: Source, others: Iterable[Source]) -> tuple[str, dict[str, Any]] | None:
    """What the user corrected in another file with the same columns, less whatever belongs to that file alone."""
    headings = [column.heading for column in source.reading.columns]
    plain = ReadOptions()
    for other in others:
        if other is not source and [column.heading for column in other.reading.columns] == headings:
            fixes = {
                name: getattr(other.options, name)
                for name in ("mode", "minutes", "date_order", "period_ending", "timezone", "hours", "columns")
                if getattr(other.options, name) != getattr(plain, name) == getattr(source.options, name)
            }
            if fixes:
                return other.name, fixes
    return None
