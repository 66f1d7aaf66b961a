"""Figures with their ranges."""

import textwrap

import pandas as pd
from plotly.graph_objects import Figure

from core.methods import Range

from ..format import look
from ..format.escaping import for_chart
from . import figure


def ranked(rows: pd.DataFrame, colour: str, unit: str, row_height: int = 28, size: int = 13) -> Figure:
    """A bar for each row of name, aadt, low, high and method, from the top down. Measured bars are solid."""
    names = [for_chart(look.shortened(name, 34)) for name in rows["name"]]
    ranges = list(map(Range, rows["aadt"], rows["low"], rows["high"]))
    places = pd.Series(range(len(rows)), rows.index)
    is_measured = rows["method"] == "measured"
    drawn = figure(
        120 + row_height * len(rows),
        x={
            "title": {"text": unit, "font": {"size": size}},
            "range": [0, 1.2 * max(rows["high"].max(), 1)],
            "showgrid": True,
            "tickfont": {"size": size},
        },
        y={
            "tickvals": list(places),
            "ticktext": names,
            "range": [len(rows) - 0.5, -0.5],
            "showgrid": False,
            "zeroline": False,
            "tickfont": {"size": size},
        },
        barmode="overlay",
        showlegend=True,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom", "font": {"size": size}},
    )
    hover = pd.Series(
        [f"{for_chart(n)}: {look.about(r)}" for n, r in zip(rows["name"], ranges, strict=True)], rows.index
    )
    for label, is_kind, opacity in (("Measured", is_measured, 1), ("Estimated", ~is_measured, 0.45)):
        if is_kind.any():
            drawn.add_bar(
                x=rows["aadt"][is_kind],
                y=places[is_kind],
                orientation="h",
                name=label,
                marker={"color": look.faded(colour, opacity)},
                error_x={
                    "array": (rows["high"] - rows["aadt"])[is_kind],
                    "arrayminus": (rows["aadt"] - rows["low"])[is_kind],
                    "color": look.ASSUMED,
                    "visible": opacity < 1,
                },
                hovertext=hover[is_kind],
                hoverinfo="text",
            )
    labels = [f"  {look.middle(reach)}" for reach in ranges]
    drawn.add_scatter(
        x=rows["high"],
        y=places,
        text=labels,
        mode="text",
        textposition="middle right",
        textfont={"size": size},
        showlegend=False,
        hoverinfo="skip",
        cliponaxis=False,
    )
    return drawn


def errors_by_length(scores: pd.DataFrame) -> Figure:
    """Each method's mean error (columns) for each kind of count (rows)."""
    drawn = figure(380, y={"title": "Mean error", "ticksuffix": "%"}, x={"tickangle": 0}, barmode="group")
    patterns = ["", "/", "\\", "x", ".", "-"]
    for n, method in enumerate(scores.columns):
        drawn.add_bar(
            x=["<br>".join(textwrap.wrap(title, 8, break_long_words=False)) for title in scores.index],
            y=scores[method],
            name=method,
            marker={"color": look.ASSUMED if n else look.MODE_COLOURS["combined"], "pattern_shape": patterns[n % 6]},
            texttemplate="%{y:.0f}",
            textposition="outside",
            cliponaxis=False,
            hovertemplate="%{y:.1f}%",
        )
    return drawn
