"""Plotly figures. Each takes a table and draws it; none calculates."""

from typing import Any

from plotly.graph_objects import Figure


def figure(
    height: int = 320, x: dict[str, Any] | None = None, y: dict[str, Any] | None = None, **layout: Any
) -> Figure:
    """An empty chart in the house style. Dragging is off, so that a phone can scroll past it."""
    style = {
        "height": height,
        "margin": {"l": 0, "r": 8, "t": 28, "b": 0},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "dragmode": False,
        "xaxis": {"automargin": True} | (x or {}),
        "yaxis": {"automargin": True, "rangemode": "tozero"} | (y or {}),
    }
    return Figure(layout=style | layout)
