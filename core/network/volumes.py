"""The quick half of the work: routed streets calibrated to counts. The command and the page both read from here."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ..base import Floats, InputError, Ints, listed, quoted
from ..methods import Z
from ..project import SnapRecord
from ..readers import limits
from . import accuracy, miles, model, next_sites, sampling
from .counted import Corrections
from .routed import Routed
from .rules import CLASSES
from .snapping import FARTHEST_METRES, JUNCTION_METRES, Snap
from .streets import METRES_PER_MILE, Streets

FIGURES = ["aadt", "low", "high"]
CREDIT = "© OpenStreetMap contributors, Open Database License (openstreetmap.org/copyright)"
UNTESTED = "Walking volumes have been tested on no published counts, only on your own sites."
MOVED = "It has moved since you corrected its snap, so it was snapped afresh."
NONE = "none"
MOST_NOTES = 8


def _corrected(routed: Routed, position: Floats, correction: SnapRecord | None) -> Snap | None:
    """The snap that the user chose, or None where there is none or the site has moved since."""
    if correction is None:
        return None
    if correction["kind"] == NONE:
        return Snap(label="You left it out.")
    flat = routed.network.streets.flat
    if "site_was_at" in correction and math.dist(flat(correction["site_was_at"])[0], position) > JUNCTION_METRES:
        return None
    chosen = flat([correction["longitude"], correction["latitude"]])[0]
    snap = routed.snapper.snap(chosen, correction["kind"], is_exact=True)
    # Only what is within reach of a site can be chosen, so this shows a move even without the site's old position.
    return snap if routed.snapper.reaches(snap, position) else None


def _snapped(routed: Routed, points: pd.DataFrame, corrections: Corrections) -> list[Snap]:
    snaps, positions = [], routed.network.streets.flat(points[["longitude", "latitude"]])
    for row, position in zip(points.to_dict("records"), positions, strict=True):
        snap = _corrected(routed, position, corrections.get(row["site"]))
        if snap is None:
            snap = routed.snapper.snap(position, row["kind"], row["street"], name=row["name"])
            snap = replace(snap, has_moved=row["site"] in corrections)
        snaps.append(snap)
    return snaps


def snap_sites(routed: Routed, sites: pd.DataFrame, corrections: Corrections) -> list[Snap]:
    """A snap for each site. One that cannot be used has no segments."""
    if len(sites) > limits.STREET_SITES:
        raise InputError(f"There are more than the limit of {limits.STREET_SITES:,} sites. Model a smaller area.")
    snaps = _snapped(routed, sites, corrections)
    snaps = [Snap(label="It has no volume.") if np.isnan(v) else s for s, v in zip(snaps, sites["aadt"], strict=True)]
    used = {site for site, snap in zip(sites["site"], snaps, strict=True) if snap}
    within = Snap(label="It is a leg of an intersection that is used.")
    return [within if parent in used else snap for parent, snap in zip(sites["parent"], snaps, strict=True)]


def on_foot_only(streets: Streets, sites: pd.DataFrame) -> list[str]:
    """The names of the sites that have a way for walking beside them, and none for cycling."""
    points, segments = shapely.points(streets.flat(sites[["longitude", "latitude"]])), streets.segments
    point, segment = shapely.STRtree(segments["shape"].to_numpy()).query(points, "dwithin", 2 * JUNCTION_METRES)
    may_cycle = segments[["bicycle_forward", "bicycle_back"]].lt(np.inf).any(axis=1).to_numpy()
    return list(sites["name"].iloc[np.setdiff1d(point, point[may_cycle[segment]])])


def _described(routed: Routed, points: pd.DataFrame, snaps: list[Snap]) -> pd.DataFrame:
    network, notes = routed.network, []
    for snap in snaps:
        remarks = {
            snap.label: not snap,
            MOVED: snap.has_moved,
            "Its street is cut off from the rest.": network.is_fragment[snap.segments].any(),
        }
        notes.append(" ".join(remark for remark, applies in remarks.items() if applies))
    longitude, latitude = network.streets.degrees([snap.point for snap in snaps]).T
    apart = np.hypot(*(network.streets.flat(points[["longitude", "latitude"]]) - [snap.point for snap in snaps]).T)
    return points[["site", "name", "latitude", "longitude"]].assign(
        kind=[snap.kind for snap in snaps],
        snapped_to=[snap.label if snap else "" for snap in snaps],
        metres_away=np.where(np.isnan(apart), [snap.metres for snap in snaps], apart),
        snap_latitude=latitude,
        snap_longitude=longitude,
        note=notes,
    )


class Volumes:
    """The volume on every street, fitted to the `sites` that `counted` gives.

    Miles travelled are for `area`, a GeoJSON geometry, or else for all the streets.
    """

    def __init__(
        self,
        routed: Routed,
        sites: pd.DataFrame,
        corrections: Corrections | None = None,
        area: dict[str, Any] | None = None,
    ) -> None:
        self.routed, self.network, self.area = routed, routed.network, area
        self._given, self._corrections = sites.reset_index(drop=True), corrections or {}
        self.snaps = snap_sites(routed, self._given, self._corrections)
        self._is_used = np.array([bool(snap) for snap in self.snaps], bool)
        self._used = [snap for snap in self.snaps if snap]
        if not self._used:
            first = f" {quoted(sites['name'].iloc[0])}: {self.snaps[0].label}" if len(sites) else ""
            raise InputError(
                f"No counted site is within {FARTHEST_METRES} m of these streets.{first} "
                "Check the sites' coordinates, and that the streets cover them."
            )
        self._figures = self._given.loc[self._is_used, FIGURES].to_numpy(float)
        self._counts, low, high = self._figures.T
        # A count without a range has at least the chance of a day's tally.
        variances = ((np.log1p(high) - np.log1p(low)) / (2 * Z)) ** 2
        alike = self._given["shared"].to_numpy(float)[self._is_used] if "shared" in sites else 0.0
        self._variances = np.where(np.isnan(variances), 1 / (self._counts + 1), variances * (1 - alike))
        shared = float(np.sqrt(np.nan_to_num(variances) * alike).mean())
        self.model = model.Model(routed.prior, self._used, self._counts, self._variances, shared)

    @cached_property
    def _counted(self) -> Floats:
        """Each count with its own range or, if it came without, that of a count's noise."""
        noise = model.figures(np.log1p(self._counts), self.model.reach(model.NOISE_SD**2 + self._variances))
        return np.where(np.isnan(self._figures), noise, self._figures)

    @cached_property
    def _flows(self) -> Floats:
        """One flow for each segment, as the guidebook has."""
        return np.asarray(self.routed.flows.mean(axis=1))

    @cached_property
    def _site_flows(self) -> Floats:
        return np.array([snap.share * self._flows[snap.segments].sum() for snap in self._used])

    @cached_property
    def sites(self) -> pd.DataFrame:
        """Each site's count, its snap, and what each method gives there when it is left out."""
        table = _described(self.routed, self._given, self.snaps)
        table[FIGURES] = self._given[FIGURES].astype(float)
        table.loc[self._is_used, FIGURES] = self._counted
        table["is_corrected"] = table["site"].isin(self._corrections) & ~np.array(
            [snap.has_moved for snap in self.snaps]
        )
        table[["model", "model_low", "model_high", "median", "proportion"]] = np.nan
        if len(self._used) >= accuracy.FEWEST_TO_TEST:
            table.loc[self._is_used, ["model", "model_low", "model_high"]] = self.model.left_out()
            for method, answers in accuracy.simpler_answers(self._counts, self._site_flows).items():
                table.loc[self._is_used, method] = answers
        return table[["site", *FIGURES, *table.columns.drop(["site", *FIGURES, "note"]), "note"]]

    @cached_property
    def errors(self) -> pd.DataFrame:
        return accuracy.table(self.sites[self._is_used])

    @cached_property
    def objection(self) -> str:
        """Why no street has a modelled volume, if none has."""
        return accuracy.objection(self.errors, len(self._used))

    @cached_property
    def _is_cut_off(self) -> Any:
        """Whether each segment is on a piece of the network that is tiny or has no count, and so cannot be modelled."""
        pieces = self.network.pieces
        return self.network.is_fragment | ~np.isin(pieces, [pieces[snap.segments[0]] for snap in self._used])

    @cached_property
    def _sampling(self) -> sampling.Sampling:
        return sampling.judge(self.network, self.routed.prior.mean, self._used, self._is_inside & ~self._is_cut_off)

    def _withheld(self, segments: Ints) -> str:
        """Why the place made of these segments has no modelled volume, if it has none."""
        if self.objection:
            return self.objection
        return miles.CUT_OFF if self._is_cut_off[segments].any() else ""

    @property
    def notes(self) -> list[str]:
        """The notes about the sites that are not used as given."""
        remarked = self.sites[self.sites["note"] != ""]
        notes = [
            f"{'Used' if is_used else 'Not used'}: {listed(map(quoted, remarked_sites['name']))}. {note}"
            for (is_used, note), remarked_sites in remarked.groupby([remarked["kind"] != "", "note"], sort=False)
        ]
        if len(notes) > MOST_NOTES:
            notes[MOST_NOTES:] = [f"The table of sites has {len(notes) - MOST_NOTES:,} more such notes."]
        if self.network.mode == "pedestrian":
            notes.append(UNTESTED)
        return notes

    def at(self, points: pd.DataFrame) -> pd.DataFrame:
        """A screenline's volume or a junction's total entering, at each point. A counted site gives its count."""
        snaps = _snapped(self.routed, points, self._corrections)
        reasons = [self._withheld(snap.segments) if snap else snap.label for snap in snaps]
        figures, basis = np.full((len(snaps), 3), np.nan), ["" if reason else "modelled" for reason in reasons]
        if answered := [row for row, reason in enumerate(reasons) if not reason]:
            figures[answered] = self.model.at([snaps[row] for row in answered])
            figures[[row for row in answered if self._sampling.is_overstated[snaps[row].segments].all()], 1] = 0
        counted = zip(self._given["site"][self._is_used], self._used, self._counted, strict=True)
        known = {(site, snap.kind, *snap.segments): figure for site, snap, figure in counted}
        for row, (site, snap) in enumerate(zip(points["site"], snaps, strict=True)):
            if (key := (site, snap.kind, *snap.segments)) in known:
                figures[row], basis[row] = known[key], "counted"
        table = _described(self.routed, points, snaps).assign(basis=basis)
        table[FIGURES] = figures
        table["note"] = table["note"].where(table["basis"] != "", np.array(reasons, object))
        return table[["site", *FIGURES, "basis", "kind", "snapped_to", "metres_away", "note"]]

    @cached_property
    def _everywhere(self) -> tuple[Floats, Any]:
        """Each segment's figures, and whether they are a screenline's count. Two halves of a road share theirs."""
        figures = self.model.everywhere()
        totals = np.zeros_like(figures)
        times = np.zeros(len(figures))
        for snap, counted in zip(self._used, self._counted, strict=True):
            if snap.kind == "screenline":
                shares = (figures[snap.segments, 0] + 1) / (figures[snap.segments, 0] + 1).sum()
                totals[snap.segments] += np.outer(shares, counted)
                times[snap.segments] += 1
        figures[times > 0] = totals[times > 0] / times[times > 0, None]
        return figures, times > 0

    @cached_property
    def _published(self) -> Floats:
        """The figures that the counts bear out. A range reaches zero where only busier streets were counted."""
        figures, is_counted = self._everywhere
        figures = figures.copy()
        figures[self._sampling.is_overstated & ~is_counted, 1] = 0
        figures[(self._is_cut_off | bool(self.objection)) & ~is_counted] = np.nan
        return figures

    @cached_property
    def _is_inside(self) -> Any:
        if self.area is None:
            return np.ones(len(self.network.metres), bool)
        middles = self.network.streets.degrees(self.network.middles)
        return shapely.contains_xy(shapely.geometry.shape(self.area), *middles.T)

    @cached_property
    def segments(self) -> pd.DataFrame:
        """Every street and path, with its line in longitude and latitude. One without a volume has no `basis`."""
        network, figures, is_counted = self.network, self._published, self._everywhere[1]
        has_figure = ~np.isnan(figures[:, 0])
        proportion = self._counts.sum() / (self._site_flows.sum() or np.nan)
        table = network.segments[["segment", "name", "road_class", "bikeway"]].assign(mode=network.mode)
        table[FIGURES] = figures
        return table.assign(
            basis=np.select([is_counted, has_figure], ["counted", "modelled"], ""),
            miles=network.metres / METRES_PER_MILE,
            in_area=self._is_inside,
            cut_off=self._is_cut_off,
            by_proportion=np.where(has_figure & ~self._is_cut_off, self._flows * proportion, np.nan),
            geometry=shapely.transform(network.shapes, network.streets.degrees),
        ).iloc[np.flatnonzero(network.has_volume)]

    def nearest(self, longitude: float, latitude: float) -> dict[Any, Any] | None:
        """The row of `segments` at a position, if a street is near."""
        snap = self.routed.snapper.snap(self.network.streets.flat([longitude, latitude])[0], "screenline", "", True)
        return self.segments.loc[snap.segments[:1]].to_dict("records")[0] if snap else None

    @cached_property
    def miles(self) -> pd.DataFrame:
        if not (self._is_inside & self.network.has_volume).any():
            raise InputError("No street lies inside the study area. Remove its outline, or give streets that cover it.")
        faults = dict.fromkeys(CLASSES, self.objection) if self.objection else self._sampling.faults
        figures, is_inside, is_cut_off = self._everywhere[0], self._is_inside, self._is_cut_off
        return miles.table(self.network, self.model, figures, is_inside, is_cut_off, self._used, self._counts, faults)

    @cached_property
    def next_sites(self) -> pd.DataFrame:
        network, (figures, is_counted) = self.network, self._everywhere
        travelled = figures[:, 0] * network.metres * network.has_volume * self._is_inside
        picks = next_sites.best(self.model, travelled, ~is_counted & ~network.is_fragment)
        rows = [segment for segment, _ in picks]
        table = network.segments.loc[rows, ["name", "road_class"]].reset_index(drop=True)
        table.insert(0, "rank", table.index + 1)
        table[["longitude", "latitude"]] = network.streets.degrees(network.middles[rows])
        table[FIGURES] = self._published[rows]
        return table.assign(doubt_removed=[gain for _, gain in picks])
