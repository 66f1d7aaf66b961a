"""The command line: arguments in, CSV out."""

import errno
import gc
import os
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import pandas as pd
import typer
from typer import Argument, Option

# Streamlit does the same for app.py, so `core` has one name in every process.
FOLDER = Path(__file__).resolve().parent
sys.path.insert(0, str(FOLDER))

from components import network_command
from components.answers import Answers, answers, with_flags
from components.arguments import Chosen, Given, Place, chosen, given, one_of, taking, warn, whereabouts
from components.grant_command import GrantRequest, grant_request
from components.plan_command import plan_table
from core import backtest as backtesting
from core import frozen, next_count
from core.counters import FEWEST_DAYS
from core.errors import InputError, NeedsAnswerError
from core.estimates import GIVEN, MEASURED
from core.factors import KINDS
from core.files import paths
from core.questions import Question
from core.study import Study
from core.survey import Survey
from core.text import listed

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)


def show(table: pd.DataFrame) -> None:
    table.to_csv(sys.stdout, index=False, lineterminator="\n", float_format="%.12g", date_format="%Y-%m-%d %H:%M:%S")
    sys.stdout.flush()  # a full disk must show now, while it can still be explained


@app.callback(invoke_without_command=True)
def serve(
    context: typer.Context,
    port: Annotated[int | None, Option(min=1, max=65535, help="The dashboard's port.")] = None,
    host: Annotated[str | None, Option(help="The address to listen on. By default, this computer only.")] = None,
    shared: Annotated[bool, Option("--shared", help="Reach projects only through their links.")] = False,
    domain: Annotated[list[str] | None, Option(help="A name that visitors type, in shared mode.")] = None,
) -> None:
    """Annual walking and cycling volumes from short counts. With no command, opens the dashboard."""
    if context.invoked_subcommand is None:
        from components.server import run

        run(FOLDER / "app.py", port, host, shared, domain or [])


@app.command()
@taking(inputs=given)
def read(
    inputs: Given,
    place: Place = None,
    accounts: Annotated[bool, Option("--accounts", help="Print where each file's numbers went instead.")] = False,
) -> None:
    """Print the counts table."""
    project, counts = inputs.open(whereabouts(place, None))
    if accounts:
        tables = {source.name: source.reading.accounts.table() for source in project.sources}
        table = pd.concat(tables, names=["file"]).reset_index("file")
        show(table.assign(of=table["of"].map("; ".join)))
    else:
        warn(["Annual volumes are not counts. `screenline estimate` prints them."] * bool(project.given_volumes))
        show(counts)


@app.command()
@taking(inputs=given, decided=answers)
def check(inputs: Given, decided: Answers, place: Place = None) -> None:
    """Print what is wrong or odd in the counts."""
    project, counts = inputs.open(whereabouts(place, None))
    survey = Survey(counts)
    show(Study.of(decided.added_to((project, survey))[0], survey).checked.findings_table())


@app.command()
@taking(inputs=given, settings=chosen)
def classify(inputs: Given, settings: Chosen) -> None:
    """Print each site's weekend ratio, morning ratio and travel pattern."""
    show(settings.open(inputs)[1].patterns_table())


@app.command()
@taking(inputs=given, settings=chosen)
def estimate(inputs: Given, settings: Chosen) -> None:
    """Print the annual average day of each site, mode and year, with its 80% range."""
    project, study = settings.open(inputs)
    warn([frozen.notice(own, study) for own in frozen.of(project) if len(frozen.differences(own, study))])
    show(study.estimates_table(Question.with_options))


@app.command()
@taking(inputs=given, settings=chosen)
def advise(inputs: Given, settings: Chosen) -> None:
    """Print the further counts that would narrow each range most."""
    study = settings.open(inputs)[1]
    estimated = (key for key in study.keys if study.estimate(key).method not in (MEASURED, GIVEN))
    show(next_count.as_table((study.by_method(key, "best") for key in estimated), study.evidence))


@app.command()
@taking(inputs=given, settings=chosen)
def annual(inputs: Given, settings: Chosen) -> None:
    """Print permanent counters' measured averages, after the checks."""
    table = settings.open(inputs)[1].annual_table(Question.with_options)
    if table.empty:
        warn(["No site has a whole day of counts. For short counts, use `screenline estimate`."])
    show(table)


