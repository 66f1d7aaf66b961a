"""The grant's documents. The page draws the same sections."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from core.atp import FAILED, GUIDANCE, MODES, OPEN, SIDES, Grant, first_few, needs, tables
from core.base import InputError, figure, listed, plural, written_date
from core.change import UNLIKE
from core.project import about

from ..format import look
from .blocks import Block, Cover, Figures, Heading, Table, Text, whole

KINDS = ("pdf", "xlsx")
WHO = {
    (tables.COUNTS, "pedestrian"): "Daily pedestrian volume",
    (tables.COUNTS, "bicycle"): "Daily bicycle volume",
    (tables.TALLIES, "pedestrian"): "Pupils walking",
    (tables.TALLIES, "bicycle"): "Pupils cycling",
}


def _share(value: float) -> str:
    return f"{figure(round(100 * value, 2))}%"


def _tenths(value: float) -> str:
    return f"{value:,.1f}"


def _named(grant: Grant, rows: pd.DataFrame) -> pd.DataFrame:
    return rows.assign(site=rows["site"].map(grant.analysis.sites.name)).rename(columns={"site": "location"})


def _headline(row: dict[Any, Any]) -> tuple[str, str] | None:
    known = [side for side in SIDES if not math.isnan(row[side])]
    change = "" if math.isnan(row["change"]) else f" ({look.percent_change(row['change'])})"
    meaning = f"{WHO[row['source'], row['mode']]}, {listed(known)}{change}"
    return (" → ".join(whole(row[side]) for side in known), meaning) if known else None


def _our_view(row: dict[Any, Any]) -> str:
    who = "walking" if row["mode"] == "pedestrian" else "cycling"
    if row["our_verdict"] == UNLIKE:
        return f"The change in {who} cannot be judged, as the two counts were made at other hours or seasons."
    if math.isnan(row["our_change"]):
        return f"The change in {who} is {row['our_verdict']}; nobody passed in one of the counts."
    what = "over a whole year" if row["source"] == tables.COUNTS else "as a share of the pupils"
    change, low, high = (look.percent_change(row[f"our_{part}"]) for part in ("change", "low", "high"))
    return f"The change in {who} is {row['our_verdict']}: {change} {what} (probably {low} to {high})."


def gaps(grant: Grant) -> Iterator[str]:
    """Why a total is missing, or is not of every location or school."""
    name = grant.analysis.sites.name
    for mode in MODES:
        included = grant.sites_of(mode)
        others = listed(name(site) for site in grant.sites if site not in included)
        if others and included:
            yield f"The {mode} total leaves out {others} and any place based there, for lack of a {mode} count."
        elif others:
            yield f"There is no {mode} count, and the guidance asks for both modes."
    if 0 < (tallied := len({tally.school for tally in grant.form.tallies})) < (grant.form.schools or 0):
        yield f"The pupils are those of {tallied} of the {grant.form.schools} schools."
    for (side, site, _), average in grant.volumes.items():
        if math.isnan(average.volume) and not average.needs_profile and (side == "before" or grant.spans[side]):
            yield f"{name(site)}, {side}: {average.note}"
    for side in SIDES:
        if any(tally.side == side for tally in grant.form.tallies) and math.isnan(grant.pupils(side, MODES[0])):
            yield f"There is no {side} total of pupils until every school has its {side} tally."


def answer(grant: Grant) -> Iterator[Block]:
    totals = tables.totals(grant)
    for source, source_rows in totals.groupby("source", sort=False):
        if items := list(filter(None, map(_headline, source_rows.to_dict("records")))):
            yield Figures(items)
        if views := [_our_view(row) for row in source_rows.to_dict("records") if row["our_verdict"]]:
            new = " New facilities are left out." if grant.form.new and source == tables.COUNTS else ""
            yield Text(f"Screenline's own test, not Caltrans's. {' '.join(views)}{new}")
        elif grant.form.new and source == tables.COUNTS and source_rows["after"].notna().any():
            yield Text("A new facility has no earlier count, so Screenline does not test the change for noise.")
    if lacking := list(gaps(grant)):
        yield Text(first_few(lacking))
    results = tables.checks(grant)
    if len(totals) and len(results):
        failed, unknown = (results.loc[results["result"] == kind, "rule"].str.lower() for kind in (FAILED, OPEN))
        passed = f"{len(results) - len(failed) - len(unknown)} of the guidance's {len(results)} rules passed."
        yield Text(
            passed
            + (f" Failed: {listed(failed, 9)}." if len(failed) else "")
            + (f" {len(unknown)} cannot be checked yet." if len(unknown) else "")
        )


def locations_needed(grant: Grant) -> Iterator[Block]:
    form, needed = grant.form, grant.form.needed
    if needed.fewest:
        yield Text(f"The guidance asks for {plural(needed.fewest, 'count location')} or more, where use is highest.")
    if form.size in needs.TABLE_2:
        each, most, miles = needs.TABLE_2[str(form.size)]
        rules = [
            (
                f"One for every {'corridor or intersection' if each == 1 else 'two corridors or intersections'}",
                form.corridors,
            ),
            (f"One for every {miles} centerline miles", form.miles),
        ]
        rows = pd.DataFrame(rules, columns=["rule", "project"]).assign(locations=pd.Series(needed))
        yield Table("Locations needed", rows.astype({"project": float, "locations": float}))
        schools = ", but at least one at each school" if form.kind.has_schools else ""
        yield Text(f"Either rule will do. Each is rounded up, to at most {most}{schools}.", note=True)
    elif needed.fewest and form.kind.has_schools:
        yield Text("A small project needs one location, but at least one at each school.", note=True)


def periods(grant: Grant) -> str:
    """A sentence on the dates of each count."""
    sentences = []
    for side, span in grant.spans.items():
        if span:
            assumed = " (assumed)" if grant.is_assumed(side) else ""
            sentences.append(f"{side.capitalize()} count: {span}{assumed}.")
    return " ".join(sentences)


def daily_volumes(grant: Grant) -> Iterator[Block]:
    columns = ["count", "site", "mode", "daily_volume", "weekday", "weekend", "method", "note"]
    rows = _named(grant, tables.volumes(grant)[columns])
    empty = [name for name in ("weekday", "weekend", "note") if not rows[name].dropna().astype(bool).any()]
    formats = dict.fromkeys(("weekday", "weekend", "daily_volume"), _tenths)
    yield Table("Daily volumes", rows.drop(columns=empty), formats, small=True)


def day_steps(grant: Grant) -> Iterator[Block]:
    if len(steps := tables.day_steps(grant)):
        yield Text(
            "A whole week is divided by 7. Otherwise the count is divided by the share of the day's traffic that the "
            "profile has in those hours, and the daily volume is (5 × weekday + 2 × weekend day) ÷ 7. An hour counted "
            "on several days gives their mean."
        )
        yield Table("Whole days", _named(grant, steps), {"share": _share, "counted": _tenths, "whole": _tenths}, True)


def total_steps(grant: Grant) -> Table:
    steps = _named(grant, tables.total_steps(grant))
    steps["place"] = steps["place"].where(steps["place"] != "", steps["location"])
    sums = [{"mode": mode, "place": "Total"} | {side: grant.total(side, mode) for side in SIDES} for mode in MODES]
    rows = pd.concat([steps, pd.DataFrame(sums)]).sort_values("mode", ascending=False, kind="stable")
    formats = {"share": _share, "counted_twice": _share, "before": _tenths, "after": _tenths}
    return Table("Project total", rows.rename(columns={"location": "based on"}), formats, small=True)


def tallies(grant: Grant) -> Iterator[Block]:
    yield Table("School tallies", tables.tallies(grant), {"to_school": _share, "home": _share, "pupils": _tenths})
    yield Text("Pupils are the enrollment × the mean of the shares going to school and going home.", note=True)


def checklist(grant: Grant) -> Iterator[Block]:
    if len(rows := tables.checks(grant)):
        yield Table("Checklist", rows.assign(result=rows["result"].replace(FAILED, FAILED.upper())))
        yield Text("Not checked here: fair weather, school in session and no special event.", note=True)


def after_dates(grant: Grant) -> Iterator[Block]:
    """The report's section on when to count again. Locations that share a day and its hours share a row."""
    rows = _named(grant, tables.after_dates(grant))
    if len(rows):
        days = rows.groupby(["date", "hours", "if_it_rains"], as_index=False).agg(where=("location", " · ".join))
        yield Table("After count dates", days, {"date": written_date, "if_it_rains": written_date})


