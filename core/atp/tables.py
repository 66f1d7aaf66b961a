"""A grant's figures and steps as tables, for the command line, the page and the documents."""

import datetime as dt
import math
from typing import Any

import pandas as pd

from ..base import clock
from ..counts import HourlyCounts
from . import daily, noise, timing, total
from .checklist import Requirement, checklist
from .daily import Daily
from .grant import Grant
from .guidance import MODES, SIDES
from .profile import DAY_TYPES, DayProfile

VOLUMES = ["site", "mode", "daily_volume", "count", "first_day", "last_day", "method"]
VOLUMES += ["weekday", "weekend", "weekday_share", "weekend_share", "note"]
COUNTS, TALLIES = "street counts", "school tallies"


def _volume_row(site: str, mode: str, side: str, days: HourlyCounts | None, average: Daily) -> dict[str, Any]:
    row = {"site": site, "mode": mode, "daily_volume": average.volume, "count": side, "method": average.method}
    for part in average.parts:
        row |= {part.kind: part.volume, f"{part.kind}_share": part.share}
    dates = {"first_day": str(days.dates[0]), "last_day": str(days.dates[-1])} if days else {}
    return row | dates | {"note": average.note}


def volumes(grant: Grant) -> pd.DataFrame:
    """The daily volumes at the grant's locations. A side that is still to come has no rows."""
    sides = [side for side in SIDES if side == "before" or grant.spans[side]]
    rows = [
        _volume_row(site, mode, side, grant.counted[side].get((site, mode)), average)
        for (side, site, mode), average in grant.volumes.items()
        if side in sides
    ]
    return pd.DataFrame(rows, columns=VOLUMES)


def every_count(grant: Grant) -> pd.DataFrame:
    """A row for each site, mode and spell of counting, for when no location is chosen."""
    clean, rows = grant.analysis.counts, []
    for key in dict.fromkeys(key[:2] for key in grant.analysis.keys):
        if days := clean.series.get(key):
            for span in timing.rounds(days.dates.tolist()):
                average = grant.average_day(span.of(days))
                rows.append(_volume_row(*key, "", span.of(days), average) | {"needs_profile": average.needs_profile})
        else:
            rows.append(_volume_row(*key, "", None, Daily(note="All of it was left out; the checks say why.")))
    return pd.DataFrame(rows, columns=[*VOLUMES, "needs_profile"])


def totals(grant: Grant) -> pd.DataFrame:
    """The figures to report. The columns that begin with `our` are Screenline's own."""
    sources = [(COUNTS, grant.total, noise.of_counts)] if grant.sites else []
    sources += [(TALLIES, grant.pupils, noise.of_tallies)] if grant.form.tallies else []
    rows = []
    for source, figure, test in sources:
        for mode in MODES:
            before = figure("before", mode)
            after = figure("after", mode)
            ours = test(grant, mode)
            verdict = (ours.change, ours.low, ours.high, ours.verdict) if ours else (math.nan, math.nan, math.nan, "")
            rows.append((source, mode, before, after, after / before - 1 if before else math.nan, *verdict))
    ours_columns = ["our_change", "our_low", "our_high", "our_verdict"]
    return pd.DataFrame(rows, columns=["source", "mode", "before", "after", "change", *ours_columns])


def checks(grant: Grant) -> pd.DataFrame:
    return pd.DataFrame(checklist(grant), columns=list(Requirement._fields))


def day_steps(grant: Grant) -> pd.DataFrame:
    """The steps from the hours counted to a whole weekday and weekend day, or a whole week."""
    rows = []
    for (side, site, mode), average in grant.volumes.items():
        if average.method == daily.WEEK:
            rows.append((side, site, mode, "week", "all 168 hours", 7 * average.volume, 1.0, 7 * average.volume))
        rows += [(side, site, mode, *part, part.volume) for part in average.parts]
    return pd.DataFrame(rows, columns=["count", "site", "mode", "period", "hours", "counted", "share", "whole"])


