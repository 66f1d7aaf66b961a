"""A figure's working, as tables and sentences. No Streamlit here: the reports use it too."""

from collections.abc import Sequence

import pandas as pd

from core.estimates import MEASURED, Estimate
from core.methods import METHODS
from core.working import Mean

from . import look

FACTORS = {"hours": "Hours and days counted", "season": "Time of year", "conditions": "Weather and events"}
LARGE_DIFFERENCE = 1.3


def steps(estimate: Estimate) -> pd.DataFrame:
    rows = [(step.what, float(step.value), step.how, step.source) for step in estimate.working.steps]
    return pd.DataFrame(rows, columns=["step", "result", "how", "source"])


def weights(means: Sequence[Mean], names: dict[str, str] | None = None) -> pd.DataFrame:
    """Every counter and profile behind each factor, heaviest first."""
    rows = [
        (
            FACTORS[mean.factor],
            mean.source,
            (names or {}).get(mean.names[n], mean.names[n]),
            mean.part * mean.weights[n],
            mean.values[n],
        )
        for mean in means
        for n in range(len(mean.names))
    ]
    table = pd.DataFrame(rows, columns=["factor", "source", "name", "weight", "value"])
    order = table["factor"].map(list(FACTORS.values()).index)
    return table.assign(order=order).sort_values(["order", "weight"], ascending=[True, False]).drop(columns="order")


def side_by_side(estimates: Sequence[Estimate]) -> pd.DataFrame:
    rows = [
        (
            look.source_of(own),
            look.about(own.range),
            _difference(own, estimates[0]) if own.has_figure else own.working.notes[0],
        )
        for own in estimates
    ]
    return pd.DataFrame(rows, columns=["method", "average_day", "why"])


def _difference(own: Estimate, surest: Estimate) -> str:
    """Why a published method is far from the measured average or Screenline's figure."""
    if own is surest or not (own.aadt > 0 and surest.aadt > 0):
        return ""
    times = own.aadt / surest.aadt
    if 1 / LARGE_DIFFERENCE < times < LARGE_DIFFERENCE:
        return ""
    lead = f"{times:.1f} times {'the measured average' if surest.method == MEASURED else 'Screenline’s figure'}."
    mine, theirs = _assumed(own), _assumed(surest)
    if own.method == "wsdot":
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
    days, profile = estimate.case.days, estimate.working.profile
    if profile is None:
        return {}
    dates = pd.DatetimeIndex(days.dates)
    shares = pd.DataFrame(profile.hours[days.is_day_off(estimate.case.settings.country).astype(int)] * days.cover)
    found = {
        "hours": float(shares.sum(axis=1).where(~days.is_whole, 1).mean()),
        "day of the week": float(profile.weekdays[dates.dayofweek].mean()),
        "time of year": float(profile.months[dates.month - 1].mean()),
    }
    return found if all(value > 0 for value in found.values()) else {}
