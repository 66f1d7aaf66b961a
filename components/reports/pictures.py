"""Charts for print. Matplotlib needs no browser, as Plotly's export would."""

import io
import math
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import font_source_sans_pro
import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib import font_manager, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from core.base import MONTHS, clock, wording
from core.methods import Range

from ..format import look
from ..format.escaping import printable
from ..format.plots import Plot
from ..maps.backdrop import Backdrop

FONTS = Path(font_source_sans_pro.font_directory)
WIDTH = 6.7  # inches, between a page's margins
KM_IN_A_DEGREE = 111.2
NAMED_ON_MAP = 20
MARKERS = {"commute": "s", "mixed": "D", "non-commute": "^", "unknown": "o"}

font_manager.fontManager.addfont(FONTS / "SourceSansPro-Regular.ttf")
mpl.rcParams.update(
    {
        "font.family": ["Source Sans Pro", "DejaVu Sans"],
        "font.size": 9.5,
        "text.parse_math": False,
        "svg.fonttype": "none",  # so that Typst sets a chart's words, with every glyph that it has for the text
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.edgecolor": "#999999",
        "legend.frameon": False,
    }
)
warnings.filterwarnings("ignore", "Glyph .* missing from font")


def _axes(height: float) -> tuple[Figure, Axes]:
    drawn = Figure((WIDTH, height), layout="constrained")
    return drawn, drawn.subplots()


def as_svg(drawn: Figure) -> bytes:
    file = io.StringIO()
    drawn.savefig(file, format="svg")
    return printable(file.getvalue()).encode()


def with_title(drawn: Figure, title: str) -> Figure:
    """The picture, made taller to hold a title."""
    lines = textwrap.wrap(title, 85)
    before = drawn.get_figheight()
    after = before + 0.2 * max(len(lines), 2)
    drawn.set_figheight(after)
    drawn.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=11.5)
    if drawn.get_layout_engine() is None:  # fixed margins are shares of the height
        margins = drawn.subplotpars
        drawn.subplots_adjust(bottom=margins.bottom * before / after, top=margins.top * before / after)
    return drawn


def ranked(figures: pd.DataFrame, mode: str) -> Figure:
    drawn, axes = _axes(0.8 + 0.23 * len(figures))
    rows = np.arange(len(figures))
    is_measured = (figures["method"] == "measured").to_numpy()
    for label, is_kind, alpha in (("Measured", is_measured, 1), ("Estimated, with its range", ~is_measured, 0.45)):
        if is_kind.any():
            axes.barh(
                rows[is_kind], figures["aadt"][is_kind], 0.7, color=look.MODE_COLOURS[mode], alpha=alpha, label=label
            )
    axes.hlines(rows, figures["low"], figures["high"], color="#444444", linewidth=1)
    for row, figure in enumerate(map(Range, figures["aadt"], figures["low"], figures["high"])):
        axes.annotate(look.middle(figure), (figure.high, row), (4, 0), textcoords="offset points", va="center")
    axes.set_yticks(rows, [look.shortened(name, 44) for name in figures["name"]])
    axes.set(
        ylim=(len(figures) - 0.4, -0.6),
        xlim=(0, 1.12 * max(figures["high"].max(), 1)),
        xlabel="Trips on an average day",
    )
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.tick_params(left=False)
    drawn.legend(loc="outside upper right", ncols=2)
    return drawn


