"""Travel over time: totals, the trend, and a site against what it would have been."""

import pandas as pd
from plotly.graph_objects import Figure

from ..format import look
from ..format.escaping import for_chart
from ..format.plots import Plot
from . import figure

SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon", "star", "hexagon")
MOST_MARKED = 120
DATE_FORMATS = {
    "hour": "%a %-d %b %Y, %H:%M",
    "day": "%a %-d %b %Y",
    "week": "Week of %-d %b %Y",
    "month": "%B %Y",
    "year": "%Y",
}


def lines(plot: Plot) -> Figure:
    x = list(map(for_chart, plot.labels))
    rows = plot.rows
    most_labels = 8 if max(map(len, x)) <= len("2024") else 4  # so that months do not overlap on a phone
    shown = {"type": "category", "tickvals": [x[n] for n in plot.named_labels(most_labels)], "tickangle": 0}
    drawn = figure(380, x=shown, y={"title": plot.unit}, showlegend=True, hovermode="x unified")
    common = {"x": x, "connectgaps": plot.joins_gaps, "hovertemplate": "%{y:,.0f}"}
    if plot.has_range:
        edge = {"mode": "lines", "line_width": 0, "hoverinfo": "skip", "x": x, "connectgaps": plot.joins_gaps}
        drawn.add_scatter(y=rows["low"], showlegend=False, **edge)
        drawn.add_scatter(y=rows["high"], name="Range", fill="tonexty", fillcolor=look.faded(plot.colour, 0.2), **edge)
    for n, name in enumerate(plot.series):
        line = {"color": look.ASSUMED, "dash": "dash", "width": 2.5} if n else {"color": plot.colour, "width": 3.5}
        mode = "lines+markers" if len(rows) < 25 else "lines"
        drawn.add_scatter(y=rows[name], name=for_chart(name), mode=mode, line=line, **common)
    if plot.marked:
        drawn.add_vline(plot.labels.index(plot.marked[0]), line_color=look.ASSUMED, annotation_text=plot.marked[1])
    return drawn


def totals(by_name: dict[str, pd.DataFrame], earlier: dict[str, pd.DataFrame], by: str) -> Figure:
    """A chart of totals over time, with a line for each table.

    Each table has start, counted, total and filled. An open marker is a period that was partly filled in.
    """
    axis = {"hoverformat": DATE_FORMATS[by]} | ({"dtick": "M12", "tickformat": "%Y"} if by == "year" else {})
    drawn = figure(
        420, x=axis, y={"title": f"Trips {'an' if by == 'hour' else 'a'} {by}"}, showlegend=True, hovermode="x unified"
    )
    is_filled, is_part = False, False
    for n, (name, rows) in enumerate(by_name.items()):
        colour = look.SERIES_COLOURS[n % 8]
        symbol = SYMBOLS[n % 8]
        label = for_chart(look.shortened(name, 40))
        common = {"hovertemplate": "%{y:,.0f}", "legendgroup": str(n)}
        mode = "lines+markers" if len(rows) <= MOST_MARKED else "lines"
        line = {"color": colour, "width": 2.5 if len(rows) <= MOST_MARKED else 1.3}
        drawn.add_scatter(
            x=rows["start"],
            y=rows["total"],
            name=label,
            mode=mode,
            line=line,
            marker={"symbol": symbol, "size": 7},
            **common,
        )
        filled = rows[rows["filled"] > 0.01 * rows["total"]]
        part = rows[rows["total"].isna() & rows["counted"].notna()]
        ring = {
            "symbol": "circle-open",
            "size": 15 if len(rows) <= MOST_MARKED else 7,
            "color": colour,
            "line_width": 2,
        }
        marks = {"mode": "markers", "showlegend": False, "legendgroup": str(n)}
        drawn.add_scatter(
            x=filled["start"],
            y=filled["total"],
            customdata=filled["filled"],
            name=label,
            marker=ring,
            hovertemplate="%{customdata:,.0f} filled in",
            **marks,
        )
        drawn.add_scatter(
            x=part["start"],
            y=part["counted"],
            name=label,
            marker={"symbol": "x", "size": 9, "color": colour},
            hovertemplate="%{y:,.0f} in part of it",
            **marks,
        )
        is_filled = is_filled or bool(len(filled))
        is_part = is_part or bool(len(part))
        if (before := earlier.get(name)) is not None:
            dotted = {"color": colour, "dash": "dot", "width": 1.5}
            drawn.add_scatter(
                x=before["start"],
                y=before["total"],
                name=f"{label}, a year before",
                mode="lines",
                line=dotted,
                showlegend=False,
                **common,
            )
            was_filled = before[before["filled"] > 0.01 * before["total"]]
            drawn.add_scatter(
                x=was_filled["start"], y=was_filled["total"], marker=ring | {"size": 7}, hoverinfo="skip", **marks
            )
    keys = {
        "Partly filled in": (
            is_filled,
            {"mode": "markers", "marker": {"symbol": "circle-open", "size": 12, "color": look.ASSUMED}},
        ),
        "Only part was counted": (
            is_part,
            {"mode": "markers", "marker": {"symbol": "x", "size": 9, "color": look.ASSUMED}},
        ),
        "A year before": (bool(earlier), {"mode": "lines", "line": {"dash": "dot", "color": look.ASSUMED}}),
    }
    for name, (is_shown, style) in keys.items():
        if is_shown:
            drawn.add_scatter(x=[None], y=[None], name=name, **style)
    return drawn
