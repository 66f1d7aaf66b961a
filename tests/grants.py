"""The sample counts of the Caltrans guidance's Appendix B, and grants made from them."""

import datetime as dt

import pandas as pd

from core.analysis.stages import analyse, inputs_of
from core.atp.grant import FORM, PROFILES, Grant
from core.project.contents import Project
from core.readers.source import read_source

WEEKDAY = [2, 0, 1, 3, 4, 12, 15, 26, 33, 20, 21, 22, 35, 22, 23, 26, 36, 44, 30, 29, 25, 15, 8, 6]
WEEKEND = [3, 2, 0, 3, 3, 6, 8, 11, 10, 13, 14, 15, 18, 17, 17, 18, 21, 24, 23, 14, 10, 12, 5, 6]
VEHICLES = pd.DataFrame({"hour": range(24), "weekday": WEEKDAY, "weekend": WEEKEND})
PROFILE = {"file": "v.csv", "rows": VEHICLES.astype(str).to_dict("records")}
COUNTS = {"bicycle": [3, 6, 4, 8, 3, 4], "pedestrian": [8, 12, 9, 10, 6, 8]}


def six_hours(site="A", weekday="2019-10-09", times=1, hours=(7, 8, 16, 17)):
    """On a weekday, and the Saturday of its week."""
    day = dt.datetime.fromisoformat(weekday)
    saturday = day + dt.timedelta(5 - day.weekday())
    starts = [day.replace(hour=hour) for hour in hours] + [saturday.replace(hour=hour) for hour in (11, 12)]
    rows = [
        (site, mode, start, 60, times * n) for mode in COUNTS for start, n in zip(starts, COUNTS[mode], strict=True)
    ]
    return pd.DataFrame(rows, columns=["site", "mode", "start", "minutes", "count"])


def opened(tables, **more):
    sources = [read_source(f"{n}.csv", table.to_csv(index=False).encode()) for n, table in enumerate(tables)]
    project = Project(tuple(sources), **more)
    return project, analyse(inputs_of(project))


def grant(*tables, profiles=None, records=(), **form):
    choices = {
        FORM: {"sites": ["A"] if tables else []} | form,
        PROFILES: {"": PROFILE} if profiles is None else profiles,
    }
    return Grant(*opened(tables, choices=choices, records=dict(enumerate(records))))