def site_map(
    figures: pd.DataFrame,
    area: Mapping[str, Any] | None,
    behind: Backdrop,
    size: tuple[float, float] = (WIDTH, 4.6),
    most_named: int = NAMED_ON_MAP,
) -> Figure:
    """A map of the sites, numbered by rank, with a key.

    Streets and towns stand in for a base map, which would need the internet.
    """
    squash = math.cos(math.radians(figures["latitude"].mean()))
    x, y = figures["longitude"] * squash * KM_IN_A_DEGREE, figures["latitude"] * KM_IN_A_DEGREE
    drawn, axes = _axes(size[1])
    drawn.set_figwidth(size[0])
    if area:
        for ring in _rings(area["coordinates"]):
            axes.plot(ring[:, 0] * squash * KM_IN_A_DEGREE, ring[:, 1] * KM_IN_A_DEGREE, color="#999999", linewidth=0.8)
    full = 420 if len(figures) < 60 else 90
    areas = (full * figures["aadt"] / max(figures["aadt"].max(), 1)).clip(lower=full / 16)
    has_patterns = (figures["pattern"] != "unknown").any()
    for pattern, marker in MARKERS.items():
        if (is_pattern := figures["pattern"] == pattern).any():
            axes.scatter(
                x[is_pattern],
                y[is_pattern],
                areas[is_pattern],
                look.PATTERN_COLOURS[pattern] if has_patterns else look.MODE_COLOURS[figures["mode"].iloc[0]],
                marker=marker,
                alpha=0.75,
                edgecolors="#333333",
                linewidths=0.4,
                label=f"{wording(pattern)} pattern",
            )
    halo = [patheffects.withStroke(linewidth=2, foreground="white")]
    named = figures.head(most_named)
    for rank in named.index:
        axes.text(x[rank], y[rank], str(rank + 1), ha="center", va="center_baseline", fontsize=8, path_effects=halo)
    axes.update_datalim([(x.mean() - 0.1, y.mean() - 0.1), (x.mean() + 0.1, y.mean() + 0.1)])
    axes.margins(0.14)
    axes.set_aspect("equal", "datalim")
    axes.set(xticks=[], yticks=[], facecolor="#f4f6f7")
    axes.spines[:].set_visible(False)
    key = [f"{rank + 1}  {look.shortened(name, 28)}" for rank, name in zip(named.index, named["name"], strict=True)]
    axes.text(1.02, 1, "\n".join(key), transform=axes.transAxes, va="top", fontsize=8.5, linespacing=1.5)
    if has_patterns:
        legend = drawn.legend(loc="outside lower left", ncols=4)
        for handle in filter(None, legend.legend_handles):
            handle.set(sizes=[50])
    drawn.draw_without_rendering()
    (left, right) = axes.get_xlim()
    (bottom, top) = axes.get_ylim()
    to_km = np.array([squash, 1]) * KM_IN_A_DEGREE
    streets = LineCollection(
        [street[:, ::-1] * to_km for street in behind.streets], colors="#b9c0c7", linewidths=0.6, zorder=0
    )
    axes.add_collection(streets, autolim=False)
    _name_towns(axes, np.column_stack([x, y]), {town.name: town.position[::-1] * to_km for town in behind.towns})
    axes.text(0.99, 0.01, behind.credit, transform=axes.transAxes, ha="right", fontsize=6.5)
    bar = 10 ** math.floor(math.log10((right - left) / 4))
    start, level = left + 0.03 * (right - left), bottom + 0.04 * (top - bottom)
    axes.plot([start, start + bar], [level, level], color="#333333", scalex=False, scaley=False)
    axes.annotate(
        f"{bar:g} km" if bar >= 1 else f"{1000 * bar:g} m", (start, level), (0, 3), textcoords="offset points"
    )
    axes.text(0.985, 0.97, "↑ North", transform=axes.transAxes, ha="right", va="top")
    return drawn


def _name_towns(axes: Axes, sites: np.ndarray, positions: Mapping[str, np.ndarray]) -> None:
    """Write the towns' names on a map, the largest first, each where it has room."""
    taken = [text.get_window_extent() for text in axes.texts]
    taken += [Bbox([site - 8, site + 8]) for site in axes.transData.transform(sites[:300])]
    for name, (x, y) in positions.items():
        label = axes.text(x, y, name.upper(), ha="center", va="bottom", fontsize=8.5, color="#66707c", zorder=0.5)
        box = label.get_window_extent().padded(3)
        if box.count_overlaps(taken) or not all(axes.bbox.contains(*corner) for corner in box.corners()):
            label.remove()
        else:
            taken.append(box)


def _rings(coordinates: list[Any]) -> list[np.ndarray]:
    if not coordinates or isinstance(coordinates[0][0], int | float):
        return [np.array(coordinates)] if coordinates else []
    return [ring for part in coordinates for ring in _rings(part)]


