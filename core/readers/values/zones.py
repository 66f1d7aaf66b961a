"""Times in UTC become the wall clock of the place."""

from collections.abc import Iterable
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from ...base import Places, Settings, Sites, note, used
from ..options import ReadOptions
from ..questions import needs_answer, read_as

AS_WRITTEN = read_as("They are local times, whatever the file says", {"timezone": "UTC"})


def zone_at(sites: Sites, counted: Iterable[str] = (), settings: Settings | None = None) -> str | None:
    """The time zone of some sites, or else of them all, if that is known and they keep the same time."""
    places = Places(sites, settings or Settings())
    names = list(counted) or list(sites)
    towns = [places.of(site).town for site in names[:: len(names) // 200 + 1]]
    zones = sorted({town.timezone for town in towns if town})
    clocks = {tuple(pd.Timestamp(2024, month, 1, tz=ZoneInfo(zone)).utcoffset() for month in (1, 7)) for zone in zones}
    return zones[0] if len(clocks) == 1 and all(towns) else None


def in_local_time(rows: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    zone, start = options.timezone or options.place_zone, rows["start"]
    hours = (start - start.dt.normalize()).dt.total_seconds() / 3600
    is_daily = bool((rows["minutes"] >= 1380).all())
    if is_daily and ((hours == 0).all() or (not zone and not hours.between(10, 14).any())):  # these are only dates
        return rows.assign(start=start.dt.round("D"))
    if zone is None:
        message = "Its times are in UTC, and nothing says where its sites are. Give the time zone, or the sites' place."
        raise needs_answer(message, "timezone", AS_WRITTEN, about=used(rows["site"]))
    local = start.dt.tz_localize("UTC").dt.tz_convert(zone).dt.tz_localize(None)
    if (
        not options.timezone
        and not is_daily
        and _by_night(local, rows["count"]) > 0.1 + 2 * _by_night(start, rows["count"])
    ):
        message = f"Its times are marked as UTC, but in {zone} that would make the night busier than it is as written."
        raise needs_answer(message, "timezone", AS_WRITTEN, read_as("They are UTC", {"timezone": zone}))
    if zone != "UTC":
        note(f"The times are in UTC, and were turned into those of {zone}.")
    return rows.assign(start=local)


def _by_night(start: pd.Series, count: pd.Series) -> float:
    """The share of people who passed from midnight to 5 am."""
    return float(np.nansum(count[start.dt.hour < 5]) / max(np.nansum(count), 1))
