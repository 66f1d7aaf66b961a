"""Every site on the plane of the two ratios."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from core.base import wording
from core.counts import MORNING_LIMIT, WEEKEND_BANDS, pattern_of

from ..format import look
from ..format.escaping import for_chart
from . import figure

SYMBOLS = {"commute": "square", "mixed": "circle", "non-commute": "triangle-up", "unknown": "x"}
FARTHEST, SPOTS = 8, 70


def _regions(right: float, top: float) -> dict[str, Any]:
    """The part of the plane that each pattern takes, tinted and named."""
    shapes, names = [], []
    for left, far in pairwise([0, *WEEKEND_BANDS, right]):
        for low, high in pairwise([0, MORNING_LIMIT, top]):
            pattern = pattern_of(middle := (left + far) / 2, (low + high) / 2)
            tint = {"fillcolor": look.PATTERN_COLOURS[pattern], "opacity": 0.14, "line": {"width": 0}, "layer": "below"}
            shapes.append({"x0": left, "x1": far, "y0": low, "y1": high} | tint)
            label = {"text": wording(pattern), "showarrow": False, "yanchor": "top", "font": {"size": 12}}
            names.append({"x": middle, "y": high} | label)
    return {"shapes": shapes, "annotations": names}


def plane(rows: pd.DataFrame, is_selected: pd.Series) -> Figure:
    """A chart of each site's two ratios.

    Rows have a name, mode, both ratios and a pattern. A ratio off the scale sits at its edge.
    """
    x, y = (rows[name].clip(upper=FARTHEST) for name in ("weekend_ratio", "morning_ratio"))
    right = max(2.5, 1.08 * np.nan_to_num(x.max()))
    top = max(2.5, 1.08 * np.nan_to_num(y.max()))
    drawn = figure(
        460,
        x={"title": "Weekend ratio: its peak over a weekday’s", "range": [0, right], "showgrid": False},
        y={"title": "Morning ratio: 7 to 9 am over 11 am to 1 pm", "range": [0, top], "showgrid": False},
        showlegend=True,
        **_regions(right, top),
    )
    # Of marks that would lie on top of each other, one is enough.
    spots = pd.DataFrame({"x": (SPOTS * x / right).round(), "y": (SPOTS * y / top).round(), "pattern": rows["pattern"]})
    seen = rows[~spots.duplicated()] if len(rows) > 200 else rows
    for pattern in seen["pattern"].unique():
        of_pattern = seen[seen["pattern"] == pattern]
        drawn.add_scatter(
            x=x[of_pattern.index],
            y=y[of_pattern.index],
            name=wording(pattern),
            mode="markers",
            marker={
                "color": look.PATTERN_COLOURS[pattern],
                "symbol": SYMBOLS[pattern],
                "size": 12 if len(rows) < 200 else 6,
            },
            customdata=of_pattern.index,
            hovertext=[
                f"{for_chart(name)}, {mode}" for name, mode in zip(of_pattern["name"], of_pattern["mode"], strict=True)
            ],
            hovertemplate="%{hovertext}<br>weekend %{x:.2f}, morning %{y:.2f}<extra></extra>",
            unselected={"marker": {"opacity": 1}},
            cliponaxis=False,
        )
    ring = {"symbol": "circle-open", "size": 26, "color": look.MODE_COLOURS["combined"], "line_width": 3}
    drawn.add_scatter(
        x=x[is_selected], y=y[is_selected], mode="markers", marker=ring, name="This site", hoverinfo="skip"
    )
    return drawn
