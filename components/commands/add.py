"""`screenline add`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument

from core.project import paths

from .arguments import shared
from .file_arguments import file_options
from .output import warn


def run(context: typer.Context, project: Annotated[Path, Argument(help="The project file, made if need be.")]) -> None:
    """Add files to a project. One that it already holds changes nothing."""
    files = shared(context, file_options)
    warn(paths.add_paths(project, files.files, files.options, files.merges))
