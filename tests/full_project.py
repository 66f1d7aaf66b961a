"""A made-up project that fills every section of the report, with names that must stay text."""

import io

import pandas as pd
from PIL import Image

from core.analysis.stages import analyse, inputs_of
from core.readers.source import read_source
from core.summaries import freezing
from tests import made

HOSTILE = [
    "=1+1 #panic() <b>Elm",
    "<img src=x onerror=alert(1)>",
    "${alert(2)} {{7*7}} {% raw %}",
    "**bold** :smile: $x^2$ [a](b)",
    "'); DROP TABLE files;--",
    "Ωμέγα Жуков Łódź",
]


def files():
    counters = pd.concat(
        made.counter(site, year=year, seed=n) for year in (2022, 2023) for n, site in enumerate(("North", "South"))
    )
    outage = made.during(counters, "2023-07-10", "2023-07-13") & (counters["site"] == "North")
    tallies = pd.DataFrame(
        [
            (site, mode, start, 120, (10 + 3 * n) * weight, gender, helmet)
            for n, site in enumerate(HOSTILE)
            for start in ("2022-09-14 16:00", "2023-09-13 16:00")
            for mode, gender, helmet, weight in [
                ("bicycle", "female", "yes", 1),
                ("bicycle", "male", "no", 3),
                ("pedestrian", "female", "", 1),
            ]
        ],
        columns=["site", "mode", "start", "minutes", "count", "gender", "helmet"],
    )
    sites = pd.DataFrame({"site": [*HOSTILE, "North", "South"]}).assign(
        latitude=[46.73 + 0.002 * n for n in range(8)],
        longitude=[-117 + 0.003 * (n * 3 % 8) for n in range(8)],
        street=HOSTILE[:2] * 4,
        road_class=["arterial", HOSTILE[3]] * 4,
        bikeway=["lane", "none", "none", "path"] * 2,
    )
    tables = {
        "counters.csv": counters.assign(count=counters["count"].mask(outage, 0)),
        "<i>tallies.csv": tallies,
        "sites.csv": sites,
    }
    return {name: table.to_csv(index=False).encode() for name, table in tables.items()}


def worked_out(project):
    return analyse(inputs_of(project))


def fill(file):
    logo = io.BytesIO()
    Image.new("RGB", (240, 80), "teal").save(logo, "PNG")
    with file.change(create=True) as change:
        change.choose(
            name=HOSTILE[0],
            climate="moderate",
            report={"agency": HOSTILE[5]},
            paragraphs={"summary": "Our own #words."},
        )
        change.attach("logo", "logo.png", logo.getvalue())
        for name, content in files().items():
            change.put_file(read_source(name, content), content)
    project = file.load()
    with file.change() as change:
        change.record("frozen", freezing.record(project, worked_out(project), 2023))
        ruling = {"site": "South", "mode": "bicycle", "start": "2023-03-01", "end": "2023-03-02", "exclude": True}
        change.record("decision", ruling | {"reason": HOSTILE[1]})
