"""When people travel: what was counted, against what the method assumes."""

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from core.base import MONTHS, WEEKDAYS, Flags, Floats, clock, written_date

from ..format import look
from ..format.escaping import for_chart
from . import figure

HOUR_AXIS = {
    "tickvals": list(range(0, 24, 4)),
    "ticktext": [clock(60 * hour) for hour in range(0, 24, 4)],
    "range": [-0.2, 24.2],
    "tickangle": 0,
}
# So that the dashed line shows over the bars.
BAR_OPACITY = 0.55
DASHES = ("solid", "dot", "dashdot", "longdash")


def _assumed(drawn: Figure, x: object, values: pd.Series) -> None:
    if values.notna().any():
        line = {"color": look.ASSUMED, "dash": "dash", "width": 3}
        drawn.add_scatter(x=x, y=values, name="Assumed", mode="lines", line=line, hovertemplate="%{y:,.0f}")


def hours(rows: pd.DataFrame, colour: str, top: float) -> Figure:
    """A chart of a day's hours, from the columns hour, counted and assumed. Any other columns are directions."""
    drawn = figure(x=HOUR_AXIS, y={"title": "Trips an hour", "range": [0, top]}, showlegend=True, bargap=0.12)
    x = rows["hour"] + 0.5
    ways = list(rows.columns.drop(["hour", "counted", "assumed"]))
    if rows["counted"].notna().any():
        labels = [f"{clock(60 * hour)} to {clock(60 * hour + 60)}" for hour in rows["hour"]]
        marker = {"color": colour, "opacity": 0.4 if ways else BAR_OPACITY}
        drawn.add_bar(
            x=x,
            y=rows["counted"],
            name="Counted",
            marker=marker,
            hovertext=labels,
            hovertemplate="%{hovertext}: %{y:,.0f}",
        )
    for way, dash in zip(ways, DASHES, strict=False):
        line = {"color": colour, "dash": dash}
        drawn.add_scatter(
            x=x,
            y=rows[way],
            name=for_chart(way),
            mode="lines+markers",
            marker_size=4,
            line=line,
            hovertemplate="%{y:,.0f}",
        )
    _assumed(drawn, x, rows["assumed"])
    return drawn


def levels(rows: pd.DataFrame, colour: str) -> Figure:
    """A chart of the days of the week or the months, from the columns period, counted, implied and assumed."""
    x = [name[:3] for name in rows["period"]]
    drawn = figure(
        x={"categoryarray": x, "type": "category"}, y={"title": "Trips a day"}, barmode="overlay", showlegend=True
    )
    for column, name, shape in (("counted", "Counted", ""), ("implied", "Scaled up from part days", "/")):
        if rows[column].notna().any():
            drawn.add_bar(
                x=x,
                y=rows[column],
                name=name,
                marker={"color": colour, "opacity": BAR_OPACITY, "pattern_shape": shape},
                hovertemplate="%{x}: %{y:,.0f}",
            )
    _assumed(drawn, x, rows["assumed"])
    return drawn


def years(rows: pd.DataFrame, colour: str, town: str) -> Figure:
    """A chart of the seasons, from the columns month and place, perhaps counters, and then NBPD's zones."""
    x = [name[:3] for name in rows["month"]]
    drawn = figure(360, y={"title": "Against the year's average", "tickformat": ".0%"}, showlegend=True, hovermode="x")
    hover = {"x": x, "hovertemplate": "%{y:.0%}"}
    drawn.add_scatter(y=rows["place"], name=for_chart(town), mode="lines", line={"color": colour, "width": 5}, **hover)
    if "counters" in rows:
        marker = {"color": look.FLAGGED, "size": 11, "symbol": "diamond"}
        drawn.add_scatter(y=rows["counters"], name="Your counters", mode="markers", marker=marker, **hover)
    for zone, dash in zip(rows.columns[-3:], DASHES[1:], strict=True):
        line = {"color": look.ASSUMED, "dash": dash, "width": 1.5}
        drawn.add_scatter(y=rows[zone], name=zone, mode="lines", line=line, **hover)
    return drawn


