"""The public functions: tables in, tables out. docs/python.md has examples.

What the reader has to say, and any open question that a table has no `note` for, comes as a UserWarning.
"""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .analysis import Analysis, AnalysisInputs, analyse, inputs_of
from .analysis import backtest as backtesting
from .base import MODES, InputError, NeedsAnswerError, Settings, as_table, collected_notes, merged, quoted
from .change import effect as before_after
from .checks import FAULTY, MISSING_RULES, REAL, Decision
from .project import Project, as_meant, notes_on, open_paths, site_records
from .readers import NOT_WEATHER, Reading, ReadOptions, Source, read_in_context, read_source
from .summaries import annual_table, estimates_table, patterns_table, totals_table, trend_table

VOLUME_COLUMNS = ["site", "mode", "year", "aadt"]


def _warn(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=3)


def _opened(paths: tuple[str | PathLike[str], ...], options: dict[str, Any]) -> Project:
    place = {"place": options.pop("place")} if "place" in options else {}
    project = open_paths([Path(path) for path in paths], ReadOptions(**options), place)
    project.refuse_loose_disagreements()
    _warn(notes_on(project))
    return project


def _with_table(project: Project, name: str, table: pd.DataFrame) -> Project:
    """The project with one more table, which is held to the same rules as a file."""
    mixed = {name: "str" for name, kind in table.dtypes.items() if kind == "object"}
    content = table.astype(mixed).rename(columns=str).to_parquet(index=False)
    source = read_in_context(read_source(name, content), [], project.sites, project.settings, lambda: content)
    if source.reading.question:
        raise NeedsAnswerError(source.reading.question)
    _warn(source.reading.notes)
    return replace(project, sources=(*project.sources, source))


def _with_volumes(project: Project, volumes: pd.DataFrame) -> Project:
    if not set(VOLUME_COLUMNS) <= set(volumes):
        raise InputError("A table of volumes needs the columns site, mode, year and aadt, as read_volumes gives.")
    numbers = volumes[["year", "aadt"]].apply(pd.to_numeric, errors="coerce")
    is_sound = volumes["mode"].isin(MODES) & (numbers["year"] % 1 == 0)
    is_sound &= (numbers["aadt"] >= 0) | volumes["aadt"].isna()
    if not is_sound.all():
        row = volumes[~is_sound].iloc[0][VOLUME_COLUMNS].tolist()
        raise InputError(f"volumes: The row {row} needs a mode such as bicycle, a year, and a volume from zero up.")
    rows = volumes[VOLUME_COLUMNS].assign(site=volumes["site"].astype(str), year=numbers["year"].astype(int))
    rows = rows.assign(aadt=numbers["aadt"].astype(float)).dropna(subset="aadt")
    reading = Reading(volumes=[dict(zip(VOLUME_COLUMNS, row, strict=True)) for row in rows.to_numpy().tolist()])
    return replace(project, sources=(*project.sources, Source("volumes", "", ReadOptions(), reading)))


def _decisions(keep: pd.DataFrame | None, exclude: pd.DataFrame | None) -> list[Decision]:
    """The decisions in two tables of periods. A row with no end holds from its start on."""
    decisions = []
    for table, is_out in ((keep, False), (exclude, True)):
        if table is None:
            continue
        if not {"site", "mode", "start", "end"} <= set(table):
            raise InputError("A table of periods needs the columns site, mode, start and end, as check_counts gives.")
        for row in table.to_dict("records"):
            if row.get("rule") in MISSING_RULES:  # a gap has no counts to decide on
                continue
            start = _time(row["start"])
            runs_on = pd.isna(row["end"])
            end = pd.Timestamp.now().ceil("D") if runs_on else _time(row["end"])
            reason = FAULTY if is_out else REAL
            decisions.append(Decision(str(row["site"]), row["mode"], start, end, is_out, reason, runs_on=runs_on))
    return decisions


def _time(value: Any) -> pd.Timestamp:
    """The time as it is written, whatever its zone, since counts are in local time."""
    time = pd.to_datetime(str(value), format="ISO8601", errors="coerce")
    if pd.isna(time):
        raise InputError(f"A period has {quoted(str(value))} for a date. Write it as 2025-09-17.")
    return time.tz_localize(None)


def _decided(project: Project, decisions: Sequence[Decision]) -> AnalysisInputs:
    records = site_records(project)
    meant = (as_meant(decision, project, records).as_record() for decision in decisions)
    return inputs_of(project.with_records(meant), records)


