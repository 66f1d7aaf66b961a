"""`screenline network`. It imports the street model only when run, to keep other commands quick."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
from typer import Argument, Option

from core.analysis import analyse, inputs_of
from core.base import InputError, listed, naming, quoted
from core.methods import ranges
from core.project import Project, method_notice, paths
from core.readers import ReadOptions

from .arguments import one_of
from .output import show, warn

TABLES = ("sites", "segments", "miles", "errors", "next")
MODES = ("bicycle", "pedestrian")


def progress_bar() -> Callable[[float], object]:
    def draw(done: float) -> None:
        end = "\n" if done == 1 else ""
        print(f"\rRouting trips [{'#' * int(30 * done):<30}] {done:.0%}", end=end, file=sys.stderr)

    return draw if sys.stderr.isatty() else lambda _: None


def _mode(counted: set[str]) -> str:
    if counted >= set(MODES):
        raise InputError("It has both cycling and walking volumes. Use --mode bicycle or --mode pedestrian.")
    return "pedestrian" if "pedestrian" in counted else "bicycle"


def _counts(path: Path, mode: str | None, year: int | None) -> tuple[Project, str, pd.DataFrame, list[str]]:
    """The project, which is empty unless the file is one, the mode, the sites with their volumes, and notes."""
    from core.network import counted, read_points

    if paths.is_saved_project(path):
        project = paths.open_paths([path], ReadOptions())
        analysis = analyse(inputs_of(project))
        notes = [*filter(None, [method_notice(project)]), *project.combined.notes]
        with naming(path.name):
            mode = mode or _mode(set(analysis.modes))
            sites, more = counted.of_analysis(analysis, mode, year)
    else:
        project = Project()
        (table, notes) = read_points(path.name, paths.read_bytes(path), with_volumes=True)
        # Figures that come with ranges were expanded, and are taken to err together as Screenline's do.
        table["shared"] = ranges.built_in()["library"].shared
        with naming(path.name):
            mode = mode or _mode(set(table["mode"]))
            sites, more = counted.chosen(table, mode, year)
    return project, mode, sites, [*notes, *more]


def _file(path: Path, role: str) -> tuple[str, bytes]:
    """A file, or what a project keeps in that role."""
    if not paths.is_saved_project(path):
        return path.name, paths.read_bytes(path)
    if not (content := paths.attachment([path], role)):
        raise InputError(f"{path.name}: The project has no {role}. Add them on its Streets page, or give their file.")
    return path.name, content


def _fetch(path: Path, sites: pd.DataFrame) -> None:
    from core.network import overpass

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
) -> None:
    """Print volumes on the streets, modelled from counted sites, or the miles travelled on them."""
    from core.network import (
        Volumes,
        build,
        counted,
        on_foot_only,
        read_places,
        read_points,
        read_streets,
        route_streets,
    )

    from ..reports import street_layers

    if at and table:
        raise InputError("--at and --table each choose what is printed. Give one.")
    if volumes is None and not paths.is_saved_project(streets):
        raise InputError("There are no counts to calibrate to. Use --volumes with a sites table that has aadt.")
    table = one_of("--table", table or TABLES[0], TABLES)
    volumes = volumes or streets
    kind = one_of("--out", out.suffix.lower().removeprefix("."), street_layers.KINDS) if out else ""

    project, taken, sites, notes = _counts(volumes, mode and one_of("--mode", mode, MODES), year)
    points, more = read_points(at.name, paths.read_bytes(at), with_volumes=False) if at else (None, [])
    notes += more
    projects = [path for path in (volumes, streets) if paths.is_saved_project(path)]
    ends = {}
    for role, given in (("origins", origins), ("destinations", destinations)):
        if path := given or next((project for project in projects if paths.attachment([project], role)), None):
            ends[role], more = read_places(*_file(path, role), role)
            notes += more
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
        street_volumes = Volumes(routed, sites, counted.corrections(project, taken), project.area)

    notes += [*routed.notes, *street_volumes.notes]
    warn([*filter(None, [street_volumes.objection]), *notes])
    if out:
        paths.write_whole(out, street_layers.as_bytes(street_volumes, kind, notes))
    show(_printed(street_volumes, table, points))


def _printed(volumes: Any, table: str, points: pd.DataFrame | None) -> pd.DataFrame:
    printed: pd.DataFrame = (
        getattr(volumes, {"next": "next_sites"}.get(table, table)) if points is None else volumes.at(points)
    )
    if points is not None and len(lost := printed["site"][printed["aadt"].isna()]):
        warn([f"No volume at {listed(map(quoted, lost))}. The column note says why."])
    return printed.drop(columns="geometry", errors="ignore")
