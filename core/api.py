"""The public functions: tables in, tables out. What the reader has to say comes as a UserWarning."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .files.options import ReadOptions
from .files.paths import notes_on, open_paths


def read_counts(*paths: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The counts table of some files, folders or a project. docs/python.md lists the options."""
    project = open_paths([Path(path) for path in paths], ReadOptions(**options))
    notes = notes_on(project)
    counts = project.counts(notes)
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=2)
    return counts
