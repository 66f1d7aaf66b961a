import pytest

from core.base.errors import InputError
from core.project.paths import open_paths
from core.project.project_file import ProjectFile
from core.readers.options import ReadOptions
from core.readers.source import read_source

COUNT = "site,mode,start,minutes,count\nElm,bicycle,2023-01-11 00:00,1440,300\n"
# January in Minneapolis, in °F and inches. As °C these would be a summer's highs.
UNSTATED = "DATE,PRCP,TMAX,TMIN\n2023-01-10,0.00,25,10\n2023-01-11,0.40,28,12\n2023-01-12,T,19,5\n"


def weather(text):
    return read_source("weather.csv", text.encode()).reading.weather


@pytest.mark.parametrize(
    ("name", "place", "date", "high", "rain"),
    [
        ("noaa-standard-new-york.csv", "New York, NY", "2015-01-03", 5.6, 18.0),
        ("noaa-metric-portland.csv", "Portland, OR", "2020-01-01", 13.3, 3.8),
        ("environment-canada-toronto.csv", None, "2024-01-01", -0.7, 0.1),
        ("open-meteo-fahrenheit-berlin.csv", None, "2023-10-20", 7.3, 7.1),
    ],
)
def test_real_downloads_come_out_in_celsius_and_millimetres(shared, name, place, date, high, rain):
    project = open_paths([shared / "climate" / "downloads" / name], ReadOptions(), {"place": place} if place else {})
    (record,) = project.weather
    at = record["dates"].index(date)
    assert (record["highs"][at], record["rain"][at]) == (high, rain)
    assert bool(record["position"]) == (place is None)


def test_units_are_proved_by_the_place_or_asked(screenline, tmp_path):
    (tmp_path / "c.csv").write_text(COUNT)
    (tmp_path / "w.csv").write_text(UNSTATED)
    asked = screenline("estimate", "c.csv", "--weather", "w.csv")
    assert asked.code == 2
    assert "--weather-units us" in asked.err
    assert screenline("estimate", "c.csv", "--weather", "w.csv", "--weather-units", "us").code == 0
    proved = screenline("estimate", "c.csv", "--weather", "w.csv", "--place", "Minneapolis, MN")
    assert "highs in °F and rain in inches" in proved.err
    assert "high -2 °C, 10.2 mm of rain" in proved.table["note"].item()


def test_a_project_keeps_its_weather(screenline, tmp_path):
    (tmp_path / "c.csv").write_text(COUNT)
    (tmp_path / "w.csv").write_text("date,tmax_c,precip_mm\n2023-01-11,,4\n")
    assert screenline("add", "p.screenline", "c.csv", "w.csv").code == 0
    (record,) = ProjectFile(tmp_path / "p.screenline").load().weather
    assert (record["dates"], record["highs"], record["rain"]) == (["2023-01-11"], [None], [4])


def test_as_a_spreadsheet_saves_it_again():
    clean = weather("date,tmax_c,precip_mm\n2023-02-01,3.5,0\n2023-02-02,4,1.5\n")
    assert weather("Date;TMAX_C;Precip_mm\r\n01.02.2023;3,5;0\r\n02.02.2023;4;1,5\r\n;;\r\n") == clean
    for rain in ("Precipitation (mm)", "rain_mm"):
        assert weather(f"date,tmax_c,{rain}\n2023-02-01,3.5,0\n2023-02-02,4,1.5\n") == clean
    assert weather("date,tmax_c,precip_mm\n2023-02-01,3.5,999.9\n")[0]["rain"] == [None]
    with pytest.raises(InputError, match="unit"):
        weather("date,tmax_c,precip (cm)\n2023-02-01,3.5,1\n")
    assert weather("date,tmax_f,precip_in\n2/1/23,38.3,0\n2/2/23,39.2,0.06\n") == clean


def test_counts_with_the_weather_beside_them_are_counts(screenline, tmp_path):
    text = "date,tmax_c,precip_mm,bicycles\n2023-02-01,3.5,0,120\n2023-02-02,4,1.5,90\n"
    assert not weather(text)
    (tmp_path / "c.csv").write_text(COUNT)
    (tmp_path / "w.csv").write_text(text)
    assert "not daily weather" in screenline("estimate", "c.csv", "--weather", "w.csv").err


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2023-02-30,3,0", "not a date"),
        ("2023-02-01,warm,0", "not a number"),
        ("2023-02-01,250,0", "Check its units"),
        ("2023-02-01,3,-2", "Check its units"),
        ("2023-02-01,,", "no temperature or rain"),
        ("2023-02-01 01:00,3,0\n2023-02-01 02:00,3,0", "not the hourly"),
        ("2023-01-01,3,80\n2023-02-01,3,60\n2023-03-01,3,70", "each month"),
        ("02/01/2023,3,0", "day first or month first"),
    ],
)
def test_bad_weather_is_refused_with_its_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        weather(f"date,tmax_c,precip_mm\n{rows}\n")
