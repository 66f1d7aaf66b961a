"""Files as agencies publish them, against totals that were worked out for each."""

import csv
import shlex

import pandas as pd
import pytest

from core.base.errors import InputError
from core.base.settings import MODES
from core.project.paths import open_paths
from core.readers.options import ReadOptions
from tests.core.readers.written import read_file


def read(shared, name, **options):
    return read_file(name, (shared / "files" / name).read_bytes(), ReadOptions(**options))


@pytest.mark.parametrize("folder", ["files", "files/harder"])
def test_each_file_gives_its_known_totals(shared, subtests, folder):
    answers = {"montreal-telraam.xlsx": {"unknown": "ignore"}, "ddot-turns-with-peds.csv": {"unknown": "vehicle"}}
    with (shared / folder / "expected.csv").open(encoding="utf-8") as file:
        expected = list(csv.DictReader(file))
    for want in expected:
        with subtests.test(want["file"]):
            flags = shlex.split(want["options"])
            pairs = zip(flags[::2], flags[1::2], strict=True)
            told = {flag[2:]: int(value) if value.isdigit() else value for flag, value in pairs}
            paths, options = [shared / folder / want["file"]], ReadOptions(**told, **answers.get(want["file"], {}))
            if want["outcome"] == "asks":
                with pytest.raises(
                    InputError, match=f": .*({want['layout'].rpartition(': ')[2].replace(' or ', '|')})"
                ):
                    open_paths(paths, options)
                continue
            counts = open_paths(paths, options).counts()
            totals = counts.groupby("mode")["count"].sum()
            wanted = {mode: float(want[mode] or 0) for mode in MODES}
            assert {mode: totals.get(mode, 0) for mode in MODES} == pytest.approx(
                wanted, rel=0.001 * (folder != "files")
            )
            assert counts["start"].agg(["min", "max"]).tolist() == [
                pd.Timestamp(want[end]) for end in ("first", "last")
            ]
            assert counts["minutes"].mode()[0] == int(want["minutes"])
            assert not want["sites"] or counts["site"].nunique() == int(want["sites"])


def test_a_year_and_am_or_pm_open_with_dates_and_hours(shared):
    name = "somerville-manual-am-pm.csv"
    plain = pd.read_csv(shared / "files" / name)
    dates = {period[:4]: f"{period[:4]}-09-17" for period in read(shared, name).question.about}
    reading = read(shared, name, dates=dates, hours={"AM": "7:00-9:00", "PM": "16:00-18:00"}, conflicts="first")
    once = plain.dropna(subset="Count").drop_duplicates(["Year", "Location #", "AM/PM", "Mode"])
    assert reading.counts["count"].sum() == once["Count"].sum()
    assert set(reading.counts["start"].dt.hour) == {7, 16}
    assert set(reading.counts["minutes"]) == {120}
    assert {"name", "latitude", "longitude"} <= reading.sites["1"].keys()


def test_a_column_for_each_period_opens_with_the_dates_that_are_known(shared):
    name = "nyc-biannual-pedestrian.csv"
    plain = pd.read_csv(shared / "files" / name)
    hours = {"AM": "7:00-9:00", "PM": "16:00-19:00", "MD": "12:00-14:00"}
    reading = read(
        shared, name, mode="pedestrian", dates={"May19": "2019-05-15", "May19 MD": "2019-05-18"}, hours=hours
    )
    totals = reading.counts.groupby(["start", "minutes"])["count"].sum()
    assert totals.to_dict() == {
        (pd.Timestamp("2019-05-15 07:00"), 120): plain["May19_AM"].sum(),
        (pd.Timestamp("2019-05-15 16:00"), 180): plain["May19_PM"].sum(),
        (pd.Timestamp("2019-05-18 12:00"), 120): plain["May19_MD"].sum(),
    }
    assert 40 < reading.sites["1"]["latitude"] < 41
    assert any("Left out for want of a date" in note for note in reading.notes)


@pytest.mark.parametrize("name", ["davis", "madison"])
def test_a_gzipped_counts_table_and_its_sites(shared, name):
    path = shared / "counters" / name / "counts.csv.gz"
    plain, counts = pd.read_csv(path), read_file(path.name, path.read_bytes()).counts
    assert (len(counts), counts["count"].sum()) == (len(plain), plain["count"].sum())
    sites = read_file("sites.csv", path.with_name("sites.csv").read_bytes()).sites
    assert set(counts["site"]) <= sites.keys()
