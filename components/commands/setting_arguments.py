"""The options that choose a method and its settings."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from core.analysis import Analysis, analyse, inputs_of
from core.base import CHOICES, InputError, listed, merged, quoted
from core.factors import FEWEST_DAYS
from core.methods import METHODS
from core.project import Project, SiteRecords, site_records
from core.readers import ReadOptions, zone_at
from core.summaries import districts

from .answers import Answers, Exclude, Keep, answers
from .arguments import CountryOption, PlaceOption, shared, whereabouts
from .file_arguments import GivenFiles, file_options
from .output import warn


@dataclass(frozen=True)
class ChosenSettings:
    """Settings given on the command line, which beat a project's own."""

    choices: dict[str, Any]
    counters: list[Path]
    factors: list[Path]
    answers: Answers
    where: str | None

    def analyse(self, files: GivenFiles) -> tuple[Project, Analysis]:
        project = replace(files, files=[*files.files, *self.factors]).open(self.choices)
        records = site_records(project)
        if self.factors and not project.factors:
            raise InputError(
                f"{self.factors[0]}: It is not a factor table. Give it the columns kind, period and factor."
            )
        if self.counters:
            return self._with_counters(project, records, files.options)
        (project,) = self.answers.added_to((project, records))
        return project, analyse(inputs_of(project, records))

    def _with_counters(self, project: Project, records: SiteRecords, options: ReadOptions) -> tuple[Project, Analysis]:
        # A name, date or length given for the short counts is not the counters'.
        options = replace(options, site=None, date=None, start=None, minutes=None)
        options = replace(options, place_zone=zone_at(project.sites, settings=project.settings))
        counters = GivenFiles(self.counters, options).open(self.choices)
        their_records = site_records(counters)
        project = replace(project, borrowed_counters=counters.sources)
        project, counters = self.answers.added_to((project, records), (counters, their_records))
        theirs = analyse(inputs_of(counters, their_records))
        sites = merged(theirs.sites.details, project.sites)
        analysis = analyse(replace(inputs_of(project, records), sites=sites, borrowed=theirs.counts))
        if not any(analysis.reference.towns(mode, year) for _, mode, year in theirs.keys):
            lack = f"No site has the {FEWEST_DAYS} whole days in twelve months that a counter needs, after the checks."
            warn([f"{self.counters[0]}: {lack}"])
        return project, analysis


def analysed(context: typer.Context) -> tuple[Project, Analysis]:
    """The project and its analysis, for a command that shares `file_options` and `setting_options`."""
    chosen = shared(context, setting_options)
    if chosen.where and "=" not in chosen.where:
        raise InputError(f"--where {quoted(chosen.where)} has no equals sign. Write it as COLUMN=VALUE.")
    project, analysis = chosen.analyse(shared(context, file_options))
    return project, districts.within(analysis, *chosen.where.split("=", 1)) if chosen.where else analysis


def _setting(name: str) -> Any:
    return Option(help=f"{listed(CHOICES[name], last='or')}.")


def setting_options(
    method: Annotated[str | None, Option(help=f"{listed(METHODS, 9, last='or')}. By default, best.")] = None,
    counters: Annotated[list[Path] | None, Option(help="Permanent counters to learn from.")] = None,
    factors: Annotated[Path | None, Option(help="An agency's factor table. It sets the method to tmg.")] = None,
    facility: Annotated[str | None, _setting("facility")] = None,
    climate: Annotated[str | None, _setting("climate")] = None,
    hemisphere: Annotated[str | None, _setting("hemisphere")] = None,
    region: Annotated[str | None, _setting("region")] = None,
    pattern: Annotated[str | None, _setting("pattern")] = None,
    used_by: Annotated[str | None, _setting("used_by")] = None,
    factor_mode: Annotated[str | None, Option(help="Use WSDOT's bicycle or pedestrian factors.")] = None,
    place: PlaceOption = None,
    country: CountryOption = None,
    no_night: Annotated[bool, Option("--no-night-allowance", help="Leave out NBPD's 5% for the night.")] = False,
    where: Annotated[str | None, Option(help='Only the sites of one district: "COLUMN=VALUE".')] = None,
    keep: Keep = None,
    exclude: Exclude = None,
) -> ChosenSettings:
    if factors and method not in (None, "tmg"):
        raise InputError(f"The method {method} does not use --factors. Leave out --method, or give --method tmg.")
    choices = {
        "method": "tmg" if factors else method,
        "facility": facility,
        "climate": climate,
        "hemisphere": hemisphere,
        "region": region,
        "pattern": pattern,
        "used_by": used_by,
        "factor_mode": factor_mode,
        "night_allowance": False if no_night else None,
    }
    set_here = {name: value for name, value in choices.items() if value is not None}
    return ChosenSettings(
        set_here | whereabouts(place, country),
        counters or [],
        [factors] if factors else [],
        answers(keep, exclude),
        where,
    )
