"""The example projects in data/examples."""

import hashlib
import json
import tomllib
from functools import cache
from typing import Any

from ..base import DATA, quoted
from ..readers import ReadOptions, Source
from .change import Change
from .contents import Project
from .paths import read_paths

FOLDER = DATA / "examples"


@cache
def listed() -> dict[str, dict[str, Any]]:
    return tomllib.loads((FOLDER / "examples.toml").read_text(encoding="utf-8"))


def first() -> str:
    return next(iter(listed()))


def for_page(address: str) -> str | None:
    """The example that stands in for the first on a page."""
    return next((name for name, example in listed().items() if address in example.get("pages", ())), None)


@cache
def files(name: str) -> list[tuple[Source, bytes]]:
    folders = [FOLDER / name] if (FOLDER / name).is_dir() else []
    read = read_paths(folders, ReadOptions(**listed()[name].get("reading", {})))
    return [(source, path.read_bytes()) for source, path in read]


def attachment(name: str, role: str) -> bytes:
    file = listed()[name].get("attachments", {}).get(role)
    return (FOLDER / str(file)).read_bytes() if file else b""


@cache
def project(name: str) -> Project:
    example = listed()[name]
    saved = json.loads((FOLDER / example["saved"]).read_text(encoding="utf-8")) if "saved" in example else {}
    choices = example["choices"] | saved.get("choices", {}) | {"credit": example["source"]}
    attached = {
        role: (file, hashlib.sha256(attachment(name, role)).hexdigest())
        for role, file in example.get("attachments", {}).items()
    }
    return Project(
        tuple(source for source, _ in files(name)), choices, saved.get("sites", {}), revision=name, attachments=attached
    )


def copy(name: str, into: Change) -> None:
    into.choose(**project(name).choices | {"name": f"{project(name).name} (my copy)"})
    for source, content in files(name):
        into.put_file(source, content)
    into.edit_sites(project(name).site_edits)
    for role, (file, _) in project(name).attachments.items():
        into.attach(role, file, attachment(name, role))
    into.words = f"Copied the example {quoted(project(name).name)}."
