"""A season's schedule as a workbook, for volunteers to sign up in."""

import pandas as pd

from core.planning import Program, roster, tracking

from . import workbook
from .blocks import Table


def as_bytes(program: Program, year: int, has_names: bool = False) -> bytes:
    rows = program.schedule_table(year)
    sites = program.analysis.sites.details
    if has_names:
        rows["volunteer"] = [shift.volunteer for shift in roster.shifts(program, year)]
    is_still_to_come = pd.to_datetime(rows["date"]) >= pd.Timestamp.now().normalize()
    rows.loc[is_still_to_come & (rows["state"] == tracking.MISSING), "state"] = ""
    rows.insert(0, "day", [f"{date:%A}" for date in rows["date"]])
    for name in ("latitude", "longitude"):
        rows[name] = pd.Series([sites.get(site, {}).get(name) for site in rows["site"]], dtype=float)
    rows = rows.assign(site=rows["site"].map(program.analysis.sites.name))
    tables = [Table("Schedule", rows), Table("Sites", program.sites_table())]
    if program.plan.swaps:
        tables.append(Table("Swaps", pd.DataFrame(program.plan.swaps).drop(columns="key")))
    return workbook.as_bytes(f"Count schedule {year}", tables, program.made_with(year))
