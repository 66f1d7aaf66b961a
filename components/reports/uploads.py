"""Counts in the layouts that BikePed Portal and WSDOT's estimation page take. Only the counts that are used go in."""

import io
import re
import zipfile
from collections.abc import Mapping
from typing import Any

import pandas as pd

from core.analysis import pattern_at
from core.base import (
    OTHER,
    PATTERNS,
    InputError,
    group_ids,
    listed,
    plural,
    quoted,
    run_starts,
    stack,
    summed_by,
    wording,
)

from ..format.csv_text import DATE_AND_TIME
from ..format.escaping import as_csv
from .open_data import COMPRESSION_LEVEL, ONE_WAY, by_direction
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
POOLED = "undefined"
DIRECTIONS = pd.CategoricalDtype(["E", "N", "S", "W", POOLED])
FLOW = ["site", "mode", "direction"]
PEAK_STARTS = [7, 16]


def _plain(text: object) -> str:
    return re.sub(r"[\W_]", "", str(text).casefold())


def _used(subject: Subject) -> pd.DataFrame:
    """The counts that are used or that lack a direction. Legs would count their intersection's people again."""
    rows = by_direction(subject)
    legs = [site for site, details in subject.analysis.counts.raw.sites.items() if "parent" in details]
    return rows[rows["status"].isin(["used", ONE_WAY]) & ~rows["site"].isin(legs)]


def _site_years(rows: pd.DataFrame) -> set[tuple[str, int]]:
    distinct = pd.DataFrame({"site": rows["site"], "year": rows["start"].dt.year}).drop_duplicates()
    return set(distinct.itertuples(index=False, name=None))


def _both_ways(subject: Subject, rows: pd.DataFrame, is_kept_apart: pd.Series | bool = False) -> pd.DataFrame:
    """The rows less those of one direction that would pass for both. A year that has no others is refused."""
    is_kept = (rows["status"] != ONE_WAY) | is_kept_apart
    if is_kept.all():
        return rows
    kept = rows[is_kept]
    if apart := sorted(_site_years(rows[~is_kept]) - _site_years(kept)):
        names = listed((f"{quoted(subject.analysis.sites.name(site))} in {year}" for site, year in apart), 5)
        raise InputError(
            f"This layout takes both directions together, and those at {names} were counted apart. Exclude them."
        )
    return kept


def _require_positions(subject: Subject, sites: list[str]) -> None:
    analysis = subject.analysis
    if doubted := [analysis.sites.name(site) for site in sites if site in analysis.estimates.doubts.misplaced]:
        raise InputError(
            f"This layout needs coordinates, and those of {listed(map(quoted, doubted), 5)} wait on a question. "
            "Answer it on Sites. In a sites table, correct them or write yes in a column coordinates_checked."
        )
    if lacking := [analysis.sites.name(site) for site in sites if not analysis.sites.places.of(site).position]:
        raise InputError(
            f"This layout needs coordinates, which {listed(map(quoted, lacking), 5)} lack. Add a sites table."
        )


def known_at(subject: Subject, site: str, answers: Mapping[str, str]) -> dict[str, str]:
    """What the Portal asks about a site, from its own columns or the project's answers. The unknown is left out."""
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
    """The Portal's questions that have no answer at one site or more."""
    sites = dict.fromkeys(key[0] for key in subject.analysis.keys)
    known = [known_at(subject, site, answers) for site in sites]
    return [name for name in ASKED if any(name not in site for site in known)]


def _stamps(utc: pd.Series, zone: str) -> pd.Categorical:
    """Times as the Portal takes them: by the local clock, and then the hours from UTC, as in 2023-07-01 08:00:00-07."""
    codes, distinct = pd.factorize(utc)
    moments = pd.DatetimeIndex(distinct)
    local = moments.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    hours = (local - moments) / pd.Timedelta(hours=1)
    if (hours % 1 != 0).any():
        raise InputError("BikePed Portal takes only time zones that are whole hours from UTC.")
    return pd.Categorical.from_codes(codes, local.strftime(DATE_AND_TIME) + hours.map("{:+03.0f}".format))


