"""Findings as HTML: the templates in `web`, and what they need to draw a chart or a map. Jinja escapes all text."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from xstatic.pkg import leaflet

from core.base import Floats, runs
from core.methods import Range

from ..format import look
from ..format.plots import Plot
from ..maps import backdrop, site_map
from .blocks import column_heading, written
from .story import Slide
from .subject import Subject

WEB = Path(__file__).with_name("web")
SIDE = 1000  # of the square that a chart is drawn in, before it is stretched
MOST_DOTS = 20


def _through(x: Floats, y: Floats) -> str:
    return "M" + " ".join(f"{across:.0f} {up:.0f}" for across, up in zip(x, y, strict=True))


def paths(plot: Plot) -> Iterator[tuple[str, str]]:
    """The class and the outline of each SVG path."""
    step = SIDE / len(plot.rows)
    x = step * (np.arange(len(plot.rows)) + 0.5)
    y = {name: SIDE * (1 - plot.rows[name].to_numpy(float) / plot.ticks[-1]) for name in plot.rows.columns[1:]}
    yield "grid", "".join(f"M0 {SIDE * tick / plot.ticks[-1]:.0f}H{SIDE}" for tick in plot.ticks)
    for n, name in reversed(list(enumerate(plot.series))):
        known = np.flatnonzero(np.isfinite(y[name]))
        if plot.kind == "columns":
            half = min(0.38 * step, 90)
            yield (
                "column",
                "".join(f"M{x[at] - half:.0f} {SIDE}V{y[name][at]:.0f}h{2 * half:.0f}V{SIDE}" for at in known),
            )
            yield (
                "whisker",
                "".join(f"M{x[at]:.0f} {y['low'][at]:.0f}V{y['high'][at]:.0f}" for at in known if plot.has_range),
            )
            continue
        stretches = [known] if plot.joins_gaps else [np.arange(*run) for run in runs(np.isfinite(y[name]))]
        if plot.has_range and not n:
            yield (
                "band",
                "".join(
                    _through(np.r_[x[at], x[at][::-1]], np.r_[y["low"][at], y["high"][at][::-1]]) for at in stretches
                ),
            )
        yield "dashed" if n else "line", "".join(_through(x[at], y[name][at]) for at in stretches)
        if not n and len(known) <= MOST_DOTS:
            yield "dots", "".join(f"M{x[at]:.0f} {y[name][at]:.0f}h0" for at in known)


@cache
def template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.globals.update(
        paths=paths, written=written, heading=column_heading, part="{:.1%}".format, unbroken=look.unbroken
    )
    return environment.get_template(name)


def _joined(*files: Path) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def styles(own: str) -> str:
    return _joined(Path(leaflet.BASE_DIR) / "leaflet.css", site_map.HERE / "map.css", WEB / "parts.css", WEB / own)


def scripts(*own: str) -> str:
    return _joined(
        Path(leaflet.BASE_DIR) / "leaflet.js",
        site_map.HERE / "arrange.js",
        WEB / "map.js",
        *(WEB / name for name in own),
    )


def map_data(subject: Subject, slides: Sequence[Slide], id_of: Callable[[str], str] = str) -> dict[str, dict[str, Any]]:
    """The data of each slide's map, by the slide's position. A click on a site gives its `id_of`."""
    (tiles, credit) = backdrop.tiles()
    maps = {}
    for n, (_, finding, _) in enumerate(slides):
        if finding.sites is not None:
            largest = finding.sites["aadt"].max()
            behind = subject.backdrop
            sites = [
                {
                    "id": id_of(row["site"]),
                    "name": row["name"],
                    "at": [round(row["latitude"], 5), round(row["longitude"], 5)],
                    "radius": round(site_map.radius_of(row["aadt"], largest, len(finding.sites)), 1),
                    "figure": look.about(Range(row["aadt"], row["low"], row["high"])),
                }
                for row in finding.sites.to_dict("records")
            ]
            maps[str(n)] = {
                "sites": sites,
                "colour": look.MODE_COLOURS[finding.mode],
                "tiles": tiles,
                "credit": credit,
                "streets": [street.tolist() for street in behind.streets],
                "streets_credit": behind.credit,
                "towns": [{"name": town.name, "at": list(map(float, town.position))} for town in behind.towns],
            }
    return maps