def _analysis(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None,
    settings: Settings | None,
    method: str = "best",
    counters: pd.DataFrame | None = None,
    decisions: Sequence[Decision] = (),
    weather: pd.DataFrame | None = None,
    volumes: pd.DataFrame | None = None,
) -> Analysis:
    """Some tables worked out as a project of their own, so that all goes as it does in the commands."""
    described = Project(takes_names_as_given=True).with_choices(vars(settings or Settings()) | {"method": method})
    if sites is not None and len(sites):
        described = _with_table(described, "sites", sites)

    project = described
    if volumes is not None:
        project = _with_volumes(project, volumes)
    if len(counts) or volumes is None:
        project = _with_table(project, "counts", counts)
    if weather is not None:
        project = _with_table(project, "weather", weather)
        if not project.weather:
            raise InputError(f"weather: {NOT_WEATHER}")
    _warn(project.broken_links)

    inputs = _decided(project, decisions)
    if counters is not None:
        theirs = analyse(_decided(_with_table(described, "counters", counters), decisions))
        inputs = replace(inputs, sites=merged(theirs.sites.details, project.sites), borrowed=theirs.counts)
    analysis = analyse(inputs)
    for decision in decisions:
        at_site = replace(decision, site=project.merged_name(decision.site))
        if not any(clean and clean.has_counts_in(at_site) for clean in (analysis.counts, inputs.borrowed)):
            raise InputError(f"Nothing was counted in {decision.written()}. Check the site, the mode and the dates.")
    return analysis