@app.command()
@taking(inputs=given, settings=chosen)
def factors(
    inputs: Given,
    settings: Chosen,
    kind: Annotated[list[str] | None, Option(help=f"Only {listed(KINDS, 9, last='or')}.")] = None,
) -> None:
    """Print the factor tables of permanent counters."""
    kinds = [one_of("--kind", name, KINDS) for name in kind or KINDS]
    evidence = settings.open(inputs)[1].evidence
    groups = list(evidence.all_groups())
    if not groups:
        raise InputError(
            f"{inputs.files[0]}: No site is a sound permanent counter. Give one with {FEWEST_DAYS} whole days in "
            "twelve months after the checks, whose level does not jump and which does not close for weeks."
        )
    warn([f"{group.name}, {mode}, {year}: {group.advice}" for mode, year, group in groups if group.advice])
    show(evidence.factor_table(kinds))


@app.command()
@taking(inputs=given, settings=chosen)
def backtest(inputs: Given, settings: Chosen) -> None:
    """Print each method's error on permanent counters, by length of count."""
    tried = backtesting.trials(settings.open(inputs)[1].evidence)
    if tried.empty:
        raise InputError(
            f"{inputs.files[0]}: No counter has a measured year to test against. Give a whole calendar year."
        )
    show(backtesting.summary(tried))


@app.command()
@taking(inputs=given)
def add(project: Annotated[Path, Argument(help="The project file, made if need be.")], inputs: Given) -> None:
    """Add files to a project. One that it already holds changes nothing."""
    warn(paths.add_paths(project, inputs.files, inputs.options, inputs.merges))


@app.command()
@taking(inputs=given, settings=chosen)
def report(
    inputs: Given,
    settings: Chosen,
    out: Annotated[Path, Option(help="A .pdf, .xlsx, .gpkg or .geojson file, or a .zip of charts and counts.")],
    for_year: Annotated[int | None, Option(help="The year to report. By default, the latest.")] = None,
    title: Annotated[str | None, Option(help="By default, the project's.")] = None,
    agency: Annotated[str | None, Option(help="Who publishes it.")] = None,
    logo: Annotated[Path | None, Option(help="A PNG or JPEG picture.")] = None,
    omit: Annotated[list[str] | None, Option(help="A section to leave out, such as working.")] = None,
) -> None:
    """Write the annual count report."""
    from components.reports import count_report
    from components.reports.subject import Subject

    kind = one_of("--out", out.suffix.lower().removeprefix("."), count_report.KINDS)
    omitted = [one_of("--omit", name, count_report.SECTIONS) for name in omit or ()]
    project, study = settings.open(inputs)
    own = {name: value for name, value in {"title": title, "agency": agency, "omit": omitted}.items() if value}
    project = replace(project, choices=project.choices | {"report": project.choices.get("report", {}) | own})
    picture = paths.read_bytes(logo) if logo else paths.attachment(inputs.files, "logo")
    paths.write_whole(
        out, count_report.as_bytes(Subject(project, study, for_year or study.main_year(study.keys)), kind, picture)
    )


@app.command()
@taking(table=network_command.run)
def network(table: pd.DataFrame) -> None:
    """Print volumes on the streets, modelled from counted sites, or the miles travelled on them."""
    show(table)


@app.command()
@taking(inputs=given, request=grant_request)
def atp(inputs: Given, request: GrantRequest) -> None:
    """Print daily volumes for a Caltrans Active Transportation Program grant."""
    show(request.answer(inputs))


@app.command()
@taking(table=plan_table)
def plan(table: pd.DataFrame) -> None:
    """Print how many sites to count, or draw and schedule them."""
    show(table)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):  # Windows would write its own code page
            reconfigure(encoding="utf-8", errors="backslashreplace")
    sys.dont_write_bytecode = True  # on a full disk, Python would cache half a module and fail on it ever after
    gc.freeze()  # what the imports made need not be searched for garbage again
    try:
        app()
    except InputError as error:
        print(f"Error: {with_flags(error) if isinstance(error, NeedsAnswerError) else error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        # Python would try to write the rest again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        print(f"Error: The output was cut short ({error.strerror}). Free some space, and try again.", file=sys.stderr)
        sys.exit(2)


if __name__ == "__main__":
    main()
