"""The public functions: tables in, tables out. docs/python.md has examples.

What the reader has to say comes as a UserWarning.
"""

import warnings
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .analysis import (
    Analysis,
    AnalysisInputs,
    analyse,
    annual_table,
    estimates_table,
    patterns_table,
    totals_table,
    trend_table,
)
from .analysis import backtest as backtesting
from .analysis import effect as before_after
from .base import InputError, Settings, Sites, as_table, collected_notes
from .checks import FAULTY, REAL, CleanCounts, Decision, RawCounts
from .project import Project, notes_on, open_paths
from .readers import NOT_WEATHER, Reading, ReadOptions, read_in_context, read_source


def _opened(paths: tuple[str | PathLike[str], ...], options: dict[str, Any]) -> tuple[Project, pd.DataFrame]:
    place = {"place": options.pop("place")} if "place" in options else {}
    project = open_paths([Path(path) for path in paths], ReadOptions(**options), place)
    counts = project.counts()
    for note in dict.fromkeys(notes_on(project)):
        warnings.warn(note, stacklevel=3)
    return project, counts


def _read(name: str, table: pd.DataFrame, sites: Sites | None = None, settings: Settings | None = None) -> Reading:
    """A table is held to the same rules as a file, so the counts table is validated and taken as it is."""
    mixed = {name: "str" for name, kind in table.dtypes.items() if kind == "object"}
    content = table.astype(mixed).rename(columns=str).to_parquet(index=False)
    source = read_in_context(read_source(name, content), [], sites or {}, settings or Settings(), lambda: content)
    if source.reading.question:
        raise source.reading.question
    for note in source.reading.notes:
        warnings.warn(note, stacklevel=4)
    return source.reading


def _decisions(keep: pd.DataFrame | None, exclude: pd.DataFrame | None) -> list[Decision]:
    decisions, columns = [], ["site", "mode", "start", "end"]
    for table, is_out in ((keep, False), (exclude, True)):
        if table is not None and not set(columns) <= set(table):
            raise InputError("A table of periods needs the columns site, mode, start and end, as check_counts gives.")
        for site, mode, start, end in [] if table is None else table[columns].to_numpy().tolist():
            decisions.append(
                Decision(str(site), mode, pd.Timestamp(start), pd.Timestamp(end), is_out, FAULTY if is_out else REAL)
            )
    return decisions


def _analysis(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None,
    settings: Settings | None,
    method: str = "best",
    counters: pd.DataFrame | None = None,
    decisions: Sequence[Decision] = (),
    weather: pd.DataFrame | None = None,
) -> Analysis:
    details = {} if sites is None or sites.empty else _read("sites", sites).sites
    raw = RawCounts(_read("counts", counts, details, settings).counts)
    raw_counters = None if counters is None else RawCounts(_read("counters", counters, details, settings).counts)
    for decision in decisions:
        if not any(table and table.has_counts_in(decision) for table in (raw, raw_counters)):
            raise InputError(f"Nothing was counted in {decision.written()}. Check the site, the mode and the dates.")
    borrowed = CleanCounts(raw_counters, decisions) if raw_counters else None
    records = [] if weather is None else _read("weather", weather, details, settings).weather
    if weather is not None and not records:
        raise InputError(f"weather: {NOT_WEATHER}")
    inputs = AnalysisInputs(raw, details, settings or Settings(), method, decisions, weather=records, borrowed=borrowed)
    return analyse(inputs)


def read_counts(*paths: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The counts table of some files, folders or a project."""
    return _opened(paths, options)[1]


def read_sites(*paths: str | PathLike[str], **options: Any) -> pd.DataFrame:
    """The sites table of some files, folders or a project."""
    return as_table(_opened(paths, options)[0].sites)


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
) -> pd.DataFrame:
    """The annual average day of each site, mode and year, in people a day, as `screenline estimate` prints it.

    `low` and `high` hold the truth four times in five. `counters` lend their factors without being reported. `keep` and
    `exclude` are periods, such as rows from `check_counts`. `weather` has date, tmax_c and precip_mm.
    docs/methods.md gives each method's formula and source.

    >>> counts = example_counts(("2009-06-09 16:00", 60, 236), ("2009-06-13 12:00", 60, 540))
    >>> round(estimate(counts, method="nbpd")["aadt"].item())
    4358
    """
    return estimates_table(_analysis(counts, sites, settings, method, counters, _decisions(keep, exclude), weather))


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
    weather: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """The people counted in each hour, day, week, month or year, and with gaps filled, as `screenline totals` prints.

    >>> counter = example_counter()
    >>> bool(totals(counter, by="year")["total"].item() == counter["count"].sum())
    True
    """
    return totals_table(_analysis(counts, sites, settings, weather=weather), by, group)


def trend(
    counts: pd.DataFrame,
    sites: pd.DataFrame | None = None,
    settings: Settings | None = None,
    *,
    base: int | None = None,
    group: str | None = None,
    weather: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """An index of each mode over the years, where the base year is 100, as `screenline trend` prints it.

    It is the total over all sites, with their missing years imputed by a model with site and year effects.

    >>> counts = example_counts(("2022-06-07", 1440, 400), ("2023-06-06", 1440, 600))
    >>> trend(counts)["index"].round(-1).tolist()
    [100.0, 150.0]
    """
    with collected_notes() as notes:
        table = trend_table(_analysis(counts, sites, settings, weather=weather), base and int(base), group)
    for note in notes:
        warnings.warn(note, stacklevel=2)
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
    weather: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """A project's change at its sites, net of the controls', as `screenline effect` prints it. 0.25 is a quarter more.

    >>> counts = example_counts(("2022-06-07", 1440, 400), ("2023-06-06", 1440, 600))
    >>> effect(counts, at=counts["site"][0], opened="2023-01-01")["verdict"].item()
    'no controls'
    """
    analysis = _analysis(counts, sites, settings, weather=weather)
    at, controls = ([str(site) for site in np.atleast_1d(group)] for group in (at, controls))
    opening = before_after.opening_of(analysis, at, opened, building, controls)
    return before_after.as_table(*before_after.effects(analysis, opening, analysis.modes))