def _project(grant: Grant) -> Table:
    form = grant.form
    facts = {
        "Type": form.kind.title,
        "Size": form.size and form.size.capitalize(),
        "Schools": form.schools,
        "Work starts": form.start and written_date(form.start),
        "Work ends": form.end and written_date(form.end),
        "Count locations": "; ".join(map(grant.analysis.sites.name, grant.sites)),
        "New facilities": "; ".join(map(grant.analysis.sites.name, form.new)),
        "Days used": periods(grant),
        "Weeks lost to rain": form.rainy_weeks,
    }
    return Table("Project", pd.DataFrame([(a, str(b)) for a, b in facts.items() if b], columns=["item", "detail"]))


def blocks(grant: Grant) -> Iterator[Block]:
    yield from (Heading("The figures to report"), *answer(grant))
    yield from (Heading("The project"), _project(grant), *locations_needed(grant))
    if section_blocks := list(checklist(grant)):
        yield from (Heading("The guidance's rules"), *section_blocks)
    if (
        (section_blocks := list(after_dates(grant)))
        and not grant.spans["after"]
        and math.isnan(grant.pupils("after", MODES[0]))
    ):
        yield from (Heading("Proposed dates for the after count", 2), *section_blocks)
    yield Heading("The working")
    if grant.sites:
        yield from (Heading("Step 1: the average day at each location", 2), *day_steps(grant))
        yield from (Heading("Daily volumes", 2), *daily_volumes(grant))
        yield Heading("Step 2: the whole project", 2)
        yield Text("Each place adds its location's daily volume × its share, less the part counted twice.")
        yield total_steps(grant)
        yield from (Heading("What was counted", 2), Table("Counts", _named(grant, tables.counted(grant)), small=True))
    for n, (used, sites) in enumerate(tables.profiles(grant), 1):
        yield Heading(f"Profile {n}", 2)
        yield Text(
            f"Profile {n} ({used.name}) is used at {listed(map(grant.analysis.sites.name, sites), 99)}.", note=True
        )
        yield Table(f"Profile {n}", tables.profile_hours(used), small=True)
    if grant.form.tallies:
        yield from (Heading("Student travel tallies", 2), *tallies(grant))


def made_with(grant: Grant) -> dict[str, str]:
    method = f"{GUIDANCE}. The test for noise is Screenline's own, and alone uses the facility and climate."
    return about.made_with(grant.project) | {"method": method}


def as_bytes(grant: Grant, kind: str, logo: bytes = b"") -> bytes:
    from . import pdf, workbook

    if grant.faults:
        raise InputError(" ".join(grant.faults.values()))
    title = grant.form.saved.get("title") or grant.project.name
    section_blocks = list(blocks(grant))
    if kind == "pdf":
        agency = grant.project.choices.get("report", {}).get("agency", "")
        cover = Cover(title, "User counts for the Active Transportation Program", agency, logo)
        return pdf.as_bytes(cover, section_blocks, made_with(grant), pdf.paper_for(grant.country))
    totals = tables.totals(grant).rename(columns=lambda name: name.replace("our_", "Screenline's "))
    notes = Table("Notes", pd.DataFrame({"note": [block.text for block in section_blocks if isinstance(block, Text)]}))
    sheets = [Table("Totals", totals), *(block for block in section_blocks if isinstance(block, Table)), notes]
    return workbook.as_bytes(title, sheets, made_with(grant))
