"""A figure's working, as tables and sentences. No Streamlit here: the reports use it too."""

from collections.abc import Callable, Sequence
from itertools import groupby, islice
from operator import itemgetter

import pandas as pd

from core.base import listed
from core.factors import FACTORS
from core.methods import MEASURED, METHODS, Estimate

from . import look

WEIGHT_COLUMNS = ["factor", "source", "name", "weight", "value"]
LARGE_DIFFERENCE = 1.3
MEASURED_ACCOUNT = "A permanent counter's whole days are averaged by weekday, then by month, as AASHTO advises."


def steps(estimate: Estimate) -> pd.DataFrame:
    rows = [(step.what, float(step.value), step.how, step.source) for step in estimate.working.steps]
    return pd.DataFrame(rows, columns=["step", "result", "how", "source"])


def _weights(estimate: Estimate, name_of: Callable[[str], str]) -> list[tuple[str, str, str, float, float]]:
    """Every counter and profile behind each factor, heaviest first."""
    rows = [
        (FACTORS[mean.factor][0], mean.source, name_of(name), mean.part * weight, value)
        for mean in estimate.working.calculation.means
        for name, weight, value in zip(mean.names, mean.weights.tolist(), mean.values.tolist(), strict=True)
    ]
    order = [title for title, _ in FACTORS.values()]
    return sorted(rows, key=lambda row: (order.index(row[0]), -row[3]))


def weights(estimate: Estimate, name_of: Callable[[str], str]) -> pd.DataFrame:
    return pd.DataFrame(_weights(estimate, name_of), columns=WEIGHT_COLUMNS)


def heaviest(estimate: Estimate, name_of: Callable[[str], str]) -> list[str]:
    return [
        f"{factor}, heaviest: {listed(f'{row[2]} ({row[3]:.0%})' for row in islice(rows, 3))}."
        for factor, rows in groupby(_weights(estimate, name_of), itemgetter(0))
    ]


def all_steps(estimates: Sequence[Estimate], name_of: Callable[[str], str]) -> pd.DataFrame:
    rows = [
        (*_label(estimate, name_of), look.method_title(estimate.method), *step)
        for estimate in estimates
        for step in estimate.working.steps
    ]
    return pd.DataFrame(rows, columns=["site", "mode", "year", "method", "step", "result", "how", "source"])


def all_weights(estimates: Sequence[Estimate], name_of: Callable[[str], str]) -> pd.DataFrame:
    """The five heaviest in each factor."""
    rows = [
        (*_label(estimate, name_of), *row)
        for estimate in estimates
        for _, ordered in groupby(_weights(estimate, name_of), itemgetter(0))
        for row in islice(ordered, 5)
    ]
    return pd.DataFrame(rows, columns=["site", "mode", "year", *WEIGHT_COLUMNS])


def _label(estimate: Estimate, name_of: Callable[[str], str]) -> tuple[str, str, int]:
    return name_of(estimate.site_year.days.site), estimate.site_year.days.mode, estimate.site_year.year


def side_by_side(estimates: Sequence[Estimate]) -> pd.DataFrame:
    rows = [
        (
            look.source_of(estimate),
            look.about(estimate.range),
            _difference(estimate, estimates[0]) if estimate.has_figure else estimate.working.notes[0],
        )
        for estimate in estimates
    ]
    return pd.DataFrame(rows, columns=["method", "average_day", "why"])


def _difference(estimate: Estimate, surest: Estimate) -> str:
    """Why a published method is far from the measured average or Screenline's figure."""
    if estimate is surest or not (estimate.aadt > 0 and surest.aadt > 0):
        return ""
    times = estimate.aadt / surest.aadt
    if 1 / LARGE_DIFFERENCE < times < LARGE_DIFFERENCE:
        return ""
    lead = f"{times:.1f} times {'the measured average' if surest.method == MEASURED else 'Screenline’s figure'}."
    mine = _assumed(estimate)
    theirs = _assumed(surest)
    if estimate.method == "wsdot":
        return f"{lead} Its factors come from a few autumn days in Washington."
    if not (mine and theirs):
        return f"{lead} Its factors come from one group of counters, however unlike this site."
    part = max(mine, key=lambda name: max(mine[name] / theirs[name], theirs[name] / mine[name]))
    other = METHODS[surest.method].title
    if part == "hours":
        return f"{lead} It takes these hours to be {mine[part]:.0%} of the day; {other} finds {theirs[part]:.0%}."
    return f"{lead} It takes this {part} to run at {mine[part]:.0%} of the average; {other} finds {theirs[part]:.0%}."


def _assumed(estimate: Estimate) -> dict[str, float]:
    """What a method's profile makes of the times counted."""
    days, profile = estimate.site_year.days, estimate.working.profile
    if profile is None:
        return {}
    dates = pd.DatetimeIndex(days.dates)
    shares = pd.DataFrame(profile.hours[days.is_day_off(estimate.site_year.settings.calendar).astype(int)] * days.cover)
    assumed = {
        "hours": float(shares.sum(axis=1).where(~days.is_whole, 1).mean()),
        "day of the week": float(profile.weekdays[dates.day_of_week].mean()),
        "time of year": float(profile.months[dates.month - 1].mean()),
    }
    # Screenline's own season moves day by day, and is in its working.
    steps = {step.what: step.value for step in estimate.working.steps}
    assumed["time of year"] = steps.get(FACTORS["season"][0], assumed["time of year"])
    return assumed if all(value > 0 for value in assumed.values()) else {}