def _portal_rows(counts: pd.DataFrame, zone: str) -> pd.DataFrame:
    """The data file's rows for the flows of one time zone.

    What a counter logged in the hour that the clocks skip goes with the next hour.
    """

    def placed(times: pd.Series) -> pd.Series:
        is_summer_time = ~counts["repeat"].to_numpy()
        return pd.Series(times.dt.tz_localize(zone, ambiguous=is_summer_time, nonexistent=pd.Timedelta(hours=1)))

    starts = placed(counts["start"])
    lengths = pd.to_timedelta(counts["minutes"], "min")
    # A day ends at midnight, however many hours it had.
    ends = (starts + lengths).where(counts["minutes"] <= 60, placed(counts["start"] + lengths))
    in_utc = counts.assign(start=starts.dt.tz_convert(None), end=ends.dt.tz_convert(None))
    rows = summed_by(in_utc, ["meta_id", "start", "end"], ["count"])
    minutes = ((rows["end"] - rows["start"]) // pd.Timedelta(minutes=1)).astype("category")
    periods = {length: f"{length // 60:02}:{length % 60:02}:00" for length in minutes.unique()}
    return pd.DataFrame(
        {
            "meta_id": rows["meta_id"],
            "start_time": _stamps(rows["start"], zone),
            "end_time": _stamps(rows["end"], zone),
            "measure_period": minutes.map(periods),
            "volume": rows["count"],
        }
    )


def _metadata(
    subject: Subject, site: str, mode: str, direction: str, known: dict[str, str], start: str, end: str
) -> dict[str, Any]:
    """One flow's row of the metadata file, in the order and the spelling of the Portal's template."""
    place = subject.analysis.sites.places.of(site)
    name = subject.analysis.sites.name(site)
    assert place.town
    assert place.position
    modes = ("bicycle", "pedestrian") if mode == "combined" else (mode,)
    is_manual = known["make"] == "Manual"
    detector = dict.fromkeys(["description", "short_name", "serial_num"], "Manual count" if is_manual else name)
    return {
        "segment_areas.segment_name": name,
        "segment_areas.start_time": start,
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
        "flow_detectors.start_date": start,
        "flow_detectors.end_date": end,
    }


def as_portal(subject: Subject, answers: Mapping[str, str]) -> bytes:
    """A zip of the metadata file and the data file. Directions other than the four of the compass are pooled."""
    rows = _used(subject)
    if rows.empty:
        raise InputError("There are no counts to write. Add some, or answer the checks' questions.")
    _require_positions(subject, list(rows["site"].unique()))
    if lacking := unknown(subject, answers):
        ways = [f"{name} ({listed(ASKED[name], 10, 'or') or 'any text'})" for name in lacking]
        raise InputError(
            f"BikePed Portal needs to know {listed(ways, 6)}. "
            'Give each as a column of the sites table, or for all sites with --tell "NAME=VALUE".'
        )
    rows = _in_flows(subject, rows)
    flows = rows.drop_duplicates("meta_id").set_index("meta_id").sort_index()
    zones = pd.Series([_zone_at(subject, site) for site in flows["site"]], flows.index, "category")
    by_zone = rows.groupby(rows["meta_id"].map(zones))
    data = stack([_portal_rows(counts, str(zone)) for zone, counts in by_zone]).sort_values("meta_id", kind="stable")
    flows["start"] = data.drop_duplicates("meta_id").set_index("meta_id")["start_time"]
    flows["end"] = data.drop_duplicates("meta_id", keep="last").set_index("meta_id")["end_time"]
    metadata = [
        _metadata(subject, site, mode, direction, known_at(subject, site, answers), start, end) | {"meta_id": number}
        for number, site, mode, direction, start, end in flows[[*FLOW, "start", "end"]].itertuples(name=None)
    ]
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=COMPRESSION_LEVEL) as archive:
        archive.writestr("metadata.csv", as_csv(pd.DataFrame(metadata), encoding="utf-8"))
        archive.writestr("data.csv", as_csv(data, encoding="utf-8"))
    return file.getvalue()


