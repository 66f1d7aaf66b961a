"""Files named by path, as the command line and Python programs give them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ..base import InputError, NeedsAnswerError, naming
from ..readers import ReadOptions, Source, read_in_context, read_source, unpack
from .about import method_notice
from .contents import Project
from .drafts import draft_of
from .project_file import ProjectFile, is_project


def _files(paths: Sequence[Path]) -> list[tuple[Path, str]]:
    """Each file with its name, which includes its folder wherever that may tell it from another."""
    named_files = []
    for path in paths:
        inside = (
            {member: member.relative_to(path).as_posix() for member in sorted(path.rglob("*")) if member.is_file()}
            if path.is_dir()
            else {}
        )
        named_files += [(member, name) for member, name in inside.items() if not unpack.is_clutter(name)] or [
            (path, path.name)
        ]
    uses = Counter(name for _, name in {(path.resolve(), name) for path, name in named_files})
    return [
        (path, name if uses[name] == 1 else f"{path.resolve().parent.name}/{path.name}") for path, name in named_files
    ]


def is_saved_project(path: Path) -> bool:
    if not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return is_project(file.read(100)) or path.suffix == ".screenline"
    except OSError:
        return False


def read_bytes(path: Path) -> bytes:
    with naming(str(path)):
        return unpack.load(path)


def write_whole(path: Path, content: bytes) -> None:
    try:
        with draft_of(path) as draft:
            draft.write_bytes(content)
    except OSError as error:
        cure = "Check that its folder exists and has room, and that no other program has it open."
        raise InputError(f"{path}: It cannot be written ({error.strerror}). {cure}") from None


def attachment(paths: Sequence[Path], role: str) -> bytes:
    """From the project among the paths. Empty if there is none."""
    return next((ProjectFile(path).attachment(role) for path in paths if is_saved_project(path)), b"")


def read_paths(
    paths: Sequence[Path], options: ReadOptions, project: Project | None = None
) -> list[tuple[Source, Path]]:
    """Each file or folder's files, read in the light of each other and of a project. A question stops them all."""
    read = [(read_source(name, read_bytes(path), options), path) for path, name in _files(paths)]
    whole = replace(
        project or Project(), sources=(*(project.sources if project else ()), *(source for source, _ in read))
    )
    read = [
        (read_in_context(source, whole.sources, whole.sites, whole.settings, partial(read_bytes, path)), path)
        for source, path in read
    ]
    for source, _ in read:
        if source.reading.question:
            raise NeedsAnswerError(source.reading.question)
    return read


def open_paths(paths: Sequence[Path], options: ReadOptions, choices: dict[str, Any] | None = None) -> Project:
    """A project made of count files, on top of a saved project if one is among them. `choices` beat its own."""
    saved = [path for path in dict.fromkeys(paths) if is_saved_project(path)]
    if len(saved) > 1:
        raise InputError(f"{saved[1]}: Two projects may disagree on settings and decisions. Give one at a time.")
    project = ProjectFile(saved[0]).load() if saved else Project()
    project = replace(project.with_choices(choices or {}), conflicts=options.conflicts)
    sources = [source for source, _ in read_paths([path for path in paths if path not in saved], options, project)]
    given = {
        (site, field)
        for source in sources
        if source.is_sites_table
        for site in source.reading.sites
        for field in source.reading.sites[site]
    }
    edits = {
        site: {field: value for field, value in details.items() if (site, field) not in given}
        for site, details in project.site_edits.items()
    }
    return replace(project, sources=(*project.sources, *sources), site_edits=edits)


def add_paths(path: Path, paths: Sequence[Path], options: ReadOptions, merges: dict[str, str]) -> list[str]:
    """Add files to a project, which is made if need be, and give the notes on them. A question adds nothing."""
    try:
        return _add_paths(path, paths, options, merges)
    except FileExistsError:  # another program made the project meanwhile
        return _add_paths(path, paths, options, merges)


def _add_paths(path: Path, paths: Sequence[Path], options: ReadOptions, merges: dict[str, str]) -> list[str]:
    project = ProjectFile(path).load() if path.is_file() else Project()
    held = list(project.sources)
    notes = list[str]()
    new = []
    for source, file in read_paths(paths, options, project):
        if twin := next(filter(source.repeats, held), None):
            notes.append(already_held(source, twin))
        else:
            notes += source.reading.notes
            new.append((source, file))
            held.append(source)
    files = tuple(source for source in held if not source.is_typed)  # typed counts come last, as in a saved project
    whole = replace(project, sources=(*files, *(source for source in held if source.is_typed)))
    whole.refuse_unknown_merges(merges)
    disagreements = whole.combined.disagreements
    notes += filter(None, (whole.uncounted_rows(source) for source, _ in new))
    if not options.conflicts:
        whole.refuse_loose_disagreements()
    with ProjectFile(path).change(create=True) as change:
        if not project.revision:
            change.choose(name=path.stem)
        for source, file in new:
            change.put_file(source, read_bytes(file))
        for site, into in merges.items():
            change.record("merge", {"site": site, "into": into})
        for disagreement in disagreements if options.conflicts else ():
            change.record("conflict", disagreement.answered(options.conflicts or ""))
    return notes


def already_held(source: Source, twin: Source) -> str:
    other_name = "" if twin.name == source.name else f", as {twin.name}"
    return f"{source.name} is in the project already{other_name}."


def notes_on(project: Project) -> list[str]:
    """What the reader had to say, with any file that still waits for an answer."""
    waiting = [f"Not used yet: {source.reading.question}" for source in project.sources if source.reading.question]
    read = [
        note for source in project.sources for note in (*source.reading.notes, project.uncounted_rows(source)) if note
    ]
    read += [
        f"{source.name} is replaced by a later version."
        for source in project.sources
        if source not in project.sources_in_use
    ]
    return [*filter(None, [method_notice(project)]), *waiting, *read, *project.combined.notes, *project.broken_links]
