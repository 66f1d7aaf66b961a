"""Counts in the layouts that BikePed Portal and WSDOT's estimation page take. Only the counts that are used go in."""

import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

import pandas as pd

from core.analysis import pattern_at
from core.base import OTHER, PATTERNS, InputError, listed, plural, quoted, wording

from ..format.escaping import as_csv
from .open_data import ONE_WAY, by_direction
from .subject import Subject

ROAD_CLASSES = (
    *("Interstate", "Principal Arterial - Other Freeways and Expressways", "Principal arterial - Other"),
    *(
        "Minor Arterial",
        "Major Collector",
        "Minor Collector",
        "Local",
        "Trail or Shared Use Path",
        "General Activity Count",
    ),
)
FACILITY_TYPES = (
    "bike lane",
    "roadway",
    "general activity count",
    "cycle track",
    "crosswalk",
    "path/trail",
    "sidewalk",
    "bus lane",
    "light rail",
    "other",
)
# What the Portal wants to know of each site, with the values that it allows.
ASKED: dict[str, tuple[str, ...]] = {
    "agency": (),
    "county": (),
    "functional_classification": ROAD_CLASSES,
    "facility_type": FACILITY_TYPES,
    "paved": ("true", "false"),
    "make": ("Eco-Counter", "TrafX", "Manual", "JAMAR", "RoadSys", "Other"),
}
FLOWS = (
    "bicycle",
    "pedestrian",
    "escooter",
    "equestrian",
    "off_road",
    "motor_vehicles",
    "personalmobilitydevice",
    "other",
)
LETTERS = {
    "northbound": "N",
    "southbound": "S",
    "eastbound": "E",
    "westbound": "W",
    "north": "N",
    "south": "S",
    "east": "E",
    "west": "W",
}
PEAK_HOURS = {7: 7, 8: 7, 16: 16, 17: 16}


def _plain(text: object) -> str:
    return re.sub(r"[\W_]", "", str(text).casefold())


def _used(subject: Subject) -> pd.DataFrame:
    """The counts that are used or that lack a direction. Legs would count their intersection's people again."""
    rows, worked_out = by_direction(subject), subject.analysis.counts.raw.sites
    legs = [site for site, details in worked_out.items() if "parent" in details]
    return rows[rows["status"].isin(["used", ONE_WAY]) & ~rows["site"].isin(legs)].astype(
        {"site": str, "mode": str, "direction": str}
    )


def _both_ways(subject: Subject, rows: pd.DataFrame, is_kept_apart: pd.Series | bool = False) -> pd.DataFrame:
    """The rows less those of one direction that would pass for both. A year that has no others is refused."""
    kept = rows[(rows["status"] != ONE_WAY) | is_kept_apart]
    counted, written = (set(zip(its["site"], its["start"].dt.year, strict=True)) for its in (rows, kept))
    if apart := sorted(counted - written):
        names = listed((f"{quoted(subject.analysis.sites.name(site))} in {year}" for site, year in apart), 5)
        raise InputError(
            f"This layout takes both directions together, and those at {names} were counted apart. Exclude them."
        )
    return kept


def _placed(subject: Subject, sites: list[str]) -> None:
    if lacking := [
        subject.analysis.sites.name(site) for site in sites if not subject.analysis.sites.places.of(site).position
    ]:
        raise InputError(
            f"This layout needs coordinates, which {listed(map(quoted, lacking), 5)} lack. Add a sites table."
        )


def known_at(subject: Subject, site: str, answers: Mapping[str, str]) -> dict[str, str]:
    """From the site's own columns, or else from the answers for the whole project. What is not known is left out."""
    details = subject.analysis.sites.details.get(site, {})
    columns = {_plain(name.removeprefix(OTHER)): value for name, value in details.items()}
    implied = {
        "agency": subject.agency,
        "functional_classification": details.get("road_class"),
        "facility_type": details.get("bikeway"),
        "make": "Manual" if site in subject.counted_by_hand else "",
    }
    known = {}
    for name, allowed in ASKED.items():
        told = filter(None, (columns.get(_plain(name)), implied.get(name), answers.get(name)))
        spelt = {_plain(value): value for value in allowed} | {"yes": "true", "no": "false"} if allowed else None
        values = (str(value).strip() if spelt is None else spelt.get(_plain(value)) for value in told)
        if value := next((value for value in values if value and (not allowed or value in allowed)), None):
            known[name] = value
    return known


