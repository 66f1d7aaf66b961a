"""A site's record over time, with what the checks found."""

import pandas as pd
from plotly.graph_objects import Figure

from core.base import runs, wording

from ..format import look
from . import figure


def record(rows: pd.DataFrame, flagged: list[tuple[pd.Timestamp, pd.Timestamp]], colour: str, unit: str) -> Figure:
    """A chart of a counter's record, from the columns start, used and left_out, at even steps."""
    # One impossible value would flatten the rest.
    top = 3 * rows["used"].max()
    scale = {"range": [0, top]} if 0 < top < rows["left_out"].max() else {}
    drawn = figure(y={"title": unit, **scale}, barmode="stack", bargap=0, showlegend=True)
    step = rows["start"].diff().min() if len(rows) > 1 else pd.Timedelta(hours=1)
    bars = {
        "x": rows["start"],
        "offset": 0,
        "width": step / pd.Timedelta(milliseconds=1),
        "hovertemplate": "%{x}: %{y:,.0f}",
    }
    drawn.add_bar(**bars, y=rows["used"], name="Used", marker={"color": colour, "line_width": 0})
    is_out = rows["left_out"].notna().to_numpy()
    drawn.add_bar(
        **bars, y=rows["left_out"], showlegend=False, name="Left out", marker={"color": look.ASSUMED, "line_width": 0}
    )
    left_out = [(rows["start"][first], rows["start"][stop - 1] + step) for first, stop in runs(is_out)]
    shapes = [
        {
            "x0": start,
            "x1": max(end, start + step),
            "y0": 0,
            "y1": 1,
            "yref": "paper",
            "fillcolor": look.faded(shade, 0.25),
            "line": {"color": shade, "width": 1, "dash": dash},
            "name": name,
            "showlegend": n == 0,
        }
        for name, spans, shade, dash in (
            ("Left out", left_out, look.EXCLUDED, "solid"),
            ("Noted", flagged, look.FLAGGED, "dot"),
        )
        for n, (start, end) in enumerate(spans)
    ]
    return drawn.update_layout(shapes=shapes)


def as_read(counts: pd.DataFrame) -> Figure:
    """A file's counts by mode, all sites together, at the finest step that gives a few hundred bars."""
    first = counts["start"].min()
    last = counts["start"].max()
    steps = {"quarter hour": 15, "hour": 60, "day": 1440, "week": 10_080}
    shortest = max(counts["minutes"].min(), (last - first) / pd.Timedelta(minutes=400))
    step = next((name for name, minutes in steps.items() if minutes >= shortest), "week")
    drawn = figure(
        220, {"type": "date"}, {"title": f"People each {step}"}, barmode="stack", bargap=0.1, showlegend=True
    )
    totals = (
        counts["count"].groupby([counts["mode"], counts["start"].dt.floor(f"{steps[step]}min")], observed=True).sum()
    )
    for mode in totals.index.unique("mode"):
        marker = {"color": look.MODE_COLOURS[mode], "line_width": 0}
        mode_totals = totals[mode]
        drawn.add_bar(
            x=mode_totals.index, y=mode_totals, name=wording(mode), marker=marker, offset=0, width=54_000 * steps[step]
        )
    return drawn
