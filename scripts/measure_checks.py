"""Seed faults into real counters, and measure how many the checks find: python scripts/measure_checks.py [SEED]

Direction faults go into the two-way files. Every other fault goes into a sound year, one to a counter, in a third of
a place's counters at a time. Each counter is checked beside the others, and again alone. Changes of level
are also sought in the same counts as weekly and as monthly totals.
"""

import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np
import pandas as pd
import shared_data

from core.api import read_counts
from core.checks import EXCLUDED, CleanCounts, Finding, RawCounts
from core.counts import as_counts

DAY = pd.Timedelta(days=1)
# The least and the most by which each kind of level fault multiplies or divides the counts.
LEVELS = {"level 1.5-2": (1.5, 2), "level 2-3": (2, 3), "level 3-30": (3, 30)}
RULES = ("outage", "stuck", "spike", *LEVELS, "clock-shift")
TWO_WAY_FILES = (
    "seattle-fremont-bridge.csv",
    "seattle-burke-gilman.csv",
    "muenster-status-columns.csv",
    "davis-loyola-eco-visio.xlsx",
    "dvrpc-eco-counter.csv",
)
DRAWS_PER_FILE = 20
CUTS_PER_COUNTER = 10
PERIODS = {"weekly": "W", "monthly": "M"}


class Fault(NamedTuple):
    site: str
    rule: str
    start: pd.Timestamp
    end: pd.Timestamp