def total_steps(grant: Grant) -> pd.DataFrame:
    rows = [
        (
            *(mode, term.place, term.site, term.share, term.twice),
            *(grant.volumes[side, term.site, mode].volume * term.weight for side in SIDES),
            term.reason,
        )
        for mode in MODES
        for term in total.terms(grant.sites_of(mode), grant.form.factors, mode)
    ]
    return pd.DataFrame(rows, columns=["mode", "place", "site", "share", "counted_twice", *SIDES, "reason"])


def counted(grant: Grant) -> pd.DataFrame:
    """What was counted on each day."""
    rows = [
        (side, site, mode, date.isoformat(), daily.hours_text(cover), count)
        for side in SIDES
        for (site, mode), days in grant.counted[side].items()
        for date, cover, count in zip(days.dates.tolist(), days.cover, days.totals, strict=True)
    ]
    return pd.DataFrame(rows, columns=["count", "site", "mode", "date", "hours", "counted"])


def profiles(grant: Grant) -> list[tuple[DayProfile, list[str]]]:
    """The profiles that a figure rests on, each with its locations."""
    rows: dict[tuple[str, bytes], tuple[DayProfile, list[str]]] = {}
    for (_, site, mode), day in grant.volumes.items():
        if any(part.share != 1 for part in day.parts) and (day_profile := grant.profile(site, mode)):
            sites = rows.setdefault((day_profile.name, day_profile.traffic.tobytes()), (day_profile, []))[1]
            sites += [] if site in sites else [site]
    return list(rows.values())


def profile_hours(day_profile: DayProfile) -> pd.DataFrame:
    rows = [(clock(60 * hour), *traffic) for hour, traffic in enumerate(day_profile.traffic.T)]
    return pd.DataFrame([*rows, ("Total", *day_profile.traffic.sum(axis=1))], columns=["hour", *DAY_TYPES])


def locations(grant: Grant) -> pd.DataFrame:
    needed = grant.form.needed
    table = pd.DataFrame([(needed.fewest, *needed)], columns=["locations", *needed._fields], dtype="Int64")
    return table.assign(what_to_count=grant.form.kind.advice)


def tallies(grant: Grant) -> pd.DataFrame:
    rows = [
        (
            tally.school,
            tally.side,
            ", ".join(map(str, tally.days)),
            mode,
            tally.enrolled,
            *tally.shares[mode],
            tally.pupils(mode),
        )
        for tally in grant.form.tallies
        for mode in MODES
    ]
    return pd.DataFrame(rows, columns=["school", "count", "days", "mode", "enrolled", "to_school", "home", "pupils"])


def after_dates(grant: Grant) -> pd.DataFrame:
    """When to count again at each location and school. Empty until the end of the work is known."""
    form, rows = grant.form, []
    usual = ["7 am to 9 am and 4 pm to 6 pm"] * 3 + ["11 am to 1 pm"]
    plans: list[tuple[str, list[dt.date], list[str]]] = []
    for site in grant.sites:
        before_days = [days for key, days in grant.counted["before"].items() if key[0] == site]
        if before_days:
            days = max(before_days, key=lambda days: days.hours_counted)
            plans.append((site, days.dates.tolist(), [daily.hours_text(cover) for cover in days.cover]))
        elif site in form.new:
            plans.append((site, [], usual))
    tallied = (tally for tally in form.tallies if tally.side == "before" and tally.days)
    plans += [(tally.school, list(tally.days), ["tally in class"] * len(tally.days)) for tally in tallied]
    for site, before, hours in plans:
        if form.end:
            dates, wet = (timing.after_dates(before, form.end, grant.country, form.rainy_weeks + n) for n in (0, 1))
            rows += [(site, *row) for row in zip(dates, hours, wet, strict=True)]
    return pd.DataFrame(rows, columns=["site", "date", "hours", "if_it_rains"])
