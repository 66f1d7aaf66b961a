"""A site's record over time, with what the checks found."""

import pandas as pd
from plotly.graph_objects import Figure

from .. import look
from . import figure


def record(rows: pd.DataFrame, flagged: list[tuple[pd.Timestamp, pd.Timestamp]], colour: str, unit: str) -> Figure:
    """Columns start, used and left_out, at even steps."""
    drawn = figure(y={"title": unit}, barmode="stack", bargap=0, showlegend=True)
    step = rows["start"].diff().min() if len(rows) > 1 else pd.Timedelta(hours=1)
    bars = {
        "x": rows["start"],
        "offset": 0,
        "width": step / pd.Timedelta(milliseconds=1),
        "hovertemplate": "%{x}: %{y:,.0f}",
    }
    drawn.add_bar(**bars, y=rows["used"], name="Used", marker={"color": colour, "line_width": 0})
    if (is_out := rows["left_out"].notna()).any():
        drawn.add_bar(
            **bars,
            y=rows["left_out"],
            showlegend=False,
            name="Left out",
            marker={"color": look.ASSUMED, "line_width": 0},
        )
        marker = {"color": look.EXCLUDED, "symbol": "x", "size": 8}
        drawn.add_scatter(
            x=rows["start"][is_out] + step / 2,
            y=rows["left_out"][is_out],
            mode="markers",
            marker=marker,
            name="Left out",
            cliponaxis=False,
        )
    shapes = [
        {
            "x0": start,
            "x1": max(end, start + step),
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "fillcolor": look.FLAGGED,
            "opacity": 0.3,
            "line_width": 0,
            "name": "Flagged",
            "showlegend": n == 0,
        }
        for n, (start, end) in enumerate(flagged)
    ]
    return drawn.update_layout(shapes=shapes)