def between(rng: np.random.Generator, least: float, most: float) -> float:
    """Drawn evenly in logs, so that small faults are as common as large."""
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def seed_fault(site_counts: pd.DataFrame, rule: str, rng: np.random.Generator) -> tuple[pd.Series, Fault]:
    """One counter's counts with a fault in them."""
    step = pd.Timedelta(minutes=int(site_counts["minutes"].max()))
    is_hourly, count = step < DAY, site_counts["count"].copy()
    days = {
        "outage": between(rng, 0.5 if is_hourly else 1, 30),
        "stuck": between(rng, 0.5 if is_hourly else 4, 14),
        "spike": step / DAY,
        **dict.fromkeys(LEVELS, between(rng, 30, 200)),
        "clock-shift": between(rng, 14, 90),
    }[rule]
    start = site_counts["start"].iloc[rng.integers(len(site_counts) // 10, 8 * len(site_counts) // 10)]
    end = start + (days * DAY).round(step)
    inside = site_counts["start"].between(start, end, inclusive="left")
    busy = count.groupby(site_counts["start"].dt.normalize()).max().quantile(0.9)
    faulty = {
        "outage": 0,
        "stuck": max(count[inside].iloc[0], 1),
        "spike": round(busy * between(rng, 5, 50)),
        **{name: (count * between(rng, *sizes) ** rng.choice([-1, 1])).round() for name, sizes in LEVELS.items()},
        "clock-shift": count.shift(int(rng.choice([-3, -2, -1, 1, 2, 3, 12])), fill_value=0),
    }[rule]
    return count.mask(inside, faulty), Fault(
        site_counts["site"].iloc[0], rule, start, min(end, site_counts["start"].max() + step)
    )


def outcome(fault: Fault, findings: list[Finding], before: list[Finding]) -> dict[str, object]:
    """A fault is found if a new finding overlaps it, and left out if four fifths of its time are excluded."""
    hits = [f for f in findings if f.site == fault.site and f.start < fault.end and f.end > fault.start]
    hours = pd.date_range(fault.start, fault.end, freq="h", inclusive="left")
    is_out = np.any([(hours >= f.start) & (hours < f.end) for f in hits if f.action == EXCLUDED], axis=0)
    is_new = any(f[:5] not in {b[:5] for b in before} for f in hits)
    return {"fault": fault.rule, "found": is_new, "left out": bool(np.mean(is_out) >= 0.8)}


def findings_of(counts: pd.DataFrame, site: str | None = None) -> list[Finding]:
    return RawCounts(as_counts(counts if site is None else counts[counts["site"] == site])).findings


def as_totals(counts: pd.DataFrame, period: str) -> pd.DataFrame:
    """Totals for each week or month that was nearly all counted, made up to its full length."""
    periods = counts["start"].dt.to_period(period)
    totals = counts.groupby(["site", "mode", periods], observed=True)[["count", "minutes"]].sum().reset_index()
    starts = totals["start"].dt.start_time
    minutes = ((totals["start"] + 1).dt.start_time - starts) // pd.Timedelta(minutes=1)
    cover = totals["minutes"] / minutes
    made_up = totals.assign(start=starts, minutes=minutes, count=(totals["count"] / cover).round())
    return pd.DataFrame(made_up[cover >= 0.9])


def counter_trials(counts: pd.DataFrame, sound: list[str], rng: np.random.Generator) -> Iterator[dict[str, object]]:
    before = findings_of(counts)
    before_alone = {site: findings_of(counts, site) for site in sound}
    before_totals = {name: findings_of(as_totals(counts, period)) for name, period in PERIODS.items()}
    for rule in RULES if counts["minutes"].max() == 60 else RULES[:-1]:
        for third in range(min(3, len(sound))):
            seeded, faults = counts.copy(), []
            for site in sound[third::3]:
                rows = counts["site"] == site
                seeded.loc[rows, "count"], fault = seed_fault(counts[rows], rule, rng)
                faults.append(fault)
            together = findings_of(seeded)
            for fault in faults:
                yield outcome(fault, together, before) | {"checked": "together"}
                yield outcome(fault, findings_of(seeded, fault.site), before_alone[fault.site]) | {"checked": "alone"}
            if rule not in LEVELS:
                continue
            for name, period in PERIODS.items():
                in_totals = findings_of(as_totals(seeded, period))
                for fault in faults:
                    yield outcome(fault, in_totals, before_totals[name]) | {"checked": name}


def direction_trials(counts: pd.DataFrame, rng: np.random.Generator) -> Iterator[dict[str, object]]:
    ways = sorted(set(counts["direction"]) - {""})
    first, last = counts["start"].min().ceil("D"), counts["start"].max().floor("D")
    before = findings_of(counts)
    for rule, least in (("swapped-direction", 4), ("dead-direction", 1)):
        for _ in range(DRAWS_PER_FILE if (last - first).days >= 3 * least else 0):
            days = round(between(rng, least, (last - first).days / 3))
            start = first + int(rng.integers((last - first).days - days)) * DAY
            inside = counts["start"].between(start, start + days * DAY, inclusive="left")
            seeded = counts.astype({"direction": "str"})
            if rule == "dead-direction":
                seeded.loc[inside & (seeded["direction"] == rng.choice(ways)), "count"] = 0
            else:
                seeded.loc[inside, "direction"] = seeded["direction"].replace(dict(zip(ways, ways[::-1], strict=True)))
            fault = Fault(counts["site"].iloc[0], rule, start, start + days * DAY)
            yield outcome(fault, findings_of(seeded), before) | {"checked": "alone"}


def short_count_trials(counts: pd.DataFrame, sound: list[str], seed: int) -> Iterator[dict[str, object]]:
    """Short counts cut from sound years, with no fault seeded and no counter beside them."""
    rng = np.random.default_rng(seed)
    for hours in (2, 8, 24, 168) if counts["minutes"].max() == 60 else (168,):
        cuts = []
        for site in sound:
            site_counts = counts[counts["site"] == site]
            for n, day in enumerate(site_counts["start"].dt.normalize().sample(CUTS_PER_COUNTER, random_state=rng)):
                start = day + pd.Timedelta(hours=8)
                inside = site_counts["start"].between(start, start + pd.Timedelta(hours=hours), inclusive="left")
                cuts.append(site_counts[inside].assign(site=f"{site} {n}"))
        # Rows that are absent from the source are a true finding.
        findings = [f for f in findings_of(pd.concat(cuts)) if f.rule not in ("gap", "part-day")] if cuts else []
        any_finding, excluded = {f.site for f in findings}, {f.site for f in findings if f.action == EXCLUDED}
        for n in range(len(cuts)):
            yield {"hours": hours, "finding": n < len(any_finding), "excluded": n < len(excluded)}


# The checks' thresholds were chosen on these, so the others are scored apart.
FIRST_PLACES = (
    *("arlington", "auckland", "austin", "cambridge-ma", "davis", "denton", "edinburgh", "edmonton"),
    *("helsinki", "madison", "montreal", "muenster", "oregon", "phoenix", "seattle", "toronto"),
)


def measure(place: shared_data.PlaceYear, seed: int) -> tuple[pd.DataFrame, ...]:
    """One set's seeded faults, its findings with nothing seeded, and its short counts."""
    counts, sound = place.counts, list(place.truth.index)
    checked = CleanCounts(RawCounts(counts))
    lost, counted = (table.loc[table["site"].isin(sound), "minutes"].sum() / 60 for table in (checked.excluded, counts))
    years = pd.Series([f"{f.rule} ({f.action})" for f in checked.raw.findings if f.site in sound]).value_counts()
    tables = (
        list(counter_trials(counts, sound, np.random.default_rng([seed, place.year, len(counts)]))),
        [years.to_dict() | {"years": len(sound), "hours": counted, "hours excluded": lost}],
        list(short_count_trials(counts, sound, seed)),
    )
    places = "first sixteen" if place.folder in FIRST_PLACES else "others"
    return tuple(pd.DataFrame(rows).assign(places=places) for rows in tables)


def questions_in_whole_records() -> pd.DataFrame:
    """For the scored places and the rest: their counter-years, faults and all, and the questions for every ten."""
    rows = []
    for name, specs in shared_data.sets().groupby("folder"):
        path = shared_data.folder() / "counters" / str(name) / "counts.csv.gz"
        counts = pd.read_csv(path, dtype={"site": str})
        rows.append(
            {
                "scored": (specs["scored"] == "yes").any(),
                "years": counts["minutes"].sum() / (365 * 1440),
                "questions": sum(bool(finding.question) for finding in findings_of(counts)),
            }
        )
    sums = pd.DataFrame(rows).groupby("scored").sum()
    return sums.assign(for_ten_years=10 * sums["questions"] / sums["years"])


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    seed = int(sys.argv[1]) if sys.argv[1:] else 0
    scored = [place for place in shared_data.years() if place.is_scored]
    with ProcessPoolExecutor() as pool:
        measured = list(pool.map(measure, scored, [seed] * len(scored)))
    trials, years, short = (pd.concat(row[n] for row in measured) for n in range(3))
    rng, two_way = np.random.default_rng(seed), list[dict[str, object]]()
    for name in TWO_WAY_FILES:
        for _, counts in read_counts(shared_data.folder() / "files" / name).groupby("mode", observed=True):
            two_way += direction_trials(counts, rng)
    table = pd.concat([trials, pd.DataFrame(two_way).assign(places="files")]).groupby(["places", "fault", "checked"])
    print((100 * table.mean()).round(1).assign(seeded=table.size()).to_string())
    sums = years.groupby("places").sum()
    print("\nWith nothing seeded, the percentage of sound hours excluded, and the findings in a year:")
    print((100 * sums.pop("hours excluded") / sums.pop("hours")).round(3).to_string())
    print(sums.div(sums["years"], axis=0).round(2).assign(years=sums["years"]).T.to_string())
    by_length = short.drop(columns="places").groupby("hours")
    print("\nShort counts cut from those years, and how many have a finding other than a gap:")
    print(by_length.sum().assign(cut=by_length.size()).to_string())
    print("\nQuestions about each place's whole record:")
    print(questions_in_whole_records().round(1).to_string())


if __name__ == "__main__":
    main()