def unknown(subject: Subject, answers: Mapping[str, str]) -> list[str]:
    sites = dict.fromkeys(key[0] for key in subject.analysis.keys)
    known = [known_at(subject, site, answers) for site in sites]
    return [name for name in ASKED if any(name not in site for site in known)]


def _stamps(times: pd.Series) -> pd.Series:
    offsets = times.dt.strftime("%z")
    if (offsets.str[3:] != "00").any():
        raise InputError("BikePed Portal takes only time zones that are whole hours from UTC.")
    return pd.Series(times.dt.strftime("%Y-%m-%d %H:%M:%S") + offsets.str[:3])


def _in_zone(flow: pd.DataFrame, zone: str | None) -> pd.DataFrame:
    """Start, end and count. What a counter logged in the hour that the clocks skip goes with the next hour."""

    def placed(times: pd.Series) -> pd.Series:
        is_summer_time = ~flow["repeat"].to_numpy()
        return pd.Series(times.dt.tz_localize(zone, ambiguous=is_summer_time, nonexistent=pd.Timedelta(hours=1)))

    starts, lengths = placed(flow["start"]), pd.to_timedelta(flow["minutes"], "min")
    # A day ends at midnight, however many hours it had.
    ends = (starts + lengths).where(flow["minutes"] <= 60, placed(flow["start"] + lengths))
    return flow.assign(start=starts, end=ends).groupby(["start", "end"], as_index=False)[["count"]].sum()


def _metadata(
    subject: Subject, site: str, mode: str, direction: str, known: dict[str, str], starts: pd.Series, ends: pd.Series
) -> dict[str, Any]:
    """In the order and the spelling of the Portal's template."""
    place, name = subject.analysis.sites.places.of(site), subject.analysis.sites.name(site)
    assert place.town
    assert place.position
    modes, is_manual = ("bicycle", "pedestrian") if mode == "combined" else (mode,), known["make"] == "Manual"
    detector = dict.fromkeys(["description", "short_name", "serial_num"], "Manual count" if is_manual else name)
    return {
        "segment_areas.segment_name": name,
        "segment_areas.start_time": starts.iloc[0],
        "segment_areas.county": known["county"],
        "segment.areas.state": place.town.region or place.town.country,
        "segment_areas.city": place.town.name,
        "segment_areas.functional_classification": known["functional_classification"],
        "segment_area.route_sign_number": 0,
        "segment_areas.org_name": known["agency"],
        "facilities.facility_type": known["facility_type"],
        "facilities.description": name,
        "facilities.paved": known["paved"],
        "flows.directions": direction,
        **{f"flows.{flow}": str(flow in modes).lower() for flow in FLOWS},
        "detectors.jurisdiction": known["agency"],
        "detectors.org_name": known["agency"],
        **{f"detectors.{field}": text for field, text in detector.items()},
        "detectors.make": known["make"],
        "detectors.model": "Manual count" if is_manual else known["make"],
        "detectors.automated": str(not is_manual).lower(),
        "flow_detectors.latitude": place.position[0],
        "flow_detectors.longitude": place.position[1],
        "flow_detectors.start_date": starts.iloc[0],
        "flow_detectors.end_date": ends.iloc[-1],
    }


