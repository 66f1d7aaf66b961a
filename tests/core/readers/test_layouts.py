"""Each table in layouts/*.toml is a made-up file, named c.csv, with what it must read as.

`gives` lists "site|mode|direction=total", `first` is the earliest start, `minutes` the lengths, `rows` how many counts
there are, and `sites` what is known of them. `volumes` are annual ones, and `accounts` the sum in each account.
 `asks` is the option asked for, `refused` and `says` are words of the
message or of a warning, and `quiet` means that there is no warning.
"""

import tomllib
from pathlib import Path

import pytest

from core.base.errors import InputError
from core.readers.accounts import COUNTED, Entry
from core.readers.options import ReadOptions
from tests.core.readers.written import read_file

LAYOUTS = {
    f"{path.stem}-{name}": layout
    for path in sorted(Path(__file__).with_name("layouts").glob("*.toml"))
    for name, layout in tomllib.loads(path.read_text(encoding="utf-8")).items()
}


def outcome(layout):
    try:
        reading = read_file("c.csv", layout["text"].encode(), ReadOptions(**layout.get("options", {})))
    except InputError as error:
        return {"refused": str(error), "says": str(error)}
    if reading.question:
        return {"asks": reading.question.needs, "says": str(reading.question)}
    counts = reading.counts
    if not reading.volumes:
        assert reading.accounts.get(COUNTED, Entry()).total == pytest.approx(counts["count"].sum())
    totals = counts.groupby(["site", "mode", "direction"], observed=True)["count"].sum()
    return {
        "gives": sorted(f"{'|'.join(key)}={total:g}" for key, total in totals.items()),
        "first": f"{counts['start'].min():%Y-%m-%d %H:%M}" if len(counts) else "",
        "last": f"{counts['start'].max():%Y-%m-%d %H:%M}" if len(counts) else "",
        "minutes": sorted(set(counts["minutes"].tolist())),
        "rows": len(counts),
        "sites": reading.sites,
        "volumes": ["{site}|{mode}|{year}={aadt:g}".format(**own) for own in reading.volumes],
        "accounts": {account: entry.total for account, entry in reading.accounts.items() if entry.total},
        "says": "\n".join(reading.notes),
        "quiet": not reading.notes,
    }


@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(name):
    layout = LAYOUTS[name]
    got = outcome(layout)
    for key in layout.keys() - {"text", "options"}:
        if key in ("says", "refused"):
            assert layout[key] in got.get(key, ""), got
        else:
            assert got.get(key) == (sorted(layout[key]) if key == "gives" else layout[key]), got