def counter_profile(shares: pd.DataFrame, months: pd.Series, mode: str) -> Figure:
    """A picture of a counter's day beside its year. A counter of whole days has only the year."""
    drawn = Figure((WIDTH, 1.9))
    colour = look.MODE_COLOURS[mode]
    has_hours = bool(shares["weekday"].notna().any())
    # A report has dozens of these, and fixed margins take half the time of those that Matplotlib works out.
    drawn.subplots_adjust(left=0.11, right=0.99, bottom=0.14, top=0.96, wspace=0.3)
    *day, year = drawn.subplots(1, 1 + has_hours, squeeze=False)[0]
    for axes in day:
        for column, line in (("weekday", "-"), ("weekend", ":")):
            axes.plot(shares["hour"] + 0.5, shares[column], line, color=colour, label=column.capitalize())
        axes.set_xticks(range(0, 25, 6), [clock(60 * hour) for hour in range(0, 25, 6)])
        axes.set(ylabel="Share of the day", ylim=(0, 1.3 * shares[["weekday", "weekend"]].max().max()))
        axes.yaxis.set_major_formatter(ticker.PercentFormatter(1))
        axes.legend(loc="upper left", ncols=2, borderaxespad=0)
    year.bar(range(12), months, color=colour)
    year.set_xticks(range(12), [name[: 1 if has_hours else 3] for name in MONTHS])
    year.set(ylabel="Trips a day", xlim=(-0.7, 11.7))
    year.yaxis.set_major_formatter("{x:,g}")
    return drawn


def bars(values: pd.Series, labels: list[str], colour: str, unit: str) -> Figure:
    drawn, axes = _axes(0.55 + 0.25 * len(values))
    axes.bar_label(axes.barh(range(len(values)), values, 0.7, color=colour), labels, padding=4)
    axes.set_yticks(range(len(values)), [look.shortened(str(name), 44) for name in values.index])
    axes.set(ylim=(len(values) - 0.4, -0.6), xlim=(0, 1.25 * max(values.max(), 1)), xlabel=unit)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.tick_params(left=False)
    return drawn


def of_plot(plot: Plot, height: float = 2.8) -> Figure:
    rows = plot.rows
    x = np.arange(len(plot.rows))
    if plot.kind == "bars":
        drawn, axes = _axes(0.7 + 0.25 * len(rows))
        axes.barh(x, rows[plot.series[0]], 0.7, color=plot.colour, alpha=0.6)
        ends = rows["high" if plot.has_range else plot.series[0]]
        if plot.has_range:
            axes.hlines(x, rows["low"], ends, color="#444444", linewidth=1)
        for row, end, text in zip(x, ends, plot.texts, strict=True):
            axes.annotate(text, (end, row), (4, 0), textcoords="offset points", va="center")
        axes.set_yticks(x, [look.shortened(label, 44) for label in plot.labels])
        axes.set(ylim=(len(rows) - 0.4, -0.6), xlim=(0, 1.15 * max(ends.max(), 1e-9)), xlabel=plot.unit)
        axes.xaxis.set_major_formatter(lambda value, _: plot.write(value))
        axes.tick_params(left=False)
        return drawn
    drawn, axes = _axes(height)
    for n, name in enumerate(plot.series):
        known = rows[name].notna().to_numpy() | (not plot.joins_gaps)
        style = {"color": look.ASSUMED, "linestyle": "--"} if n else {"color": plot.colour, "linewidth": 2}
        axes.plot(x[known], rows[name][known], marker="o" if len(rows) < 24 else "", markersize=4, label=name, **style)
        if plot.has_range and not n:
            axes.fill_between(
                x[known],
                rows["low"][known],
                rows["high"][known],
                color=plot.colour,
                alpha=0.18,
                linewidth=0,
                label="Range",
            )
    if plot.marked:
        axes.axvline(plot.labels.index(plot.marked[0]), color="#444444", linewidth=0.8, label=plot.marked[1])
    axes.set_xticks(plot.named_labels(10), [plot.labels[n] for n in plot.named_labels(10)])
    axes.set_yticks(plot.ticks, list(map(plot.write, plot.ticks)))
    axes.set(ylabel=plot.unit, ylim=(0, plot.ticks[-1]))
    axes.grid(axis="y", color="#e2e6e9")
    drawn.legend(loc="outside upper right", ncols=4)
    return drawn
