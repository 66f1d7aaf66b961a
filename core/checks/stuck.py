"""A counter that repeats one value."""

import math
from collections.abc import Iterator

import numpy as np

from ..tables import runs
from ..text import duration, figure
from .finding import EXCLUDED, FLAGGED, Finding, found
from .panel import Panel

SHORTEST = 4
IMPOSSIBLE = math.log(1e-7)


def stuck_values(panel: Panel) -> Iterator[Finding]:
    values = panel.flat
    for first, last in runs((values[1:] == values[:-1]) & (values[1:] > 0)):
        if last + 1 - first < SHORTEST:
            continue
        value, usual = values[first], panel.usual.ravel()[first + 1 : last + 1]
        # The chance of each repeat, at whatever plausible volume makes it likeliest.
        rate = np.clip(value, usual / 3, 3 * usual + 1)
        if (value * np.log(rate) - rate - math.lgamma(value + 1)).sum() > IMPOSSIBLE or _is_chance(value, last - first):
            continue
        # With nothing else to go by, even values may be a total that someone shared out.
        is_most = last + 1 - first > np.isfinite(values).sum() / 2
        length = duration((last + 1 - first) * 1440 / panel.values.shape[1])
        message = f"The count is {figure(value)} every {'hour' if panel.is_hourly else 'day'} for {length}."
        verdict = "Check that these are real counts." if is_most else "The counter was stuck, or a gap was filled in."
        yield found(panel, first, last + 1, "stuck", FLAGGED if is_most else EXCLUDED, f"{message} {verdict}")


def _is_chance(value: float, repeats: int) -> bool:
    """Whether a steady trickle would repeat this often about once in a thousand tries."""
    return repeats * (value * math.log(value) - value - math.lgamma(value + 1)) > math.log(1e-3)
