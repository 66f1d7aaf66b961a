"""What the user entered about a grant, read and checked. docs/grants.md lists the fields."""

import datetime as dt
from collections import Counter
from collections.abc import Callable

from ..analysis import Analysis
from ..base import Entries, InputError, Row, entries, quoted, written_date
from . import needs, schools
from .guidance import MODES, SIDES
from .schools import SchoolTally
from .total import Factor

DATES = {
    "start": "The start of the work",
    "end": "The end of the work",
    "before_first": "The before count's first day",
    "before_last": "The before count's last day",
    "after_first": "The after count's first day",
    "after_last": "The after count's last day",
}
MOST_RAINY_WEEKS = 8


def _renamed(saved: Row, name: Callable[[str], str]) -> Row:
    """A row with its site's present name, since the site may have been merged into another after it was chosen."""
    lists = {field: list(dict.fromkeys(map(name, saved.get(field) or []))) for field in ("sites", "new")}
    grids = {
        field: [row | {"site": name(row["site"])} if row.get("site") else row for row in saved.get(field) or []]
        for field in ("places", "overlaps")
    }
    return {**saved, **lists, **grids}


class GrantForm(Entries):
    def __init__(self, saved: Row, analysis: Analysis, merged_name: Callable[[str], str]) -> None:
        super().__init__(_renamed(saved, merged_name))
        self.kind = needs.KINDS.get(saved.get("kind") or "", needs.KINDS["infrastructure"])
        self.size: str | None = saved.get("size") if self.kind.is_built else None
        is_scaled = self.size in needs.TABLE_2
        self.corridors = self.read("corridors", entries.at_least_one, "Corridors") if is_scaled else None
        self.miles = self.read("miles", entries.positive, "Centerline miles") if is_scaled else None
        self.schools = self.read("schools", entries.at_least_one, "Schools") if self.kind.has_schools else None
        self.rainy_weeks = self.read("rainy_weeks", _rainy_weeks, "Weeks lost to rain") or 0
        # With no count location, the page hides the counts' dates and the factors, so they must hold nothing back.
        self.sites: list[str] = self.saved["sites"]
        asked = {field: label for field, label in DATES.items() if self.sites or field in ("start", "end")}
        self.dates = {field: date for field, label in asked.items() if (date := self.read(field, entries.date, label))}
        self._check_order()

        self.new = [site for site in self.sites if site in self.saved["new"]]
        self._analysis = analysis
        with self.checking("sites"):
            self._check_legs()
        grids = {"places": self._place, "overlaps": self._factor} if self.sites else {}
        self.factors = [
            factor for field, parse in grids.items() for factor in self._distinct(field, self.rows(field, parse))
        ]
        self.tallies = self._tallies() if self.kind.has_tallies else []

    def _check_order(self) -> None:
        pairs = [("start", "end"), ("before_first", "before_last"), ("after_first", "after_last")]
        for early, late in [
            *pairs,
            *((f"before_{a}", f"after_{b}") for a in ("last", "first") for b in ("first", "last")),
        ]:
            first = self.dates.get(early)
            second = self.dates.get(late)
            if first and second and (second < first or (second == first and (early, late) not in pairs)):
                other = f"{DATES[early][0].lower()}{DATES[early][1:]}, {written_date(first)}"
                self.faults.setdefault(
                    late, f"{DATES[late]}, {written_date(second)}, must come after {other}. Correct one."
                )

    def _check_legs(self) -> None:
        for site in self.sites:
            if self._analysis.sites.details.get(site, {}).get("parent") in self.sites:
                raise InputError(f"{quoted(site)} is part of another location, so it would count twice. Keep one.")

    def _factor(self, row: Row, label: str = "Count location") -> Factor:
        site = row.get("site") or (self.sites[0] if len(self.sites) == 1 else None)
        if site not in self.sites:
            raise InputError(f"{quoted(entries.filled(site, label))} is not a count location. Choose one.")
        mode = row.get("mode") or "both"
        if mode not in ("both", *MODES):
            raise InputError(f"The mode cannot be {quoted(mode)}. Use pedestrian, bicycle or both.")
        twice = entries.share(row["twice"], "Counted twice") if row.get("twice") else 0.0
        reason = entries.filled(row.get("reason"), "Reason")
        return Factor(str(site), twice=twice, reason=reason, mode="" if mode == "both" else mode)

    def _place(self, row: Row) -> Factor:
        if str(row.get("share")).strip() in ("1", "1.0"):
            raise InputError("Share of its users is 1, which could be 100% or 1%. Add the % sign.")
        place = entries.filled(row.get("place"), "Place")
        share = entries.share(row.get("share"), "Share of its users")
        return self._factor(row, "Based on")._replace(place=place, share=share)

    def _distinct(self, field: str, factors: list[Factor]) -> list[Factor]:
        uses = Counter(
            (factor.place or factor.site, mode) for factor in factors for mode in MODES if factor.mode in ("", mode)
        )
        if twice := [place for (place, _), times in uses.items() if times > 1]:
            self.faults[field] = f"{quoted(twice[0])} has two rows for one mode. Keep one, or rename it."
        return factors

    def _tallies(self) -> list[SchoolTally]:
        by_school: dict[tuple[str, str], SchoolTally] = {}
        for field, parse in (("tallies", schools.from_percentages), ("hands", schools.from_hands)):
            with self.checking(field):
                for tally in self.rows(field, parse):
                    if by_school.setdefault((tally.school, tally.side), tally) is not tally:
                        raise InputError(f"{quoted(tally.school)} has two {tally.side} tallies. Keep one.")
                    _check_tally_order(*(by_school.get((tally.school, side)) for side in SIDES))
        return [] if self.faults.keys() & {"tallies", "hands"} else list(by_school.values())

    @property
    def start(self) -> dt.date | None:
        return self.dates.get("start")

    @property
    def end(self) -> dt.date | None:
        return None if "end" in self.faults else self.dates.get("end")

    @property
    def needed(self) -> needs.Locations:
        if self.size not in needs.SIZES or self.faults.keys() & {"corridors", "miles", "schools"}:
            return needs.Locations(None, None)
        return needs.locations(str(self.size), self.corridors, self.miles, self.schools or 0)


def _rainy_weeks(value: object, label: str) -> int:
    if (weeks := entries.whole(value, label)) > MOST_RAINY_WEEKS:
        raise InputError(f"{label} cannot be {weeks}. After {MOST_RAINY_WEEKS}, agree another date with Caltrans.")
    return weeks


def _check_tally_order(before: SchoolTally | None, after: SchoolTally | None) -> None:
    if before and after and before.days and after.days and after.days[0] <= before.days[-1]:
        raise InputError(f"The after tally at {quoted(after.school)} is dated first. Correct its days.")
