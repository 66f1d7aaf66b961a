"""A grant worked out: the counts on each side of the work, their daily volumes and the project's totals."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from typing import Final

from ..analysis import Analysis
from ..base import Row, days_off, duration, listed, period
from ..counts import WEEK, HourlyCounts, Series, Span
from ..project import Project
from . import daily, profile, timing, total
from .daily import Daily
from .form import DATES, GrantForm
from .guidance import MODES, SIDES
from .profile import DayProfile

# The choices that hold the form, and the profiles by location. The profile for all locations is under EVERYWHERE.
FORM: Final = "grant"
PROFILES: Final = "grant-profiles"
EVERYWHERE = ""


def _is_given(saved: Row) -> bool:
    """Whether a saved profile holds anything."""
    return bool(saved.get("counter")) or any(
        row.get(kind) for row in saved.get("rows", []) for kind in profile.DAY_TYPES
    )


def _saved_profiles(project: Project) -> dict[str, Row]:
    """The saved profiles, under the sites' names after any merge.

    A site's own profile beats that of a spelling merged into it.
    """
    name = project.merged_name
    saved = project.choices.get(PROFILES, {})
    by_site = {name(site): saved.get(name(site), given_profile) or {} for site, given_profile in saved.items()}
    return {
        site: given_profile | {"counter": name(given_profile.get("counter") or "")}
        for site, given_profile in by_site.items()
    }


class Grant:
    """One profile and one set of factors serve both sides, so they cannot differ."""

    def __init__(self, project: Project, analysis: Analysis) -> None:
        self.project = project
        self.analysis = analysis
        self.country = analysis.sites.places.calendar
        self.form = GrantForm(project.choices.get(FORM, {}), analysis, project.merged_name)
        self.sites = self.form.sites
        # The guidance's figures have no range to allow for a doubt, so they wait until the user has settled it.
        self.series = analysis.counts.settled
        self.saved_profiles = _saved_profiles(project)
        self.profiles = {
            site: given_profile for site, given_profile in self.saved_profiles.items() if _is_given(given_profile)
        }
        self._used: dict[tuple[str, str], DayProfile | None] = {}

    def profile_key(self, site: str) -> str:
        return site if site in self.profiles else EVERYWHERE

    def profile(self, site: str, mode: str) -> DayProfile | None:
        key = self.profile_key(site)
        if (key, mode) not in self._used:
            given = self.profiles.get(key, {})
            day_profile = None
            if counter := given.get("counter"):
                day_profile = profile.of_counter(
                    self.series, counter, self.analysis.sites.name(counter), mode, self.country
                )
            elif given:
                with self.form.checking(f"profile {key}"):
                    day_profile = profile.of_vehicles(f"vehicles, {given.get('file') or 'typed in'}", given["rows"])
            self._used[key, mode] = day_profile
        return self._used[key, mode]

    def _dates(self, sites: Iterable[str]) -> list[dt.date]:
        series = self.series
        every_series = (series[site, mode] for site in sites for mode in MODES if (site, mode) in series)
        return sorted({date for days in every_series for date in days.dates.tolist()})

    def _typed(self, side: str, dates: list[dt.date]) -> Span | None:
        """The dates that were typed for a count.

        With only one end typed, the count runs from there to the next long break.
        """
        first, last = (self.form.dates.get(f"{side}_{end}") for end in ("first", "last"))
        if first and last:
            return Span(first, last)
        spans = timing.rounds(date for date in dates if (first or date) <= date <= (last or date))
        return spans[0 if first else -1] if spans else None

    def is_assumed(self, side: str) -> bool:
        return not self.form.dates.keys() & {f"{side}_first", f"{side}_last"}

    @cached_property
    def spans(self) -> dict[str, Span | None]:
        """The dates of each count: as typed, or else the last spell before the work and the first after it."""
        if self.form.faults.keys() & DATES.keys():
            return dict.fromkeys(SIDES)
        before = self._before()
        return {"before": before, "after": self._after(before)}

    def _before(self) -> Span | None:
        form = self.form
        limits = [date for date in (form.start, form.end, form.dates.get("after_first")) if date]
        dates = self._dates(site for site in self.sites if site not in form.new)
        if not self.is_assumed("before"):
            # A counter may have run on through the work.
            first = form.dates.get("before_first", dt.date.min)
            until = min((limit for limit in limits if limit > first), default=dt.date.max)
            return self._typed("before", [date for date in dates if date < until])
        spans = timing.rounds(date for date in dates if date < min(limits, default=dt.date.max))
        return spans[-1 if limits else 0] if spans else None

    def _after(self, before: Span | None) -> Span | None:
        form = self.form
        dates = [date for date in self._dates(self.sites) if not before or date > before.last]
        since_work = [date for date in dates if date > (form.end or form.start or dt.date.min)]
        if not self.is_assumed("after"):
            return self._typed("after", dates if "after_first" in form.dates else since_work)
        spans = timing.rounds(since_work)
        if form.end:
            ripe = [span for span in spans if span.first >= timing.months_on(form.end, 6)]
            return next(iter(ripe or spans), None)
        apart = [span for span in spans if not before or span.first - before.last >= timing.BREAK]
        return apart[-1] if apart else None

    @cached_property
    def counted(self) -> dict[str, Series]:
        """The checked counts on each side. A new facility has none before."""
        by_side: dict[str, Series] = {side: {} for side in SIDES}
        for side, span in self.spans.items():
            for key in ((site, mode) for site in self.sites for mode in MODES):
                days = self.series.get(key)
                if span and days and len(span.of(days).dates) and (side == "after" or key[0] not in self.form.new):
                    by_side[side][key] = span.of(days)
        return by_side

    def dates(self, side: str, site: str | None = None) -> list[dt.date]:
        series = (days for key, days in self.counted[side].items() if site in (None, key[0]))
        return sorted({date for days in series for date in days.dates.tolist()})

    def average_day(self, days: HourlyCounts, typed: Span | None = None) -> Daily:
        """A location's average day. Holidays are left out, as the guidance requires, and its note says so."""
        # A day that was left out whole may lie just beyond those that remain.
        span = typed or Span(days.dates[0].item() - WEEK, days.dates[-1].item() + WEEK)
        is_holiday = days_off.is_holiday(days.dates, self.country)
        average = (
            Daily()
            if is_holiday.all()
            else daily.average_day(days.where(~is_holiday), self.profile(days.site, days.mode))
        )
        notes = [average.note]
        if average.needs_profile and (counter := self.profiles.get(self.profile_key(days.site), {}).get("counter")):
            notes += [f"{self.analysis.sites.name(counter)} has no profile of this mode for those hours."]
        if is_holiday.any():
            notes.append(f"Left out as a holiday: {days_off.names_of(days.dates[is_holiday], self.country)}.")
        if (out := self.analysis.counts.unusable.get((days.site, days.mode))) and (hours := span.of(out).hours_counted):
            notes.append(f"Left out by the checks: {duration(60 * hours)}.")
        notes.append(self._doubts(days.site, days.mode, span))
        if average.method == daily.ONE_DAY and any(notes[1:]):  # the other kind of day may be just what was left out
            average = Daily()
            notes[0] = "What is left has only weekdays, or only weekend days."
        changes = self.analysis.counts.adjustments
        notes += [
            change.describe()
            for change in changes
            if change.site == days.site and change.mode in (days.mode, "combined")
        ]
        return replace(average, note=" ".join(filter(None, notes)))

    def _doubts(self, site: str, mode: str, span: Span | None) -> str:
        findings = [doubted for doubted in self.analysis.counts.findings_at(site, mode) if doubted.is_in_doubt]
        within = [
            finding
            for finding in findings
            if not span or (finding.end.date() >= span.first and finding.start.date() <= span.last)
        ]
        periods = listed((period(doubted.start, doubted.end) for doubted in within), 2)
        return periods and f"Not used until it is kept, on the Checks page or with --keep: {periods}."

    @cached_property
    def _ever_counted(self) -> set[tuple[str, str]]:
        """The sites and modes that have any counts.

        One that the checks left out wholly is here, so it is missing, not zero.
        """
        return {(site, mode) for site, mode, _ in self.analysis.keys if site in self.sites and mode in MODES}

    def sites_of(self, mode: str) -> list[str]:
        """The locations in one mode's total.

        A location where only the other mode was ever counted is no part of this mode's total.
        """
        counted = {site for site, _ in self._ever_counted}
        with_mode = {site for site, its in self._ever_counted if its == mode}
        return (
            []
            if counted and not with_mode
            else [site for site in self.sites if site in with_mode or site not in counted]
        )

    @cached_property
    def volumes(self) -> dict[tuple[str, str, str], Daily]:
        """Each location's average day, by side, site and mode."""
        return {
            (side, site, mode): self._volume(side, site, mode)
            for side in SIDES
            for mode in MODES
            for site in self.sites_of(mode)
        }

    def _volume(self, side: str, site: str, mode: str) -> Daily:
        if side == "before" and site in self.form.new:
            return Daily(0.0, daily.NEW, note="A new facility's before count is zero.")
        if days := self.counted[side].get((site, mode)):
            return self.average_day(days, None if self.is_assumed(side) else self.spans[side])
        if (site, mode) not in self.analysis.counts.series and (site, "combined") in self.analysis.counts.series:
            return Daily(note="Its counts do not tell walking from cycling. Split them with a manual count.")
        if site not in self.analysis.sites.counted:
            return Daily(note="The project has no counts under this name yet.")
        hint = " The checks left some counts out." if (site, mode) in self.analysis.counts.unusable else ""
        return Daily(note=f"No usable count of {mode}s.{hint} {self._doubts(site, mode, self.spans[side])}".strip())

    def total(self, side: str, mode: str) -> float:
        """The total daily volume. It is NaN unless every location has its volume, and every factor can be used."""
        volumes = {site: self.volumes[side, site, mode].volume for site in self.sites_of(mode)}
        if not volumes or self.form.faults.keys() & {"sites", "places", "overlaps"}:
            return math.nan
        return total.total(volumes, self.form.factors, mode)

    def pupils(self, side: str, mode: str) -> float:
        """The pupils who travel by a mode, over all schools. It is NaN unless every school has its tally."""
        side_tallies = [tally for tally in self.form.tallies if tally.side == side]
        is_complete = side_tallies and len(side_tallies) == len({tally.school for tally in self.form.tallies})
        return sum(tally.pupils(mode) for tally in side_tallies) if is_complete else math.nan

    @cached_property
    def faults(self) -> dict[str, str]:
        """What is wrong with the form, by field, and with each profile in use."""
        for site in self.sites:
            self.profile(site, MODES[0])
        for (_, site, _), average in self.volumes.items():
            if average.needs_profile:
                self.form.faults.setdefault(
                    f"profile {self.profile_key(site)}", f"{self.analysis.sites.name(site)}: {average.note}"
                )
        return self.form.faults