def read_counts(*paths: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The counts table of some files, folders or a project."""
    project = _opened(paths, options)
    _warn(disagreement.question.text for disagreement in project.combined.disagreements)
    _warn(f"{counter} has coordinates that change, so each place is a site." for counter in project.moves)
    if project.decisions or project.adjustments:
        _warn(["These are the counts as they were given, without the project's decisions and adjustments."])
    if project.given_volumes:
        _warn(["Annual volumes are not counts. Read them with read_volumes, and pass them as volumes."])
    return project.counts()


def read_sites(*paths: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The sites table of some files, folders or a project."""
    return as_table(_opened(paths, options).listed_sites)


def read_volumes(*paths: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The annual volumes that some files give ready made: site, mode, year and aadt. Two that disagree give NaN."""
    volumes = _opened(paths, options).volumes()
    return pd.DataFrame([(*key, aadt) for key, aadt in volumes.items()], columns=VOLUME_COLUMNS)


def check_counts(counts: pd.DataFrame) -> pd.DataFrame:
    """What is wrong or odd in the counts, as `screenline check` prints it. docs/checks.md gives each rule.

    >>> check_counts(example_counts(("2023-06-06 16:00", 60, 65_535)))[["rule", "action"]].values.tolist()
    [['impossible', 'excluded']]
    """
    return _analysis(counts, None, None).counts.findings_table()


def classify(counts: pd.DataFrame, sites: pd.DataFrame | None = None, settings: Settings | None = None) -> pd.DataFrame:
    """Each site's travel pattern, by the two ratios of the WSDOT guidebook, as `screenline classify` prints it.

    >>> classify(example_counter())["pattern"].item()
    'commute'
    """
    return patterns_table(_analysis(counts, sites, settings))


def estimate(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None = None,
    settings: Settings | None = None,
    *,
    method: str = "best",
    counters: pd.DataFrame | None = None,
    keep: pd.DataFrame | None = None,
    exclude: pd.DataFrame | None = None,
    weather: pd.DataFrame | None = None,
    volumes: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The annual average day of each site, mode and year, in people a day, as `screenline estimate` prints it.

    `low` and `high` hold the truth four times in five. `counters` lend their factors without being reported. `keep` and
    `exclude` are periods, such as rows from `check_counts`. `weather` has date, tmax_c and precip_mm. `volumes`
    are from `read_volumes`, and stand where there are no counts.
    docs/methods.md gives each method's formula and source.

    >>> counts = example_counts(("2009-06-09 16:00", 60, 236), ("2009-06-13 12:00", 60, 540))
    >>> round(estimate(counts, method="nbpd")["aadt"].item())
    4358
    """
    decisions = _decisions(keep, exclude)
    return estimates_table(_analysis(counts, sites, settings, method, counters, decisions, weather, volumes))


def annual_averages(
    counts: pd.DataFrame, *, keep: pd.DataFrame | None = None, exclude: pd.DataFrame | None = None
) -> pd.DataFrame:
    """Permanent counters' measured averages, in people a day, as `screenline annual` prints them.

    Each is AASHTO's mean over the twelve months of the mean over their seven weekdays.

    >>> annual_averages(example_counter())[["site", "year", "days"]].values.tolist()
    [['Bridge', 2023, 365]]
    """
    return annual_table(_analysis(counts, None, None, decisions=_decisions(keep, exclude)))


def counter_factors(
    counts: pd.DataFrame, sites: pd.DataFrame | None = None, settings: Settings | None = None
) -> pd.DataFrame:
    """The factor tables of FHWA's Traffic Monitoring Guide, as `screenline factors` prints them.

    A monthly factor is the annual average day over the month's, and a daily factor is the month's over the weekday's.

    >>> factors = counter_factors(example_counter()).set_index(["kind", "period"])["factor"]
    >>> bool(factors["month", "July"] < 1 < factors["month", "January"])
    True
    """
    return _analysis(counts, sites, settings).reference.factor_table()


def backtest_methods(
    counts: pd.DataFrame, sites: pd.DataFrame | None = None, settings: Settings | None = None
) -> pd.DataFrame:
    """Each method's error on short counts cut from permanent counters, as `screenline backtest` prints it.

    `mape` is the mean of |estimate ÷ measured average − 1|, in percent. No counter helps to estimate itself.

    >>> backtest_methods(example_counter()).query("method == 'best'")["count"].tolist()
    ['2h', '8h', 'day', 'week', 'any']
    """
    return backtesting.summary(backtesting.trials(_analysis(counts, sites, settings).reference))


def totals(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None = None,
    settings: Settings | None = None,
    *,
    by: str = "month",
    group: str | None = None,
    keep: pd.DataFrame | None = None,
    exclude: pd.DataFrame | None = None,
    weather: pd.DataFrame | None = None,
    volumes: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The people counted in each hour, day, week, month or year, and with gaps filled, as `screenline totals` prints.

    >>> counter = example_counter()
    >>> bool(totals(counter, by="year")["total"].item() == counter["count"].sum())
    True
    """
    analysis = _analysis(counts, sites, settings, decisions=_decisions(keep, exclude), weather=weather, volumes=volumes)
    with collected_notes() as notes:
        table = totals_table(analysis, by, group)
    _warn(notes)
    return table


def trend(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None = None,
    settings: Settings | None = None,
    *,
    base: int | None = None,
    group: str | None = None,
    without: Sequence[str] = (),
    keep: pd.DataFrame | None = None,
    exclude: pd.DataFrame | None = None,
    weather: pd.DataFrame | None = None,
    volumes: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """An index of each mode over the years, where the base year is 100, as `screenline trend` prints it.

    It is the total over all sites, with their missing years imputed by a model with site and year effects.

    >>> counts = example_counts(("2022-06-07", 1440, 400), ("2023-06-06", 1440, 600))
    >>> trend(counts)["index"].round(-1).tolist()
    [100.0, 150.0]
    """
    analysis = _analysis(counts, sites, settings, decisions=_decisions(keep, exclude), weather=weather, volumes=volumes)
    left_out = [analysis.sites.find(str(site)) for site in np.atleast_1d(without)]
    with collected_notes() as notes:
        table = trend_table(analysis, base and int(base), group, left_out)
    _warn(notes)
    return table


def effect(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None = None,
    settings: Settings | None = None,
    *,
    at: str | Sequence[str],
    opened: object,
    building: object = None,
    controls: Sequence[str] = (),
    keep: pd.DataFrame | None = None,
    exclude: pd.DataFrame | None = None,
    weather: pd.DataFrame | None = None,
    volumes: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """A project's change at its sites, net of the controls', as `screenline effect` prints it. 0.25 is a quarter more.

    >>> counts = example_counts(("2022-06-07", 1440, 400), ("2023-06-06", 1440, 600))
    >>> effect(counts, at=counts["site"][0], opened="2023-01-01")["verdict"].item()
    'no controls'
    """
    analysis = _analysis(counts, sites, settings, decisions=_decisions(keep, exclude), weather=weather, volumes=volumes)
    at, controls = ([str(site) for site in np.atleast_1d(group)] for group in (at, controls))
    opening = before_after.opening_of(analysis, at, opened, building, controls)
    return before_after.as_table(*before_after.effects(analysis, opening, analysis.modes))
