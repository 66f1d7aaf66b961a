"""Part of a holiday, which says too little of a year unless a local counter shows how that day went."""

from dataclasses import replace

import numpy as np

from ..base import Flags, days_off
from ..factors import ReferenceData, SiteYear


def among(site_year: SiteYear) -> Flags:
    """The dates that may be a holiday, and were not counted whole."""
    days = site_year.days
    country = site_year.settings.calendar
    if not any(day in days_off.doubted_dates(country, day.year) for day in days.dates.tolist()):
        return np.zeros(len(days.dates), bool)
    is_holiday = days_off.may_be_holiday(days.dates, country) | (site_year.day_types.feast > 0)
    return is_holiday & ~days.is_whole


def unseen(site_year: SiteYear, reference: ReferenceData) -> Flags:
    """Those of them that no local counter counted."""
    is_part = among(site_year)
    town = reference.nearest(site_year) if is_part.any() else None
    if town is None:
        return is_part
    rows, is_covered = town.counters.rows_of(site_year.days.dates)
    daily = town.counters.daily[town.usable(site_year)][:, rows]
    return np.asarray(is_part & ~(is_covered & np.isfinite(daily).any(axis=0)))


def left_out(site_year: SiteYear, reference: ReferenceData) -> tuple[SiteYear, list[str]]:
    """The count without the part holidays that no counter saw, and a note of them. It may have no day left."""
    is_unseen = unseen(site_year, reference)
    if not is_unseen.any():
        return site_year, []
    names = days_off.names_of(site_year.days.dates[is_unseen], site_year.settings.calendar)
    cause = f"Only part of a holiday ({names}) was counted, and no local counter shows how that day went"
    if is_unseen.all():
        cure = "A holiday's hours differ too much from place to place, so count again on an ordinary day."
        notes = [f"{cause}. {cure}", *site_year.settings.assumed("country")]
    else:
        notes = [f"{cause}, so the figure rests on the other days."]
    return replace(site_year, days=site_year.days.where(~is_unseen)), notes
