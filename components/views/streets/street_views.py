"""The parts of the Streets page."""

from functools import partial

import pandas as pd
import shapely
import streamlit as st
from streamlit_folium import st_folium

from core.base import listed, plural, rounded
from core.methods import Range
from core.network import CREDIT, Routed, Volumes, accuracy, miles

from ...format import look
from ...format.escaping import plain
from ...maps import flow_map
from ...reports import street_layers
from ...reports.blocks import percent
from .. import downloads, widgets

TRAVELLED = {"bicycle": "miles cycled", "pedestrian": "miles walked"}
LISTED = 500
EXPORTS = {"gpkg": "GeoPackage", "geojson": "GeoJSON"}


def _spans(rows: pd.DataFrame, middle: str, low: str = "low", high: str = "high") -> list[str]:
    figures = rows[[middle, low, high]].itertuples(index=False)
    return [look.about(Range(*figure)).removeprefix("about ") for figure in figures]


def answer(volumes: Volumes) -> None:
    rows = volumes.miles.set_index("road_class")
    if volumes.objection:
        st.info(plain(volumes.objection))
        return
    known = rows.dropna(subset="daily_miles")
    if known.empty:
        st.info("No class of road is counted well enough to give the miles travelled. The table below says why.")
    else:
        total = known.iloc[-1]
        classes = known.index.difference([miles.SOME, miles.ALL], sort=False)
        length = f"{total['street_miles']:,.{0 if total['street_miles'] > 10 else 1}f} miles"
        if miles.ALL in known.index:
            where = f"the study area's {length}" if volumes.area else f"these {length}"
            where += " of streets and paths"
        else:
            where = f"the {length} classed as {listed(classes, 9, last='or')}. The other classes need more counts."
        meaning = f"{TRAVELLED[volumes.network.mode]} on an average day, on {where}"
        widgets.headline(Range(total["daily_miles"], total["low"], total["high"]), meaning)
    model, median = volumes.errors["median_error"].iloc[:2]
    st.write(
        f"At your {plural(rows['sites'].iloc[-1], 'site')}, each left out in turn, the model is typically {model:.0%} "
        f"out. Guessing the median is {median:.0%} out."
    )


@st.fragment
def flows(volumes: Volumes) -> None:
    segments, is_osm = volumes.segments, volumes.network.streets.is_osm
    drawn = flow_map.flows(segments, volumes.sites, volumes.next_sites, volumes.area)
    with st.container(height=610, border=False):  # so that the page does not jump when the map arrives
        state = st_folium(drawn, "flow-map", 600, use_container_width=True, returned_objects=["last_clicked"])
    point = (state or {}).get("last_clicked")
    if point and (row := volumes.nearest(point["lng"], point["lat"])) is not None:
        figure = look.about(Range(row["aadt"], row["low"], row["high"]))
        trips = f"{look.TRIPS[row['mode']]} a day ({look.TERMS[row['mode']]})"
        said = f"{figure} {trips}, {row['basis']}." if row["basis"] else f"no volume. {miles.CUT_OFF * row['cut_off']}"
        st.markdown(f"**{plain(row['name'] or 'Unnamed')}**, {row['road_class']}: {said}")
    else:
        st.write("Click a street for its volume and range, or look it up under By street.")
    st.html(flow_map.legend(segments))
    notes = [f"Streets {CREDIT}."] if is_osm else []
    if len(segments) > flow_map.MOST_SEGMENTS:
        notes.append(f"Only the busiest {flow_map.MOST_SEGMENTS:,} of {len(segments):,} segments are drawn.")
    widgets.notes(notes)


def routes(routed: Routed) -> None:
    """Draw the modeled routes alone, for a project in which nothing is counted yet."""
    widgets.sentence(
        f"Where the model sends {look.TRIPS[routed.network.mode]}",
        "The wider the line, the more trips choose it. Add counts at ten or more sites to turn this into trips a day.",
    )
    st_folium(flow_map.routes(routed), "route-map", 600, use_container_width=True, returned_objects=[])
    credit = [f"Streets {CREDIT}."] if routed.network.streets.is_osm else []
    widgets.notes([*credit, *routed.notes])


def exports(volumes: Volumes, notes: list[str]) -> None:
    with st.container(horizontal=True):
        for kind, title in EXPORTS.items():
            make = partial(street_layers.as_bytes, volumes, kind, notes)
            downloads.button(f"Download as {title}", make, f"{volumes.network.mode}-volumes.{kind}")