def _in_flows(subject: Subject, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows with the Portal's name for their direction, and `meta_id`, which numbers their flow from 1."""
    letters = rows["direction"].map(lambda direction: LETTERS.get(direction, POOLED)).astype(DIRECTIONS)
    is_by_compass = (letters != POOLED).groupby([rows["site"], rows["mode"]]).transform("all")
    rows = _both_ways(subject, rows.assign(direction=letters.where(is_by_compass, POOLED)), is_by_compass)
    return rows.assign(meta_id=pd.factorize(group_ids(rows, FLOW), sort=True)[0] + 1)


def _zone_at(subject: Subject, site: str) -> str:
    town = subject.analysis.sites.places.of(site).town
    assert town  # every site has a position by now, and so a nearest town
    return town.timezone


def _whole_hours(subject: Subject, rows: pd.DataFrame) -> pd.DataFrame:
    """Each site's counts by the hour, with its directions added. A part of an hour is refused."""
    intervals = summed_by(rows, ["site", "start", "minutes"], ["count"])
    intervals["hour"] = intervals["start"].dt.floor("h")
    intervals["minutes"] = intervals["minutes"].astype(int)
    hours = summed_by(intervals, ["site", "hour"], ["minutes", "count"]).rename(columns={"hour": "start"})
    firsts = intervals["start"].to_numpy()[run_starts(group_ids(intervals, ["site", "hour"]))]
    odd = hours.assign(first=firsts)[(firsts != hours["start"]) | (hours["minutes"] % 60 != 0)]
    if len(odd):
        where = f"{quoted(subject.analysis.sites.name(odd['site'].iloc[0]))} at {odd['first'].iloc[0]:%Y-%m-%d %H:%M}"
        raise InputError(
            f"WSDOT's layout takes only whole hours, and {plural(len(odd), 'count')} such as {where} are not. "
            "Exclude them."
        )
    return hours


def _with_peaks_joined(hours: pd.DataFrame) -> pd.DataFrame:
    """The hours, which are in order, with one row for the two hours of each peak where both were counted."""
    following = hours.shift(-1)
    is_first = (
        hours["start"].dt.hour.isin(PEAK_STARTS)
        & (following["site"] == hours["site"])
        & (following["start"] - hours["start"] == pd.Timedelta(hours=1))
        & (hours["minutes"] == 60)
        & (following["minutes"] == 60)
    )
    joined = hours.assign(
        minutes=hours["minutes"].mask(is_first, 120),
        count=hours["count"].mask(is_first, hours["count"] + following["count"]),
    )
    is_second = is_first.shift(1, fill_value=False)
    return pd.DataFrame(joined[~is_second]).reset_index(drop=True)


def _wsdot_sites(subject: Subject, sites: list[str]) -> pd.DataFrame:
    """The columns that describe each site, in the order given."""
    analysis = subject.analysis
    _require_positions(subject, sites)
    patterns = {site: pattern_at(analysis.counts, analysis.sites, site, "bicycle") for site in sites}
    if lacking := [analysis.sites.name(site) for site in sites if patterns[site] not in PATTERNS]:
        raise InputError(
            f"WSDOT's page needs a travel pattern, which the counts at {listed(map(quoted, lacking), 5)} "
            "do not show. Choose one on Estimate, or give --pattern."
        )
    rows = [
        (number, analysis.sites.name(site), wording(patterns[site]), *(analysis.sites.places.of(site).position or ()))
        for number, site in enumerate(sites, 1)
    ]
    table = pd.DataFrame(rows, columns=["LocationID", "Description", "Assumed Type of Travel", "Latitude", "Longitude"])
    return table.astype("category")  # each value is about to be repeated for every hour


def _bicycles(subject: Subject) -> pd.DataFrame:
    """The counts of bicycles that have both directions."""
    rows = _used(subject).query("mode == 'bicycle'")
    if rows.empty:
        raise InputError("WSDOT's page takes only counts of bicycles, and there are none.")
    return _both_ways(subject, rows)


def _wsdot_rows(subject: Subject, hours: pd.DataFrame) -> pd.DataFrame:
    """The hours under WSDOT's headings, each with its site's description."""
    site_rows, sites = pd.factorize(hours["site"])
    table = _wsdot_sites(subject, list(sites)).take(site_rows).reset_index(drop=True)
    times = hours["start"].dt
    columns = {
        "Year": times.year,
        "Month": times.month,
        "Day": times.day,
        "Start Hour": times.hour,
        "Duration": hours["minutes"] // 60,
        "Count": hours["count"],
    }
    return pd.concat([table, pd.DataFrame(columns)], axis=1)


def as_wsdot(subject: Subject) -> bytes:
    """A CSV of bicycles, both ways together, in whole hours. A peak's two hours make one row, as in WSDOT's example."""
    # One name for each step's result, so that the one before is freed: each may have millions of rows.
    rows = _bicycles(subject)
    rows = _whole_hours(subject, rows)
    rows = _with_peaks_joined(rows)
    rows = _wsdot_rows(subject, rows)
    return as_csv(rows, encoding="utf-8")
