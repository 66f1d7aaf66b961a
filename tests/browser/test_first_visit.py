import io

import pandas as pd

from core.project import store
from tests import made
from tests.browser.visitor import saved_project

NBPD_SAMPLE = """site,mode,start,minutes,count
Trail,combined,2009-06-09 16:00,60,236
Trail,combined,2009-06-13 12:00,60,540
Bridge,combined,2009-06-09 16:00,60,50
"""
SITES = "site,latitude,longitude\nTrail,46.73,-117.0\nBridge,46.74,-117.02\n"


def test_from_upload_to_map_with_nothing_lost_by_a_refresh_or_a_restart(dashboard):
    dashboard.open(example="auckland")
    dashboard.sees("Auckland city centre", "walking trips")
    dashboard.page.get_by_label("How many?").fill("84")  # which the calculator then holds in the address
    dashboard.page.keyboard.press("Enter")
    dashboard.settle()
    dashboard.press("Start my own project")
    dashboard.upload({"counts.csv": NBPD_SAMPLE, "sites.csv": SITES, "broken.csv": "Name,Colour\nkettle,red\n"})
    dashboard.sees("broken.csv: needs an answer", "No counts were found", "776")

    dashboard.go("Map")
    dashboard.click_map(46.73, -117.0)
    dashboard.go("Estimate")
    dashboard.choose("Method", "NBPD tables")
    dashboard.sees("2,905.3")  # Idaho has a long winter, where June is 12% of the year, against 8%
    dashboard.choose("Climate zone", "Moderate")
    dashboard.sees("4,357.9", "about 4,400")

    dashboard.refresh()
    dashboard.sees("NBPD tables: AADNT 4,357.9")
    dashboard.click("The working")
    dashboard.sees("NBPD Table 3: moderate, June")
    assert pd.read_csv(io.BytesIO(dashboard.download("Download as CSV")))["result"].iloc[0] == 3540

    dashboard.server.stop()
    dashboard.server.start()
    dashboard.open("estimate", site="Trail")
    dashboard.sees("NBPD tables: AADNT 4,357.9")


def test_region_pattern_and_mode_on_the_duwamish_count(dashboard):
    dashboard.open("estimate", example="guidebook", site="Duwamish Trail")
    dashboard.sees("WSDOT Table 5: AADBT 734.8")
    dashboard.click("This site")
    dashboard.choose("WSDOT region", "Cascades")
    dashboard.sees("Table 5 has no factors for the Cascades region", "Screenline: AADBT", "(my copy)")
    dashboard.choose("WSDOT region", "Puget Lowland")
    dashboard.choose("Travel pattern", "Mixed")
    dashboard.sees("AADBT 1,282.6")  # the mean of 158 / 0.10 and 167.5 / 0.17
    dashboard.choose("WSDOT mode", "Pedestrian")
    dashboard.sees("Table 5 has no factors for Puget Lowland mixed pedestrian sites")
    dashboard.choose("Travel pattern", "Non-commute")
    dashboard.sees("AADBT 1,826.5")  # the mean of 158 / 0.07 and 167.5 / 0.12
    dashboard.click("The project")
    dashboard.sees("own choice beats the project's for WSDOT region (Puget Lowland)")


def test_a_site_is_placed_with_a_click(dashboard):
    project = saved_project({"c.csv": NBPD_SAMPLE, "s.csv": "site,latitude,longitude\nTrail,46.73,-117.0\n"})
    dashboard.open("map", project=project, site="Bridge")
    dashboard.sees("Sites without coordinates")
    dashboard.click("Place this site with a click")
    dashboard.click_map(46.7305, -117.001)
    dashboard.does_not_see("Sites without coordinates")
    placed = store.find(project).load().sites["Bridge"]
    assert (round(placed["latitude"], 4), round(placed["longitude"], 3)) == (46.7305, -117.001)


def test_counters_narrow_a_short_counts_range(dashboard):
    def width():
        low, high = dashboard.page.locator(".headline .range").inner_text().strip("()").replace(",", "").split(" to ")
        return float(high) / float(low)

    short = made.cut(made.counter(), "2023-09-12 16:00", "2023-09-12 18:00")
    dashboard.open("estimate", project=saved_project({"short.csv": short}), site="S")
    dashboard.sees("Other cities' profiles were used", "What to count next")
    alone = width()
    dashboard.go("Add counts")
    dashboard.upload({"counters.csv": pd.concat(made.counter(site, seed=n) for n, site in enumerate("ABC", 2))})
    dashboard.sees("counters.csv")
    dashboard.go("Estimate")
    dashboard.does_not_see("Other cities' profiles were used")
    assert width() < 0.7 * alone