def miles_travelled(volumes: Volumes) -> None:
    rows = volumes.miles
    shown = pd.DataFrame(
        {
            "road_class": rows["road_class"].str.capitalize(),
            "miles_of_street": rows["street_miles"],
            "modelled_miles_a_day": _spans(rows, "daily_miles"),
            "a_year": rows["annual_miles"],
            "sites": rows["sites"],
            "sample-based_miles_a_day": rows["sample_daily_miles"],
        }
    )
    formats = {"miles_of_street": "{:,.1f}".format, "a_year": rounded, "sample-based_miles_a_day": rounded}
    widgets.table(shown, "miles-travelled", formats, rows)
    method = (
        "The sample-based figure is each class's mean count times its miles. A junction counts in each of its classes."
    )
    lacking = rows.iloc[:-1].query("note != ''") if not volumes.objection else rows.iloc[:0]
    for note, of_note in lacking.groupby("note", sort=False):
        st.write(plain(f"No figure for {listed(of_note['road_class'], 9, last='or')}: {note}"))
    cut_off = rows["cut_off_miles"].iloc[-1]
    notes = [method]
    if cut_off >= 0.05:
        notes.append(f"Left out: {cut_off:,.1f} miles that are cut off from the rest.")
    widgets.notes(notes)


def by_street(volumes: Volumes) -> None:
    """The table behind the map, and the way to a street's volume without a mouse."""
    segments = volumes.segments.assign(name=volumes.segments["name"].replace("", "Unnamed"))
    name = st.selectbox("Street", sorted(set(segments["name"])), None, placeholder="All, or type a name", width=380)
    street_segments = segments if name is None else segments[segments["name"] == name]
    rows = _placed(street_segments.sort_values("aadt", ascending=False, kind="stable").head(LISTED))
    shown = rows[["name"]].assign(trips_a_day=_spans(rows, "aadt"))
    shown = shown.join(rows[["basis", "road_class", "bikeway", "miles"]])
    shown["middle"] = [f"{y:.5f}, {x:.5f}" for y, x in zip(rows["latitude"], rows["longitude"], strict=True)]
    rest = " The download has all." if len(street_segments) > LISTED else ""
    st.write(f"{plural(len(street_segments), 'segment')}, the busiest first.{rest}")
    widgets.table(shown, "street-volumes", {"miles": "{:.2f}".format}, partial(_placed, street_segments))


def _placed(segments: pd.DataFrame) -> pd.DataFrame:
    middles = shapely.line_interpolate_point(segments["geometry"].to_numpy(), 0.5, normalized=True)
    return segments.drop(columns="geometry").assign(latitude=shapely.get_y(middles), longitude=shapely.get_x(middles))


def errors(volumes: Volumes) -> None:
    if volumes.errors.empty:
        st.write(f"Leaving a site out takes at least {accuracy.FEWEST_TO_TEST} sites on the streets.")
        return
    st.write("Each site was left out in turn, and predicted from the others.")
    names = {"median_error": "typical_error", "r2": "R-squared of logs", "covered": "inside_the_range"}
    shown = volumes.errors.assign(method=volumes.errors["method"].map(accuracy.METHODS)).rename(columns=names)
    formats = {"typical_error": percent, "inside_the_range": percent, names["r2"]: "{:.2f}".format}
    widgets.table(shown, "street-errors", formats, volumes.errors)
    used = volumes.sites.dropna(subset="model")
    each = used[["name"]].assign(
        counted=used["aadt"].round(), predicted_without_it=_spans(used, "model", "model_low", "model_high")
    )
    widgets.table(each, "street-sites", full=volumes.sites)


def count_next(volumes: Volumes) -> None:
    rows = volumes.next_sites
    st.write("Numbered on the map. Each is the best place to count once those before it have been counted.")
    shown = rows[["rank", "name", "road_class"]].assign(
        name=rows["name"].replace("", "Unnamed"),
        trips_a_day=_spans(rows, "aadt"),
        doubt_removed=rows["doubt_removed"],
    )
    widgets.table(shown, "count-next-streets", {"doubt_removed": "{:.1%}".format}, rows)
    widgets.notes(
        ["Doubt removed is how far a count there would cut the model's variance, over all the miles travelled."]
    )
