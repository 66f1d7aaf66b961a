"""`screenline plan`: its options, and the table that they ask for. It changes no project."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from core.base import listed

from . import output
from .arguments import CountryOption, PlaceOption, one_of, whereabouts

TABLES = ("size", "sites", "schedule", "groups", "candidates")


def run(
    files: Annotated[
        list[Path] | None, Argument(metavar="[FILE...]", help="A project, or counts and tables of existing sites.")
    ] = None,
    miles: Annotated[str | None, Option(metavar="N", help="Centerline miles of roadway.")] = None,
    population: Annotated[str | None, Option(metavar="N", help="For NBPD's rule.")] = None,
    streets: Annotated[Path | None, Option(help="A street layer to measure and to draw from.")] = None,
    places: Annotated[Path | None, Option("--list", help="A table to draw from: site, stratum.")] = None,
    seed: Annotated[int | None, Option(help="The same seed gives the same draw. By default, 1.")] = None,
    stratum: Annotated[list[str] | None, Option(help='Your own: "campus=College Ave;Stadium Way".')] = None,
    first_year: Annotated[int | None, Option(help="The cycle's first year. By default, the coming season's.")] = None,
    year: Annotated[int | None, Option(help="The year to schedule. By default, the first.")] = None,
    machines: Annotated[int | None, Option(help="Count every site for a week, with this many machines.")] = None,
    spread: Annotated[bool, Option("--spread", help="Move a saved plan's dates to cover the whole season.")] = False,
    place: PlaceOption = None,
    country: CountryOption = None,
    show: Annotated[str, Option(help=f"The table to print: {listed(TABLES, last='or')}.")] = "size",
    out: Annotated[Path | None, Option(help="Also write the schedule, as .xlsx.")] = None,
    sheets: Annotated[list[Path] | None, Option(help="Also write tally sheets, as .pdf or .xlsx.")] = None,
    form: Annotated[str, Option(help="The sheets' form: screenline or intersection.")] = "screenline",
) -> None:
    """Print how many sites to count, or draw and schedule them."""
    one_of("--show", show, TABLES)
    strata = [dict(zip(("stratum", "streets"), text.split("=", 1), strict=False)) for text in stratum or ()]
    typed = {"miles": miles, "population": population, "seed": seed, "first_year": first_year, "machines": machines}
    fields = {name: value for name, value in (typed | {"strata": strata or None}).items() if value is not None}
    fields |= {"spread": True} if spread else {}
    from .plan_tables import PlanRequest, table_for

    request = PlanRequest(
        files or [], fields, whereabouts(place, country), streets, places, year, out, sheets or [], form
    )
    output.show(table_for(request, show))
