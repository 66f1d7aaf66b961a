from pathlib import Path

import pandas as pd
import pytest

import core
from tests import made

COUNTS = "site,mode,start,minutes,count\n007,combined,2009-06-09 16:00,60,236\n007,combined,2009-06-13 12:00,60,540\n"


@pytest.fixture(autouse=True)
def files(screenline):
    Path("c.csv").write_text(COUNTS)
    made.counter().to_csv("year.csv", index=False)


@pytest.mark.parametrize(
    ("command", "columns"),
    [
        ("read", "site mode direction start minutes count"),
        ("check", "site mode start end rule action message"),
        ("classify", "site mode weekend_ratio morning_ratio pattern"),
        ("estimate", "site mode year method pattern aadt low high annual note"),
        ("advise", "site mode year count narrowing"),
        ("annual", "site mode year days aadt"),
        ("factors", "group mode year kind period factor"),
        ("backtest", "mode method count mape"),
    ],
)
def test_each_command_keeps_its_columns(screenline, command, columns):
    result = screenline(command, "c.csv", "year.csv")
    assert result.code == 0
    assert list(result.table.columns[: len(columns.split())]) == columns.split()


def test_settings_reach_the_method(screenline):
    row = screenline(
        "estimate", "c.csv", "--method", "nbpd", "--climate", "long-winter", "--no-night-allowance"
    ).table.iloc[0]
    assert (row["site"], row["annual"]) == ("007", pytest.approx(1_590_625 * 8 / 12 / 1.05))


def test_counters_lend_factors_without_being_reported(screenline):
    made.cut(made.counter(seed=3), "2023-09-12", "2023-09-13").to_csv("s.csv", index=False)
    table = screenline("estimate", "s.csv", "--counters", "year.csv", "--method", "hour-of-year").table
    assert (list(table["site"]), table["aadt"][0]) == (["S"], pytest.approx(made.true_average(made.counter()), rel=0.1))
    assert "240 whole days" in screenline("estimate", "s.csv", "--counters", "c.csv").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("estimate c.csv --climate arctic", '"arctic"'),
        ("estimate c.csv --method guess", "hour-of-year"),
        ("estimate c.csv --country Narnia", "NZ"),
        ("estimate c.csv --factors c.csv", "not a factor table"),
        ("estimate nowhere.csv", "nowhere.csv"),
        ("factors c.csv", "permanent counter"),
        ("backtest c.csv", "calendar year"),
        ("report c.csv --out r.doc", "xlsx"),
        ("report c.csv --out r.pdf --for-year 1999", "2009"),
        ("report c.csv --out r.pdf --logo c.csv", "PNG"),
        ("report c.csv --out nowhere/r.xlsx", "folder exists"),
        ("add c.csv year.csv", "not a Screenline project"),
    ],
)
def test_bad_input_exits_with_the_cause_and_the_cure(screenline, arguments, words):
    result = screenline(*arguments.split())
    assert (result.code, result.table) == (2, None)
    assert words in result.err
    assert Path("c.csv").read_text() == COUNTS


def test_a_project_grows_and_stands_for_its_files(screenline):
    for name in ("c.csv", "year.csv", "c.csv"):
        assert screenline("add", "town.screenline", name).code == 0
    pd.testing.assert_frame_equal(
        screenline("estimate", "town.screenline").table, screenline("estimate", "c.csv", "year.csv").table
    )


def test_files_of_one_name_in_two_folders_stay_two_sites(screenline):
    for site, count in (("Elm", 3), ("Oak", 4)):
        Path("counts", site).mkdir(parents=True)
        Path("counts", site, "2023-06.csv").write_text(
            f"Time,Bicycles\n2023-06-13 16:00,{count}\n2023-06-13 17:00,{count}\n"
        )
    for paths in (["counts"], ["counts/Elm", "counts/Oak/2023-06.csv"]):
        assert screenline("read", *paths).table.groupby("site")["count"].sum().to_dict() == {"Elm": 6, "Oak": 8}


def test_python_gives_the_commands_figures(screenline):
    Path("c.csv").write_text(COUNTS.replace("2009", "2020"))
    counts = core.read_counts("c.csv", "year.csv")
    sites = pd.DataFrame({"site": ["007"], "climate": ["hot-summer"]})
    sites.to_csv("s.csv", index=False)
    ours = core.estimate(counts, sites, core.Settings(facility="ped"))
    theirs = screenline("estimate", "c.csv", "year.csv", "--sites", "s.csv", "--facility", "ped").table
    assert list(ours["site"]) == list(theirs["site"])
    assert ours["aadt"].to_list() == pytest.approx(theirs["aadt"].to_list())
    with pytest.raises(core.InputError, match="counts"):
        core.estimate(counts.assign(count=[1, "many"] * (len(counts) // 2)))
