"""Small projects of the kinds that pages forget. Each function saves one and gives its id."""

from dataclasses import asdict

import pandas as pd

from core.checks import Adjustment, Decision
from core.project import store
from tests import made
from tests.browser.visitor import saved_project


def _placed(*sites):
    """Two kilometers apart, in two districts."""
    rows = [(site, 46.7 + 0.02 * n, -117.0, ["North", "South"][n % 2]) for n, site in enumerate(sites)]
    return pd.DataFrame(rows, columns=["site", "latitude", "longitude", "district"])


def _daily(site, year, seed):
    hours = made.counter(site, year=year, seed=seed)
    days = hours.groupby(["site", "mode", hours["start"].dt.normalize()])["count"].sum()
    return days.reset_index().assign(minutes=1440)


def _two_days(site, **counter):
    return made.cut(made.counter(**counter), "2023-06-06", "2023-06-08", site)


def _with_records(project, kind, *records):
    with store.find(project).change() as change:
        for record in records:
            change.record(kind, asdict(record))
    return project


def split_into_modes():
    project = saved_project({"path.csv": _two_days("Path", mode="combined")})
    return _with_records(project, "adjustment", Adjustment("split", "Path", "combined", 0.3))


def subtracted():
    project = saved_project({"all.csv": _two_days("Park", mode="combined", level=3), "loop.csv": _two_days("Loop")})
    return _with_records(project, "adjustment", Adjustment("subtract", "Park", "combined", other_site="Loop"))


def everything_excluded():
    project = saved_project({"elm.csv": _two_days("Elm"), "sites.csv": _placed("Elm")})
    whole_year = Decision("Elm", "bicycle", pd.Timestamp("2023"), pd.Timestamp("2024"), True, "Faulty")
    return _with_records(project, "decision", whole_year)


def one_count():
    return saved_project({"elm.csv": "site,mode,start,minutes,count\nElm,bicycle,2023-06-06 16:00,120,30\n"})


def annual_volumes_only():
    years = pd.DataFrame({"year": [2022, 2023], "aadbt": [280, 300]})
    return saved_project({"volumes.csv": _placed("Oak", "Elm").merge(years, how="cross")})


def question_open():
    days = _daily("Mill", 2023, 1)
    days.loc[days["start"] >= "2023-07-10", "count"] *= 6
    return saved_project({"mill.csv": days})


def only_figure_held():
    days = _daily("Mill", 2023, 1)
    days.loc[days["start"] >= "2023-04-01", "count"] //= 30
    return saved_project({"mill.csv": days, "sites.csv": _placed("Mill")})


def all_of_a_sites_counts_disagree():
    files = {"elm.csv": _two_days("Elm"), "elm again.csv": _two_days("Elm").assign(count=500)}
    return saved_project(files | {"oak.csv": _two_days("Oak"), "sites.csv": _placed("Elm", "Oak")})


def all_counts_disagree():
    return saved_project({"elm.csv": _two_days("Elm"), "elm again.csv": _two_days("Elm").assign(count=500)})


def replaced_counter():
    days = pd.concat([_daily("Old", 2022, 1), _daily("New", 2023, 2)])
    sites = pd.DataFrame({"site": ["Old", "New"], "latitude": 46.7, "longitude": -117.0, "replaces": ["", "Old"]})
    return saved_project({"days.csv": days, "sites.csv": sites})


def counted_only_around_an_opening():
    """Most sites were last counted the year before, so that year is the project's main one."""
    sites = ["Main", *(f"Street {n}" for n in range(1, 13))]
    rows = [(site, "2022-05-10 16:00", 50 + 5 * n) for n, site in enumerate(sites)]
    rows += [(site, "2023-09-12 16:00", 70 + 4 * n) for n, site in enumerate(sites[:4])]
    counts = pd.DataFrame(rows, columns=["site", "start", "count"]).assign(mode="bicycle", minutes=120)
    opening = {"sites": ["Main"], "opened": "2023-06-01"}
    return saved_project({"counts.csv": counts, "sites.csv": _placed(*sites)}, effect=opening)


PROJECTS = [
    split_into_modes,
    subtracted,
    everything_excluded,
    one_count,
    annual_volumes_only,
    question_open,
    only_figure_held,
    all_of_a_sites_counts_disagree,
    all_counts_disagree,
    replaced_counter,
    counted_only_around_an_opening,
]
