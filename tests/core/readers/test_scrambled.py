"""Known counts, scrambled into random layouts among columns that are not theirs, come back whole or are asked about."""

import datetime as dt
import itertools
import json
import random
from collections import Counter

import pytest

from core.readers import accounts
from tests.core.readers import written
from tests.core.readers.written import read_file

FILES = 200
SITES = ["Elm St", "Pont d'Arcole", "Mühlenweg", "Street 4", "Street 7", "Harbour Trail"]
WORDS = {
    "bicycle": ["Bicycles", "bike", "Cyclists", "Vélos", "Radfahrer"],
    "pedestrian": ["Pedestrians", "PEDS", "Fußgänger", "Peatones"],
    "vehicle": ["Cars", "Trucks", "Kfz", "Heavy vehicles"],
    "northbound": ["Northbound", "NB", "N/B"],
    "southbound": ["Southbound", "SB", "S/B"],
}
STAMPS = ["%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M %p", "%d.%m.%Y %H:%M", "%Y-%m-%dT%H:%M:%S"]


def known_counts(rng):
    sites = rng.sample(SITES, rng.randint(1, 3))
    modes = rng.choice([["bicycle"], ["bicycle", "pedestrian"], ["bicycle", "pedestrian", "vehicle"]])
    ways = rng.choice([[""], ["northbound", "southbound"]])
    first, minutes = dt.datetime(2023, rng.randint(1, 12), rng.randint(13, 27), 6), rng.choice([15, 60])
    starts = [first + dt.timedelta(minutes=minutes * n) for n in range(rng.randint(8, 16))]
    return {key: rng.randrange(90) for key in itertools.product(sites, modes, ways, starts)}


def with_distractions(rng, rows, counted, has_sites_across):
    """The rows with other columns, and the sum of those that hold the same people again."""
    twice = 0
    kinds = rng.sample(["total", "id", "weather", "code", "running", "genders", "strange"], rng.randint(0, 3))
    total_heading, running = rng.choice(["Total", "Summa", "Kokku", "Sum of all"]), 0
    for n, row in enumerate(rows, 1):
        total, female = sum(row[heading] for heading in counted), rng.randrange(row[counted[0]] + 1)
        running += total
        added = {
            "total": {total_heading: total} if len(counted) > 1 else {},
            "id": {"OBJECTID": 4000 + n},
            "weather": {"Lämpötila": round(rng.uniform(-5, 20), 1) + 0.01, "Rain (mm)": rng.randrange(9)},
            "code": {"Gerät": 70412},
            "running": {"Year to date": running},
            "genders": {} if has_sites_across else {"Female": female, "Male": row[counted[0]] - female},
            # Nothing in a file could say what this is. Among sites it would be one more, so it is not put there.
            "strange": {"Zweiräder": rng.randrange(40)} if not has_sites_across and len(kinds) == 1 else {},
        }
        row |= {heading: value for kind in kinds for heading, value in added[kind].items()}
        twice += total * (total_heading in row) + row[counted[0]] * ("Female" in row)
    return twice


def scrambled(rng, counts):
    """The file, and the sum of its totals and second breakdowns."""
    spelled = {name: rng.choice(spellings) for name, spellings in WORDS.items()}
    across = [n for n in range(3) if rng.random() < 0.5]
    down = {n: heading for n, heading in enumerate(("Location", "Class", "Direction")) if n not in across}
    stamp, table = rng.choice(STAMPS), {}
    for key, count in counts.items():
        labels = [spelled.get(label, label) for label in key[:3]]
        row = {heading: labels[n] for n, heading in down.items() if labels[n]} | {"Time": f"{key[3]:{stamp}}"}
        heading = " ".join(filter(None, (labels[n] for n in across))) or "Count"
        table.setdefault(tuple(row.values()), row)[heading] = count
    rows = list(table.values())
    counted = [heading for heading in rows[0] if heading not in (*down.values(), "Time")]
    twice = with_distractions(rng, rows, counted, 0 in across)
    headings = rng.sample(list(rows[0]), len(rows[0])) if rng.random() < 0.5 else list(rows[0])
    rows = rng.sample(rows, len(rows)) if rng.random() < 0.3 else rows
    grid = [headings, *([row[heading] for heading in headings] for row in rows)]
    form = rng.choice(["csv", "csv", "json", "xlsx"])
    if form == "json":
        return json.dumps([{heading: row[heading] for heading in headings} for row in rows]).encode(), twice
    grid = rng.choice([[], [["Counts for the plan"], []]]) + grid
    return written.xlsx({"Sheet1": grid}) if form == "xlsx" else written.delimited(grid, ";").encode(), twice


def test_scrambled_counts_come_back_and_few_are_asked_about(subtests):
    outcomes = Counter()
    for seed in range(FILES):
        rng = random.Random(seed)
        counts = known_counts(rng)
        content, twice = scrambled(rng, counts)
        reading = read_file("c", content)
        outcomes["asked" if reading.question else "read"] += 1
        if reading.question:
            continue
        with subtests.test(seed=seed):
            got = reading.counts.groupby(["site", "mode", "direction", "start"], observed=True)["count"].sum()
            assert got.to_dict() == {key: count for key, count in counts.items() if key[1] != "vehicle"}
            totals = {account: entry.total for account, entry in reading.accounts.items()}
            assert totals.get(accounts.MOTOR, 0) == sum(count for key, count in counts.items() if key[1] == "vehicle")
            assert totals[accounts.COUNTED] == pytest.approx(reading.counts["count"].sum())
            assert totals.get(accounts.TWICE, 0) == twice
    assert outcomes["asked"] <= FILES / 10
