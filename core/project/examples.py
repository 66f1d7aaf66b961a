"""The example projects in data/examples."""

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


@cache
def files(name: str) -> list[tuple[Source, bytes]]:
    read = read_paths([FOLDER / name], ReadOptions(**listed()[name].get("reading", {})))
    return [(source, path.read_bytes()) for source, path in read]


@cache
def project(name: str) -> Project:
    choices = listed()[name]["choices"] | {"credit": listed()[name]["source"]}
    return Project(tuple(source for source, _ in files(name)), choices, revision=name)


def copy(name: str, into: Change) -> None:
    into.choose(**project(name).choices | {"name": f"{project(name).name} (my copy)"})
    for source, content in files(name):
        into.put_file(source, content)
    into.words = f"Copied the example {quoted(project(name).name)}."
