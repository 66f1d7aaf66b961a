"""Adding files to the open project, and reading one again with the user's corrections."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import streamlit as st

from core.base import Choice, InputError, listed, plural
from core.project import Change, Project, already_held, examples
from core.readers import ReadOptions, Source, named_period, read_in_context, read_source

from . import cache, messages, saving, selection, session

TRIED_BYTES = 2 * 2**20
PEOPLE = {"bicycle": "cycling", "pedestrian": "walking", "other": "others", "combined": "people"}


def add(files: Iterable[tuple[str, bytes]]) -> bool:
    """Read some files and add them to the project.

    Each file stands or falls alone. Files given to an example start a new project, clear of its counters.
    """
    read = []
    for name, content in files:
        try:
            with st.spinner("Reading...", show_time=True):
                read.append((read_source(name, content), content))
        except InputError as error:
            messages.tell(str(error), is_error=True)
    if not read:
        return False
    if session.is_example():
        saving.start_project()
    project = session.project()
    contents = dict[Source, bytes]()
    for source, content in read:
        if twin := next(filter(source.repeats, (*project.sources, *contents)), None):
            messages.tell(already_held(source, twin))
        else:
            contents[source] = content
    # A file and the table of its sites or channels may come in either order.
    whole = replace(project, sources=(*project.sources, *contents))
    changed = []
    for source in whole.sources:
        get = partial(bytes, contents[source]) if source in contents else partial(content_of, source)
        again = source
        with suppress(InputError):
            again = _in_context(source, whole, get)
        if source in contents or again is not source:
            changed.append((again, get()))

    def put(change: Change) -> None:
        for source, content in changed:
            change.put_file(source, content)
        if any(step.address[0] == "sites" for step in change.steps.values()):
            change.notices.append("The sites table replaces details that were typed or clicked. History lists them.")

    st.session_state["just-added"] = {source.digest for source in contents}
    _follow_latest_year(contents)
    done = f"Added {plural(len(contents), 'file')}." if contents else ""
    return saving.is_saved(put, done, size=sum(2 * len(content) for content in contents.values()))


def _follow_latest_year(sources: Iterable[Source]) -> None:
    """Forget the chosen year if the new files have a later one, so that the pages move on to it."""
    years = [source.reading.counts["start"].max().year for source in sources if len(source.reading.counts)]
    if (shown := selection.wanted_value("year")) and shown < str(max(years, default=0)):
        selection.forget(*selection.PARTS)


def _in_context(source: Source, project: Project, content: Callable[[], bytes]) -> Source:
    return read_in_context(source, project.sources, project.sites, project.settings, content)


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
    if question is None or question.needs not in ("dates", "hours"):
        return [], []
    periods = [named_period(label) or ("", label) for label in question.about]
    occasions = [occasion or part for occasion, part in periods] if question.needs == "dates" else []
    return list(dict.fromkeys(occasions)), list(dict.fromkeys(part for _, part in periods))


def read_again(source: Source, answer: dict[str, Any], in_place: bool = False) -> None:
    """Read a file again with an answer, and save the result.

    An answer adds to what was said of other columns and periods, unless it is `in_place` of that.

    If the file cannot be read that way, it stays as it was.
    """
    try:
        content = content_of(source)
        options = replace(source.options, **answer) if in_place else source.options.with_answer(answer)
        with st.spinner("Reading...", show_time=True):
            again = _in_context(read_source(source.name, content, options), session.project(), lambda: content)
    except InputError as error:
        messages.tell(f"{error} The file is still read as before.", is_error=True)
        st.rerun()
    st.session_state["just-added"] = {source.digest}
    saving.apply(lambda change: change.put_file(again, content), "Read again.")


def forget_answers(source: Source) -> None:
    read_again(source, asdict(ReadOptions()), in_place=True)


def _people(source: Source) -> str:
    """What a reading comes to, in a few words."""
    if source.reading.question:
        return "then another question"
    counts = source.reading.counts
    if counts.empty:
        return plural(len(source.reading.volumes), "annual volume") if source.reading.volumes else "no counts"
    totals = counts.groupby("mode", observed=True)["count"].sum()
    return listed(f"{total:,.0f} {PEOPLE[str(mode)]}" for mode, total in totals.items())


def _tried(source: Source, answer: dict[str, Any]) -> Source | None:
    try:
        return read_source(source.name, content_of(source), source.options.with_answer(answer))
    except InputError:
        return None


def effects(source: Source, answers: list[Choice]) -> list[str]:
    """What each answer does to the total, where they differ in that and the file is quick to read."""

    def work_out() -> list[str]:
        if len(content_of(source)) > TRIED_BYTES:
            return [""] * len(answers)
        tried = [_tried(source, answer.read_options or {}) for answer in answers]
        outcomes = [_people(reading) if reading else "no counts" for reading in tried]
        return outcomes if len(set(outcomes)) > 1 else [""] * len(answers)

    return cache.kept(session.access().project, f"effects {source.digest}", (source.key, answers), work_out)


def read_differently(source: Source) -> str:
    """How today's reader differs on a file that was saved without accounts, if it does."""

    def compare() -> str:
        if (again := _tried(source, {})) is None or again.reading.question:
            return "Today's reader would have a question about it." if again else "Today's reader would refuse it."
        key = ["site", "mode", "start", "minutes"]
        before, after = (
            reading.reading.counts.groupby(key, observed=True)["count"].sum() for reading in (source, again)
        )
        if _people(source) != _people(again):
            return f"That gave {_people(source)}. Today's reader gives {_people(again)}."
        return "" if before.equals(after) else "Today's reader gives the same people other sites, times or zeros."

    if source.reading.accounts or source.reading.counts.empty:
        return ""
    return cache.kept(session.access().project, f"again {source.digest}", source.key, compare, "Comparing")


def earlier_corrections(source: Source, others: Iterable[Source]) -> tuple[str, dict[str, Any]] | None:
    """What the user said of another file with the same columns, less whatever belongs to that file alone."""
    headings = [column.heading for column in source.reading.columns]
    given = source.options.given()
    for other in others:
        is_alike = other is not source and [column.heading for column in other.reading.columns] == headings
        told = {name: value for name, value in other.options.for_the_next_file().items() if name not in given}
        if is_alike and told:
            return other.name, told
    return None
