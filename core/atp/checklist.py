"""The guidance's rules for a before and an after count (section 4 and Appendix A), each with its reason."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..base import WEEKDAYS, listed, plural, written_date
from ..counts import FULL, HourlyCounts, Span, week_cover
from . import daily, timing
from .grant import Grant
from .guidance import SIDES
from .profile import DAY_TYPES

PASSED = "passed"
FAILED = "failed"
OPEN = "not known yet"
NEEDS_BOTH = "It needs a before and an after count."
# The same weekday on either side of a date's anniversary is in the same week of the year.
SAME_WEEK_DAYS = 6


class Requirement(NamedTuple):
    rule: str
    result: str
    reason: str


def first_few(sentences: Iterable[str], most: int = 4) -> str:
    distinct = list(dict.fromkeys(sentences))
    return " ".join(distinct[:most]) + (f" And {len(distinct) - most} more." if len(distinct) > most else "")


def _judged(rule: str, faults: Iterable[str], passed: str, unknown: str = "") -> Requirement:
    """A requirement with its result. A fault fails the rule even while some of it is not known."""
    if reason := first_few(faults):
        return Requirement(rule, FAILED, reason)
    return Requirement(rule, OPEN, unknown) if unknown else Requirement(rule, PASSED, passed)


def checklist(grant: Grant) -> list[Requirement]:
    """Each requirement of the guidance, with its result.

    Where there is nothing to build, counts on the street may stand in for tallies.
    """
    form = grant.form
    has_counts = grant.sites or form.kind.is_built
    has_tallies = form.kind.has_tallies and (form.kind.is_built or form.tallies or not grant.sites)
    return [*(_of_counts(grant) if has_counts else ()), *(_of_tallies(grant) if has_tallies else ())]


def _of_counts(grant: Grant) -> Iterator[Requirement]:
    form, name = grant.form, grant.analysis.sites.name
    before, after = (grant.dates(side) for side in SIDES)
    is_all_new = bool(grant.sites) and len(form.new) == len(grant.sites)
    uncounted = "" if before or after else "There are no counts yet."
    if form.kind.is_built:
        yield _enough_locations(grant)
    yield _judged(
        "Minimum hours",
        (
            f"{name(site)}, {side}, lacks {listed(lacking)}."
            for side in SIDES
            for (site, _), days in grant.counted[side].items()
            if (lacking := hours_lacking(days))
        ),
        "Each count so far has a whole week, or two hours each on a midweek morning, afternoon and weekend day.",
        uncounted,
    )
    yield from _likeness(grant, is_all_new)
    if is_all_new:
        yield Requirement(
            "Before count within six months of the start", PASSED, "A new facility needs no before count."
        )
    else:
        yield _before_timing("count", before, form.start)
    yield _after_timing("count", after, form.end)
    holidays = timing.holidays_among([*before, *after], grant.country)
    yield _judged(
        "No holidays", (f"Counted on {holiday}." for holiday in holidays), "No day counted is a holiday.", uncounted
    )


def _enough_locations(grant: Grant) -> Requirement:
    form = grant.form
    chosen = len(grant.sites)
    needed = form.needed.fewest
    has = f"{plural(chosen, 'location')}, and the guidance asks for {needed}."
    unknown = "It needs the project's size, and its corridors or miles." if not needed else ""
    if form.kind.has_schools and not form.schools:
        unknown = "It needs the number of schools."
    at_schools = " Make sure that one is at each school." if form.schools else ""
    faults = [f"Only {has}"] if needed and 0 < chosen < needed else []
    return _judged("Enough locations", faults, has + at_schools, unknown if chosen else "No location is chosen yet.")


def hours_lacking(days: HourlyCounts) -> list[str]:
    """The usual count periods that were not covered.

    A place's own peaks may replace the usual ones, so any two hours of each half of the day will do.
    """
    cover = week_cover(days).clip(max=1)
    periods = {
        "two morning hours on a Tuesday, Wednesday or Thursday": cover[1:4, :12],
        "two afternoon hours on a Tuesday, Wednesday or Thursday": cover[1:4, 12:],
        "two hours on a weekend day": cover[5:],
    }
    return [period for period, dates in periods.items() if dates.sum(axis=1).max() < 2 * FULL]


def _weekdays(days: HourlyCounts) -> str:
    return listed([WEEKDAYS[n] for n in np.flatnonzero(week_cover(days).any(axis=1))], 7)


def _likeness(grant: Grant, is_all_new: bool) -> Iterator[Requirement]:
    before, after = (grant.counted[side] for side in SIDES)
    pairs = [(grant.analysis.sites.name(key[0]), before[key], after[key]) for key in before if key in after]
    missing = [
        f"{grant.analysis.sites.name(site)} has no {side} count of {mode}s."
        for side, site, mode in grant.volumes
        if (site, mode) not in grant.counted[side]
        and grant.counted[side]
        and (side == "after" or site not in grant.form.new)
        and ((site, mode) in before | after or not grant.dates(side, site))
    ]
    rules = {
        "Same places": (missing, "Each location was counted on both sides, or is new."),
        "Same days of the week": (
            [
                f"{name}: {_weekdays(one)} before, but {_weekdays(other)} after."
                for name, one, other in pairs
                if _weekdays(one) != _weekdays(other)
            ],
            "Each location was counted on the same days of the week.",
        ),
        "Same times of day": (
            [
                f"{name}, {kind}: {daily.hours_text(a)} before, but {daily.hours_text(b)} after."
                for name, one, other in pairs
                for kind, a, b in zip(DAY_TYPES, daily.seen(one), daily.seen(other), strict=True)
                if not np.allclose(a, b)
            ],
            "Each location was counted in the same hours.",
        ),
        "Same week of the year": (
            [f"{name}: {why}" for name, one, other in pairs if (why := _week_fault(grant, one, other))],
            "The after count is in the before count's week"
            + (f", put off by {plural(grant.form.rainy_weeks, 'week')} of rain." if grant.form.rainy_weeks else "")
            + ("" if grant.form.rainy_weeks else ", or the next one clear of holidays."),
        ),
    }
    for rule, (faults, passed) in rules.items():
        if is_all_new and not faults:
            yield Requirement(rule, PASSED, "A new facility has no before count to match.")
        else:
            yield _judged(rule, faults, passed, "" if pairs else NEEDS_BOTH)


def _week_fault(grant: Grant, one: HourlyCounts, other: HourlyCounts) -> str:
    before = one.dates.tolist()
    after = other.dates.tolist()
    due = timing.same_week(before, round((after[0] - before[0]).days / 365.25))
    delay = (timing.put_off(due, grant.country, grant.form.rainy_weeks)[0] - due[0]).days
    for at in (0, -1):
        apart = timing.days_from_anniversary(before[at], after[at])
        if not -SAME_WEEK_DAYS <= apart <= SAME_WEEK_DAYS + delay:
            way = "later" if apart > 0 else "earlier"
            return f"{written_date(after[at])} is {abs(apart)} days {way} in the year than {written_date(before[at])}."
    return ""


def _before_timing(what: str, dates: Sequence[dt.date], start: dt.date | None) -> Requirement:
    rule = f"Before {what} within six months of the start"
    if not (dates and start):
        return Requirement(rule, OPEN, f"It needs a dated before {what}, and the day that the work starts.")
    allowed = Span(timing.months_on(start, -6), start)
    outside = [date for date in (dates[0], dates[-1]) if not allowed.first <= date <= allowed.last]
    return _judged(
        rule, (f"{written_date(date)} is not within {allowed}." for date in outside), f"Every day is within {allowed}."
    )


def _after_timing(what: str, dates: Sequence[dt.date], end: dt.date | None) -> Requirement:
    rule = f"After {what} at least six months after the end"
    if not (dates and end):
        return Requirement(rule, OPEN, f"It needs a dated after {what}, and the day that the work ends.")
    earliest = timing.months_on(end, 6)
    reason = f"It began on {written_date(dates[0])}, and the first day allowed is {written_date(earliest)}."
    return Requirement(rule, PASSED if dates[0] >= earliest else FAILED, reason)


def _of_tallies(grant: Grant) -> Iterator[Requirement]:
    form, tallies = grant.form, grant.form.tallies
    by_side = {side: {tally.school: tally for tally in tallies if tally.side == side} for side in SIDES}
    names = list(dict.fromkeys(tally.school for tally in tallies))
    missing = [
        f"{name} has no {side} tally."
        for side, side_periods in by_side.items()
        for name in names
        if side_periods and name not in side_periods
    ]
    if 0 < len(names) < (form.schools or 0):
        missing.append(f"Only {len(names)} of the {form.schools} schools have a tally.")
    undated = "" if tallies and all(tally.days for tally in tallies) else "It needs the days of every tally."
    yield _judged(
        "A tally at each school",
        missing,
        f"{plural(len(names), 'school')} tallied.",
        "" if tallies and form.schools else "It needs the tallies, and the number of schools.",
    )
    yield _judged(
        "Tallies on two midweek days of one week",
        (
            f"{tally.school}, {tally.side}: {listed(map(written_date, tally.days))}."
            for tally in tallies
            if tally.days and not _is_midweek_pair(tally.days)
        ),
        "Each tally has two days from Tuesday to Thursday.",
        undated,
    )
    pairs = [(before_period, by_side["after"].get(name)) for name, before_period in by_side["before"].items()]
    dated = [(one.school, one.days[0], other.days[0]) for one, other in pairs if other and one.days and other.days]
    yield _judged(
        "Tallies in the same month, if possible",
        (f"{name}: {a:%B} before, but {b:%B} after." for name, a, b in dated if a.month != b.month),
        "Each school's tallies are in the same month.",
        undated if dated else "It needs a dated before and after tally.",
    )
    days = {side: sorted(day for later_period in by_side[side].values() for day in later_period.days) for side in SIDES}
    for check in (_before_timing("tally", days["before"], form.start), _after_timing("tally", days["after"], form.end)):
        yield Requirement(check.rule, OPEN, undated) if undated and check.result == PASSED else check
    holidays = timing.holidays_among([*days["before"], *days["after"]], grant.country)
    yield _judged(
        "No tally on a holiday",
        (f"Tallied on {holiday}." for holiday in holidays),
        "No day tallied is a holiday.",
        undated,
    )


def _is_midweek_pair(days: Sequence[dt.date]) -> bool:
    return len(days) == 2 and (days[1] - days[0]).days <= 2 and all(1 <= day.weekday() <= 3 for day in days)
