"""`screenline atp`: its options, and the table that they ask for."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import pandas as pd
import typer
from typer import Option

from core.analysis import analyse, inputs_of
from core.atp import EVERYWHERE, FORM, PROFILES, Grant, needs, profile, read_vehicles, tables
from core.base import InputError, listed, quoted
from core.project import paths, site_records

from . import output
from .answers import Answers, Exclude, Keep, answers
from .arguments import CountryOption, PlaceOption, one_of, shared, whereabouts
from .file_arguments import GivenFiles, file_options
from .output import warn

TABLES = {
    "volumes": tables.volumes,
    "totals": tables.totals,
    "checklist": tables.checks,
    "dates": tables.after_dates,
    "tallies": tables.tallies,
    "locations": tables.locations,
}
PROFILE_FLAGS = "Use --vehicles FILE or --profile-from SITE."


@dataclass(frozen=True)
class GrantRequest:
    """What is given here beats what a project has saved."""

    form: dict[str, Any]
    profile: dict[str, Any]
    place: dict[str, str]
    answers: Answers
    show: str
    out: Path | None

    def _grant(self, inputs: GivenFiles) -> Grant:
        project = paths.open_paths(inputs.files, inputs.options)
        counts = project.counts()
        form = project.choices.get(FORM, {}) | self.form
        warn(paths.notes_on(project))
        if counts.empty and FORM not in project.choices:
            raise InputError(f"{inputs.files[0]}: There are no counts. Give a table with dates, times and counts.")
        records = site_records(project)
        warn(disagreement.question.with_options() for disagreement in records.disagreements)
        (project,) = self.answers.added_to((project.with_choices(self.place), records))
        analysis = analyse(inputs_of(project, records))
        for site in self.form.get("sites", ()):
            one_of("--location", site, dict.fromkeys([*analysis.sites.counted, *analysis.sites.details]))
        if (counter := self.profile.get("counter")) and counter not in profile.counters(
            analysis.counts.settled, analysis.sites.places.calendar
        ):
            raise InputError(
                f"--profile-from: {quoted(counter)} has no whole weekday and weekend day by the hour. Name a counter."
            )
        needs_sites = self.out or (self.show != "locations" and (form or self.show != "volumes"))
        if FORM not in project.choices and "sites" not in form and needs_sites:
            others = (site for site in analysis.sites.counted if site != counter)
            form["sites"] = [
                site
                for site in others
                if analysis.sites.details.get(site, {}).get("parent") not in analysis.sites.counted
            ]
            warn([f"Taken as the count locations: {listed(map(quoted, form['sites']))}. Use --location to choose."])
        for site in self.form.get("new", ()):
            if site not in form.get("sites", ()):
                raise InputError(f"--new: {quoted(site)} is not a count location. Name it with --location too.")
        choices = {FORM: form} | ({PROFILES: {EVERYWHERE: self.profile}} if self.profile else {})
        return Grant(project.with_choices(choices), analysis)

    def answer(self, inputs: GivenFiles) -> pd.DataFrame:
        from ..reports import grant_report

        grant = self._grant(inputs)
        if self.show == "locations" and not grant.form.faults and not self.out:  # this needs no profile
            if grant.form.kind.is_built and not grant.form.needed.fewest:
                raise InputError("The number of locations needs --size and, unless small, --corridors or --miles.")
            return tables.locations(grant)
        if grant.faults:
            cure = f" {PROFILE_FLAGS}" if any(field.startswith("profile") for field in grant.faults) else ""
            raise InputError(" ".join(grant.faults.values()) + cure)
        if self.out:
            kind = one_of("--out", self.out.suffix.lower().removeprefix("."), grant_report.KINDS)
            paths.write_whole(self.out, grant_report.as_bytes(grant, kind, paths.attachment(inputs.files, "logo")))
        if grant.sites and any(grant.is_assumed(side) and span for side, span in grant.spans.items()):
            warn([grant_report.periods(grant)])
        if self.show == "totals" or self.out:
            warn(list(dict.fromkeys(grant_report.gaps(grant))))
        if grant.sites or self.show != "volumes":
            return TABLES[self.show](grant)
        table = tables.every_count(grant)
        if len(stuck := table[table.pop("needs_profile").eq(True)]) and table["daily_volume"].isna().all():
            raise InputError(
                f"{inputs.files[0]}: {quoted(stuck['site'].iloc[0])}: {stuck['note'].iloc[0]} {PROFILE_FLAGS}"
            )
        return table


def _ends(flag: str, text: str | None) -> dict[str, str]:
    first, _, last = (text or "").partition("/")
    return {f"{flag}_first": first, f"{flag}_last": last} if text else {}


def run(
    context: typer.Context,
    vehicles: Annotated[Path | None, Option(help="A day of vehicle counts: hour, weekday, weekend.")] = None,
    profile_from: Annotated[str | None, Option(help="A counter among the files, to use in place of vehicles.")] = None,
    location: Annotated[list[str] | None, Option(help="A site that is one of the grant's count locations.")] = None,
    new: Annotated[list[str] | None, Option(help="A location that is a new facility.")] = None,
    work_starts: Annotated[str | None, Option(help="The day that construction starts, as 2025-03-01.")] = None,
    work_ends: Annotated[str | None, Option(help="The day that construction ends.")] = None,
    before: Annotated[str | None, Option(help="The before count's days, as 2024-10-08/2024-10-14.")] = None,
    after: Annotated[str | None, Option(help="The after count's days.")] = None,
    kind: Annotated[str | None, Option("--type", help=f"{listed(needs.KINDS, 9, last='or')}.")] = None,
    size: Annotated[str | None, Option(help=f"{listed(needs.SIZES, last='or')}.")] = None,
    corridors: Annotated[int | None, Option(help="The corridors and intersections improved.")] = None,
    miles: Annotated[float | None, Option(help="The centerline miles improved.")] = None,
    schools: Annotated[int | None, Option(help="The schools served.")] = None,
    place: PlaceOption = None,
    country: CountryOption = None,
    keep: Keep = None,
    exclude: Exclude = None,
    show: Annotated[str, Option(help=f"The table to print: {listed(TABLES, 9, last='or')}.")] = "volumes",
    out: Annotated[Path | None, Option(help="Also write the .pdf or .xlsx to attach.")] = None,
) -> None:
    """Print daily volumes for a Caltrans Active Transportation Program grant."""
    if vehicles and profile_from:
        raise InputError("--vehicles and --profile-from each give a profile. Give one.")
    given: dict[str, Any] = {"counter": profile_from} if profile_from else {}
    if vehicles:
        given = {"file": vehicles.name, "rows": read_vehicles(vehicles.name, paths.read_bytes(vehicles))}
    form = {
        "sites": list(dict.fromkeys(location)) if location else None,
        "new": new or None,
        "start": work_starts,
        "end": work_ends,
        "kind": kind and one_of("--type", kind, needs.KINDS),
        "size": size and one_of("--size", size, needs.SIZES),
        "corridors": corridors,
        "miles": miles,
        "schools": schools,
    }
    typed = (
        {name: value for name, value in form.items() if value is not None}
        | _ends("before", before)
        | _ends("after", after)
    )
    request = GrantRequest(
        typed, given, whereabouts(place, country), answers(keep, exclude), one_of("--show", show, TABLES), out
    )
    output.show(request.answer(shared(context, file_options)))
