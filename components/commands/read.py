"""`screenline read`."""

from typing import Annotated

import pandas as pd
import typer
from typer import Option

from .arguments import PlaceOption, shared, whereabouts
from .file_arguments import file_options
from .output import show, warn


def run(
    context: typer.Context,
    place: PlaceOption = None,
    accounts: Annotated[bool, Option("--accounts", help="Print where each file's numbers went instead.")] = False,
) -> None:
    """Print the counts table."""
    project = shared(context, file_options).open(whereabouts(place, None))
    if accounts:
        tables = {source.name: source.reading.accounts.table() for source in project.sources}
        table = pd.concat(tables, names=["file"]).reset_index("file")
        show(table.assign(of=table["of"].map("; ".join)))
    else:
        if project.given_volumes:
            warn(["Annual volumes are not counts. `screenline estimate` prints them."])
        warn(disagreement.question.with_options() for disagreement in project.combined.disagreements)
        show(project.counts())