def as_portal(subject: Subject, answers: Mapping[str, str]) -> bytes:
    """A zip of the metadata file and the data file. Directions other than the four of the compass are pooled."""
    rows = _used(subject)
    if rows.empty:
        raise InputError("There are no counts to write. Add some, or answer the checks' questions.")
    _placed(subject, list(rows["site"].unique()))
    if lacking := unknown(subject, answers):
        ways = [f"{name} ({listed(ASKED[name], 10, 'or') or 'any text'})" for name in lacking]
        raise InputError(
            f"BikePed Portal needs to know {listed(ways, 6)}. "
            'Give each as a column of the sites table, or for all sites with --tell "NAME=VALUE".'
        )
    letters = rows["direction"].map(LETTERS)
    rows["direction"] = letters.where(
        letters.notna().groupby([rows["site"], rows["mode"]]).transform("all"), "undefined"
    )
    rows = _both_ways(subject, rows, is_kept_apart=rows["direction"] != "undefined")
    metadata, data = [], []
    for number, ((site, mode, direction), flow) in enumerate(rows.groupby(["site", "mode", "direction"]), 1):
        town = subject.analysis.sites.places.of(str(site)).town
        flow = _in_zone(flow, town and town.timezone)
        minutes = (flow["end"] - flow["start"]) // pd.Timedelta(minutes=1)
        lengths = minutes.map(lambda length: f"{length // 60:02}:{length % 60:02}:00")
        starts, ends = _stamps(flow["start"]), _stamps(flow["end"])
        known = known_at(subject, str(site), answers)
        metadata.append(
            _metadata(subject, str(site), str(mode), str(direction), known, starts, ends) | {"meta_id": number}
        )
        data.append(
            pd.DataFrame(
                {
                    "meta_id": number,
                    "start_time": starts,
                    "end_time": ends,
                    "measure_period": lengths,
                    "volume": flow["count"],
                }
            )
        )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, table in (("metadata.csv", pd.DataFrame(metadata)), ("data.csv", pd.concat(data))):
            archive.writestr(name, as_csv(table).decode("utf-8-sig"))
    return file.getvalue()


def as_wsdot(subject: Subject) -> bytes:
    """Bicycles, both ways together, in whole hours. The two hours of a peak make one row, as in WSDOT's example."""
    analysis, rows = subject.analysis, _used(subject).query("mode == 'bicycle'")
    if rows.empty:
        raise InputError("WSDOT's page takes only counts of bicycles, and there are none.")
    rows = _both_ways(subject, rows).groupby(["site", "start", "minutes"], as_index=False)[["count"]].sum()
    hours = (
        rows.groupby(["site", rows["start"].dt.floor("h")])
        .agg(first=("start", "min"), minutes=("minutes", "sum"), count=("count", "sum"))
        .reset_index()
    )
    if len(odd := hours[(hours["first"] != hours["start"]) | (hours["minutes"] % 60 != 0)]):
        where = f"{quoted(analysis.sites.name(odd['site'].iloc[0]))} at {odd['first'].iloc[0]:%Y-%m-%d %H:%M}"
        raise InputError(
            f"WSDOT's layout takes only whole hours, and {plural(len(odd), 'count')} such as {where} are not. "
            "Exclude them."
        )
    peak = hours["start"].dt.normalize() + pd.to_timedelta(hours["start"].dt.hour.map(PEAK_HOURS), "h")
    is_pair = (hours["minutes"] == 60).groupby([hours["site"], peak]).transform("sum") == 2
    hours = hours.groupby(["site", hours["start"].mask(is_pair, peak)])[["minutes", "count"]].sum().reset_index()
    sites = list(hours["site"].unique())
    _placed(subject, sites)
    patterns = {site: pattern_at(analysis.counts, analysis.sites, site, "bicycle") for site in sites}
    if lacking := [analysis.sites.name(site) for site in sites if patterns[site] not in PATTERNS]:
        raise InputError(
            f"WSDOT's page needs a travel pattern, which the counts at {listed(map(quoted, lacking), 5)} "
            "do not show. Choose one on Estimate, or give --pattern."
        )
    about = {
        site: (n, analysis.sites.name(site), wording(patterns[site]), *(analysis.sites.places.of(site).position or ()))
        for n, site in enumerate(sites, 1)
    }
    table = pd.DataFrame(
        map(about.__getitem__, hours["site"]),
        columns=["LocationID", "Description", "Assumed Type of Travel", "Latitude", "Longitude"],
    )
    times = hours["start"].dt
    columns = {
        "Year": times.year,
        "Month": times.month,
        "Day": times.day,
        "Start Hour": times.hour,
        "Duration": hours["minutes"] // 60,
        "Count": hours["count"],
    }
    return as_csv(table.assign(**columns)).decode("utf-8-sig").encode()
