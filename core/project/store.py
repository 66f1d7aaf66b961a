"""The folder of the user's projects, and the links that reach them. Ids and links cannot be guessed."""

import json
import os
import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import platformdirs

from ..base import InputError
from .change import Change
from .drafts import draft_of
from .history import Tab
from .project_file import ProjectFile

ROLES = ("edit", "view", "volunteer")
SUFFIX = ".screenline"


class Link(NamedTuple):
    token: str
    project: str
    role: str


def home() -> Path:
    return Path(os.environ.get("SCREENLINE_HOME") or platformdirs.user_data_dir("Screenline", appauthor=False))


def _is_token(text: str) -> bool:
    return bool(re.fullmatch(r"[0-9a-f]{32}", text))


def _path(project: str) -> Path:
    return home() / "projects" / f"{project}{SUFFIX}"


def find(project: str) -> ProjectFile | None:
    return ProjectFile(_path(project)) if _is_token(project) and _path(project).is_file() else None


def _listed(folder: str, suffix: str) -> list[tuple[str, os.stat_result]]:
    """The oldest first. Another visitor may delete one meanwhile."""
    entries = []
    for path in (home() / folder).glob(f"*{suffix}"):
        with suppress(FileNotFoundError):
            entries.append((path.stem, path.stat()))
    return sorted(entries, key=lambda entry: entry[1].st_mtime)


def projects() -> list[str]:
    """The latest changed comes first."""
    return [name for name, _ in reversed(_listed("projects", SUFFIX)) if _is_token(name)]


def bytes_used() -> int:
    return sum(about.st_size for _, about in _listed("projects", SUFFIX))


@contextmanager
def _saving(path: Path, shown_as: str = "The project") -> Iterator[Path]:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft_of(path) as draft:
            yield draft
    except OSError as error:
        raise InputError(f"Nothing was saved: {error.strerror}. Free some space, or set SCREENLINE_HOME.") from None
    except InputError as error:
        raise InputError(str(error).replace(draft.name, shown_as)) from None


def create(*edits: Callable[[Change], object], tab: Tab | None = None) -> str:
    project = secrets.token_hex(16)
    with _saving(_path(project)) as draft:
        for edit in edits or [lambda _: None]:
            with ProjectFile(draft).change(tab, create=True) as change:
                edit(change)
    return project


def adopt(file_name: str, content: bytes, **choices: Any) -> str:
    """Keep a project that was uploaded or copied, once it has proved whole."""
    project = secrets.token_hex(16)
    with _saving(_path(project), file_name) as draft:
        draft.write_bytes(content)
        ProjectFile(draft).load()
        with ProjectFile(draft).change() as change:
            change.choose(**choices)
    return project


def delete(project: str) -> None:
    """The links go last, so that a project which cannot be deleted can still be reached."""
    try:
        if find(project):
            _path(project).unlink()
    except OSError as error:
        cure = "Close any other program that has it open, and try again."
        raise InputError(f"The project could not be deleted ({error.strerror}), and is as it was. {cure}") from None
    for project_link in links(project):
        revoke(project_link.token)


def recall(name: str) -> dict[str, Any]:
    """A small note kept beside the projects, or nothing."""
    try:
        return dict(json.loads((home() / f"{name}.json").read_text(encoding="utf-8")))
    except (OSError, ValueError, TypeError):
        return {}


def remember(name: str, note: dict[str, Any]) -> None:
    with _saving(home() / f"{name}.json") as draft:
        draft.write_text(json.dumps(note), encoding="utf-8")


def link(token: str) -> Link | None:
    note = recall(f"links/{token}") if _is_token(token) else {}
    return Link(token, note["project"], note["role"]) if note else None


def links(project: str) -> list[Link]:
    return [
        project_link
        for token, _ in _listed("links", ".json")
        if (project_link := link(token)) and project_link.project == project
    ]


def make_link(project: str, role: str) -> Link:
    made = Link(secrets.token_hex(16), project, ROLES[ROLES.index(role)])
    remember(f"links/{made.token}", {"project": project, "role": role})
    return made


def revoke(token: str) -> None:
    if _is_token(token):
        (home() / "links" / f"{token}.json").unlink(missing_ok=True)
