"""The body of `screenline network`. It imports the street model only when run, to keep other commands quick."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import pandas as pd
from typer import Argument, Option

from core import ranges
from core.about import method_notice
from core.errors import InputError, naming
from core.files import paths
from core.project import Project
from core.readers.options import ReadOptions
from core.study import Study
from core.survey import Survey
from core.text import listed, quoted

from .arguments import one_of, warn

TABLES = ("sites", "segments", "miles", "errors", "next")
MODES = ("bicycle", "pedestrian")


def progress_bar() -> Callable[[float], object]:
    def draw(done: float) -> None:
        print(f"\rRouting trips [{'#' * int(30 * done):<30}] {done:.0%}", end="\n" * (done == 1), file=sys.stderr)

    return draw if sys.stderr.isatty() else lambda _: None


def _mode(counted: set[str]) -> str:
    if counted >= set(MODES):
        raise InputError("It has both cycling and walking volumes. Use --mode bicycle or --mode pedestrian.")
    return "pedestrian" if "pedestrian" in counted else "bicycle"


def _counts(path: Path, mode: str | None, year: int | None, notes: list[str]) -> tuple[Project, str, pd.DataFrame]:
    """The project, which is empty unless the file is one, the mode, and the sites with their volumes."""
    from core.files.point_tables import read_points
    from core.network import counted

    if not paths.is_saved_project(path):
        table = read_points(path.name, paths.read_bytes(path), notes, with_volumes=True)
        with naming(path.name):
            mode = mode or _mode(set(table["mode"]))
            # Figures that come with ranges were expanded, and are taken to err together as Screenline's do.
            table["shared"] = ranges.built_in()["library"].shared
            return Project(), mode, counted.chosen(table, mode, year, notes)
    project = paths.open_paths([path], ReadOptions())
    notes += filter(None, [method_notice(project)])
    study = Study.of(project, Survey(project.counts(notes)))
    with naming(path.name):
        mode = mode or _mode(set(study.modes))
        return project, mode, counted.of_study(study, mode, year, notes)


def _file(path: Path, role: str) -> tuple[str, bytes]:
    """A file, or what a project keeps in that role."""
    if not paths.is_saved_project(path):
        return path.name, paths.read_bytes(path)
    if not (content := paths.attachment([path], role)):
        raise InputError(f"{path.name}: The project has no {role}. Add them on its Streets page, or give their file.")
    return path.name, content


def _fetch(path: Path, sites: pd.DataFrame) -> None:
    from core.files import overpass

    if not path.name.endswith(".osm.gz"):
        raise InputError(f"{path}: --fetch saves a gzipped extract. Give a name that ends in .osm.gz.")
    if not path.exists():  # the service asks not to be sent the same request again
        paths.write_whole(path, overpass.fetch(sites[["longitude", "latitude"]].to_numpy(float)))


def run(
    streets: Annotated[Path, Argument(help="An OpenStreetMap extract, a layer of lines, or a project that has one.")],
    volumes: Annotated[Path | None, Option(help="A sites table with aadt, or a project.")] = None,
    at: Annotated[Path | None, Option(help="A sites table: print the volume at each of its points.")] = None,
    out: Annotated[Path | None, Option(help="Write every segment to this .gpkg or .geojson file.")] = None,
    table: Annotated[str | None, Option(help=f"Without --at, print {listed(TABLES, last='or')}.")] = None,
    mode: Annotated[str | None, Option(help="bicycle or pedestrian.")] = None,
    year: Annotated[int | None, Option(help="The last year of counts to use. By default, the latest.")] = None,
    origins: Annotated[Path | None, Option(help="Points or polygons with a population.")] = None,
    destinations: Annotated[Path | None, Option(help="Points or polygons with jobs.")] = None,
    fetch: Annotated[bool, Option("--fetch", help="Fetch STREETS for the sites' area, if it is not there.")] = False,
) -> pd.DataFrame:
    from core.files.point_tables import read_places, read_points
    from core.files.streets import read_streets
    from core.network import counted
    from core.network.routed import route_streets
    from core.network.streets import build
    from core.network.volumes import Volumes, on_foot_only

    from .reports import street_layers

    if at and table:
        raise InputError("--at and --table each choose what is printed. Give one.")
    if volumes is None and not paths.is_saved_project(streets):
        raise InputError("There are no counts to calibrate to. Use --volumes with a sites table that has aadt.")
    table, volumes = one_of("--table", table or TABLES[0], TABLES), volumes or streets
    kind = one_of("--out", out.suffix.lower().removeprefix("."), street_layers.KINDS) if out else ""

    notes: list[str] = []
    project, taken, sites = _counts(volumes, mode and one_of("--mode", mode, MODES), year, notes)
    points = read_points(at.name, paths.read_bytes(at), notes, with_volumes=False) if at else None
    projects = [path for path in (volumes, streets) if paths.is_saved_project(path)]
    ends = {}
    for role, given in (("origins", origins), ("destinations", destinations)):
        if path := given or next((own for own in projects if paths.attachment([own], role)), None):
            ends[role] = read_places(*_file(path, role), role, notes)
    if fetch:
        _fetch(streets, sites)
    ways = read_streets(*_file(streets, "streets"))
    with naming(streets.name):
        built = build(ways)
    if not mode and (sites["mode"] == "").all():
        if walked := on_foot_only(built, sites):
            raise InputError(
                f"{volumes.name}: It gives no mode, and bicycles are not allowed at {listed(map(quoted, walked))}. "
                "Use --mode bicycle or --mode pedestrian."
            )
        notes.append("The volumes give no mode, so they are read as bicycles. For walking, use --mode pedestrian.")
    with naming(streets.name):
        routed = route_streets(ways, built, taken, ends, progress_bar())
    with naming(volumes.name):
        found = Volumes(routed, sites, counted.corrections(project, taken), project.area)

    notes += [*routed.notes, *found.notes]
    warn([*filter(None, [found.objection]), *notes])
    if out:
        paths.write_whole(out, street_layers.as_bytes(found, kind, notes))
    if points is not None:
        answers = found.at(points)
        if len(lost := answers["site"][answers["aadt"].isna()]):
            warn([f"No volume at {listed(map(quoted, lost))}. The column note says why."])
        return answers
    printed: pd.DataFrame = getattr(found, {"next": "next_sites"}.get(table, table))
    return printed.drop(columns="geometry", errors="ignore")