def calendar(rows: pd.DataFrame, colour: str) -> Figure:
    """A year of dates with their totals and hours counted. Part days are marked, not shaded."""
    dates = pd.DatetimeIndex(rows["date"])
    week = (np.arange(len(dates)) + dates[0].day_of_week) // 7
    weekday = dates.day_of_week
    firsts = week[dates.day == 8]
    drawn = figure(
        230,
        x={
            "tickvals": firsts + 0.7,
            "ticktext": [name[:3] for name in MONTHS],
            "showgrid": False,
            "zeroline": False,
            "range": [-0.5, week.max() + 0.5],
        },
        y={
            "tickvals": list(range(7)),
            "ticktext": [name[:3] for name in WEEKDAYS],
            "range": [6.5, -0.5],
            "showgrid": False,
            "zeroline": False,
        },
        showlegend=True,
    )
    cells = {"x": week, "y": weekday, "xgap": 2, "ygap": 2}
    drawn.add_heatmap(
        **cells,
        z=np.zeros(len(dates)),
        colorscale=[[0, "rgba(128,128,128,0.12)"], [1, "rgba(128,128,128,0.12)"]],
        showscale=False,
        hoverinfo="skip",
    )
    labels = pd.Series(
        [
            f"{written_date(date)}: {total:,.0f} in {hours:g} hours"
            for date, total, hours in zip(dates, rows["total"], rows["hours"], strict=True)
        ]
    )
    if rows["whole"].any():
        drawn.add_heatmap(
            **cells,
            z=rows["total"].where(rows["whole"]),
            zmin=0,
            colorscale=[[0, "#fdf6e3"], [0.6, colour], [1, "#1c2430"]],
            colorbar={"thickness": 10, "outlinewidth": 0},
            hovertext=labels,
            hoverinfo="text",
            hoverongaps=False,
        )
    is_part = ((rows["hours"] > 0) & ~rows["whole"]).to_numpy()
    if is_part.any():
        marker = {"color": colour, "symbol": "diamond", "size": 10}
        drawn.add_scatter(
            x=week[is_part],
            y=weekday[is_part],
            mode="markers",
            marker=marker,
            name="Part of the day counted",
            hovertext=labels[is_part],
            hoverinfo="text",
        )
    return drawn


def factors(rows: pd.DataFrame, colour: str) -> Figure:
    """A factor for each period, within the band from the lowest counter to the highest."""
    drawn = figure(x={"nticks": 12}, y={"title": "Factor"}, showlegend=True)
    band = {"x": rows["period"], "mode": "lines", "line": {"width": 0}, "hoverinfo": "skip"}
    drawn.add_scatter(**band, y=rows["lowest"], showlegend=False)
    drawn.add_scatter(
        **band, y=rows["highest"], fill="tonexty", fillcolor="rgba(128,128,128,0.25)", name="Lowest to highest counter"
    )
    drawn.add_scatter(
        x=rows["period"],
        y=rows["factor"],
        name="Group",
        mode="lines",
        line={"color": colour},
        hovertemplate="%{x}: %{y:.3f}",
    )
    return drawn


def where_it_sits(labels: list[str], values: Floats, is_counted: Flags, colour: str, ticks: slice) -> Figure:
    """A day's hours or a year's months, with those that were counted picked out."""
    axis = {"type": "category", "tickvals": labels[ticks], "tickangle": 0}
    drawn = figure(
        130, x=axis, y={"visible": False}, bargap=0.12, showlegend=False, margin={"l": 0, "r": 0, "t": 4, "b": 0}
    )
    colours = np.where(is_counted, colour, look.faded(look.ASSUMED, 0.35))
    return drawn.add_bar(x=labels, y=values, marker_color=colours, hovertemplate="%{x}: %{y:.0%}<extra></extra>")
