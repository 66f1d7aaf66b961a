from streamlit.testing.v1 import AppTest

from components import street_files
from core.files import store
from core.files.source import read_source
from tests.core.network.overpass_server import serving
from tests.core.network.towns import COUNTS, extract, grid, sites


def page():
    import runpy

    from components import session
    from core.tables import DATA

    session.begin()
    runpy.run_path(str(DATA.parent / "pages" / "streets.py"))


def adding(text):
    return lambda change: change.put_file(read_source("file.csv", text.encode()), text.encode())


def counting(site, people):
    return adding(f"site,mode,start,minutes,count\n{site},bicycle,2024-06-11 16:00,120,{people}\n")


def test_fetched_streets_are_routed_once_however_the_counts_change(monkeypatch):
    routes, route = [], street_files.route_streets
    monkeypatch.setattr(street_files, "route_streets", lambda *given: routes.append(1) or route(*given))
    placed = sites(*COUNTS)[["site", "latitude", "longitude"]].to_csv(index=False)
    project = store.create(adding(placed), counting("s0", 100))
    app = AppTest.from_function(page, default_timeout=120)
    app.query_params["project"] = project
    with serving(monkeypatch, extract(*grid())):
        app.run().button[0].click().run()
    assert "with 1 count " in app.warning[0].value

    with store.find(project).change() as change:
        counting("s1", 300)(change)
    assert "with 2 counts " in app.run().warning[0].value
    assert not app.exception
    assert len(routes) == 1
