"""Where Screenline's own data is, and its version."""

import tomllib
from functools import cache
from importlib import metadata
from pathlib import Path

DATA = Path(__file__).parents[2] / "data"


@cache
def version() -> str:
    declared = DATA.parent / "pyproject.toml"  # there in a checkout, which need not be installed
    if declared.is_file():
        return str(tomllib.loads(declared.read_text(encoding="utf-8"))["project"]["version"])
    return metadata.version("screenline")
