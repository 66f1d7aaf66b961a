"""The stages from raw counts to estimates. The dashboard, the commands and the public functions all run `analyse`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar

from ..base import MODES, InputError, Settings, Sites, WeatherRecord, listed, merged, quoted
from ..checks import Adjustment, CleanCounts, Decision, RawCounts
from ..counts import Key
from ..factors import CounterFits, DailyWeather, ReferenceData
from ..methods import METHODS
from ..project import (
    Project,
    SiteDoubts,
    SiteRecords,
    adjustments_at_sites,
    decisions_at_sites,
    doubts_about_sites,
    site_records,
)
from .day_records import DayRecords
from .filling import Filling
from .project_estimates import Estimates, Memo
from .site_directory import SiteDirectory

T = TypeVar("T")


@dataclass(frozen=True)
class AnalysisInputs:
    """`given_volumes` are annual averages from files, which stand where there are no counts.

    `borrowed` are permanent counters that lend their factors without being reported. `site_of` gives the site that a
    counter's name, or another spelling, stands for.
    """

    raw: RawCounts
    sites: Sites = field(default_factory=dict)
    settings: Settings = field(default_factory=Settings)
    method: str = "best"
    decisions: Sequence[Decision] = ()
    adjustments: Sequence[Adjustment] = ()
    agency_factors: Sequence[dict[str, Any]] = ()
    given_volumes: Mapping[Key, float] = field(default_factory=dict)
    weather: Sequence[WeatherRecord] = ()
    borrowed: CleanCounts | None = None
    doubts: SiteDoubts = field(default_factory=SiteDoubts)
    site_of: Callable[[str], str] = str


@dataclass(frozen=True, eq=False)
class Analysis:
    """The result of each stage. `keys` are all that was counted, even where all of it has been left out."""

    counts: CleanCounts
    sites: SiteDirectory
    reference: ReferenceData
    filling: Filling
    estimates: Estimates
    keys: list[Key]
    modes: list[str]
    years: list[int]
    area: str = ""  # the district, where only its sites are among the keys


class StageCache(Protocol):
    """Gives a stage's earlier result for as long as its key, which stands for all that it reads, is the same."""

    def __call__(self, stage: str, key: object, make: Callable[[], T], /) -> T: ...


def inputs_of(project: Project, records: SiteRecords | None = None) -> AnalysisInputs:
    """What a project gives to be worked out. `records` saves combining and checking its files again."""
    records = records or site_records(project)
    return AnalysisInputs(
        records.raw,
        project.sites,
        project.settings,
        project.method,
        list(decisions_at_sites(project, records)),
        list(adjustments_at_sites(project)),
        project.factors,
        project.given_volumes,
        project.weather,
        doubts=doubts_about_sites(project, records),
        site_of=project.merged_name,
    )


def analyse(inputs: AnalysisInputs, cached: StageCache = lambda _, __, make: make()) -> Analysis:
    """Clean the counts, place the sites, gather what the methods learn from, and get ready to estimate.

    The slow work is done when a figure is first asked for, so a page about one site does not wait for the rest.
    """
    if inputs.method not in METHODS:
        raise InputError(f"The method {quoted(inputs.method)} is not known. Use {listed(METHODS, 9, last='or')}.")
    cleaning = inputs.raw, inputs.decisions, inputs.adjustments
    counts = cached("clean counts", cleaning, lambda: CleanCounts(*cleaning))
    given = {key: aadt for key, aadt in inputs.given_volumes.items() if key not in counts.everything}
    keys = sorted({*counts.everything, *given, *inputs.doubts.disputes})
    counter_sites = [site for site, _ in inputs.borrowed.series] if inputs.borrowed else []
    details = merged(inputs.raw.sites, inputs.sites)
    sites = SiteDirectory(details, inputs.settings, keys, counter_sites, inputs.site_of)
    gathered = _reference_data(inputs, counts, sites, cached("counter fits", counts, dict))
    reference = cached("reference data", (counts, gathered.inputs), lambda: gathered)
    filling = cached("filling", (reference, repr(sites.details)), lambda: Filling(counts, DayRecords(reference)))
    memo: Memo = cached("estimates", (reference, given, inputs.doubts), dict)
    estimates = Estimates(inputs.method, keys, given, inputs.doubts, counts, sites, reference, filling, memo)
    modes = sorted({mode for _, mode, _ in keys}, key=MODES.index)
    years = sorted({year for _, _, year in keys})
    return Analysis(counts, sites, reference, filling, estimates, keys, modes, years)


def _reference_data(
    inputs: AnalysisInputs, counts: CleanCounts, sites: SiteDirectory, fits: CounterFits
) -> ReferenceData:
    every = [counts, *filter(None, [inputs.borrowed])]
    series = {key: days for clean in every for key, days in clean.certain.items()}
    kept = [decision for clean in every for decision in clean.decisions if not decision.exclude]
    weather = DailyWeather(inputs.weather, inputs.raw.weather_notes)
    return ReferenceData(series, sites.places, inputs.agency_factors, kept=kept, weather=weather, fits=fits)
