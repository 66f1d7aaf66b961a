"""What the tap counter is told of a project, and the zip that puts it on any website."""

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from core.analysis import Analysis
from core.base import calendar, days_off
from core.counts import spread
from core.factors import site_year_of
from core.methods import estimates
from core.profiles import day_types_of
from core.project import PROGRAM_FORM, Project

SITE = Path(__file__).with_name("site")
TYPICAL_PEOPLE = 60


def _profile(analysis: Analysis, mode: str) -> dict[str, Any] | None:
    """The usual hours and days of each month, for a first figure without signal. None if the sites are far apart."""
    places = analysis.sites.places
    year = int(calendar.year(np.array([np.datetime64("today")]))[0])
    if not places.is_one_town:
        return None
    settings = places.settings_for({}, mode)
    dates = calendar.days_of(year)
    day_types = day_types_of(dates, settings.calendar, settings.value("hemisphere"))
    tuesday = dates[(day_types.season == 2) & (day_types.weekday == 1) & (day_types.doubt == 0)][:1]
    evening = spread(
        "",
        mode,
        tuesday.astype("datetime64[m]").astype(np.int64) + 16 * 60,
        np.array([120]),
        np.array([float(TYPICAL_PEOPLE)]),
    )
    site_year = site_year_of(evening, year, places, "unknown")
    usual = analysis.reference.library_at(site_year).usual
    typical = estimates.estimate(site_year, "best", analysis.reference.without(set(analysis.sites.counted)))
    if not typical.has_figure:
        return None
    middles = day_types[np.arange(15, 365, 30)]
    week = days_off.week(settings.calendar, year)
    return {
        "hours": usual.hours[0, middles.season].round(4).tolist(),
        "days": (usual.season_on(middles)[0][:, None] * usual.days[0, middles.season][:, week]).round(3).tolist(),
        "days_off": (week >= days_off.SATURDAY).astype(int).tolist(),
        "holidays": [
            str(date) for later in range(3) for date in days_off.holiday_names(settings.calendar, year + later)
        ],
        "reach": [round(side / typical.aadt, 2) for side in typical.range[1:]],
    }


def described(project: Project, analysis: Analysis) -> dict[str, Any]:
    """What the tap counter needs to know of a program. It has the sites' names, and nothing else of the project."""
    form = project.choices.get(PROGRAM_FORM, {})
    sites = dict.fromkeys([*analysis.sites.counted, *analysis.sites.details])
    return {
        "sites": [
            {"site": site, "name": analysis.sites.name(site)}
            for site in sites
            if not analysis.sites.details.get(site, {}).get("parent")
        ],
        "gender": bool(form.get("tap_gender")),
        "helmet": bool(form.get("tap_helmets")),
        "profiles": {mode: _profile(analysis, mode) for mode in ("bicycle", "pedestrian")},
    }


def as_zip(project: Project, analysis: Analysis) -> bytes:
    """The tap counter as a zip of static files. It has no link to the project, so its counts are shared as files."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(SITE.iterdir()):
            archive.write(path, path.name)
        archive.writestr("program.json", json.dumps(described(project, analysis)))
    return file.getvalue()
