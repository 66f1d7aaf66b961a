"""Projects made of small tables, and what a user might say of them."""

import pandas as pd

from core.analysis import analyse, inputs_of
from core.project import Project
from core.readers import read_source
from core.summaries import estimates_table
from tests import made


def daily(site, level=1.0, years=(2023,), seed=1):
    """A counter's daily totals."""
    hours = pd.concat([made.counter(site, level, year, 100 * seed + year) for year in years])
    days = hours.groupby(hours["start"].dt.normalize())["count"].sum().reset_index()
    return days.assign(site=site, mode="bicycle", minutes=1440)


def monthly(days):
    """Each month's total, given for the whole month even if only some of its days are there."""
    firsts = days["start"].dt.to_period("M").dt.start_time
    months = days.groupby(["site", "mode", firsts])["count"].sum().reset_index()
    return months.assign(minutes=1440 * months["start"].dt.days_in_month)


def between(table, first, until):
    return table[made.during(table, first, until)]


def times(table, first, until, factor):
    is_in = made.during(table, first, until)
    return table.assign(count=table["count"].mask(is_in, (table["count"] * factor).round().astype(int)))


def content(table):
    return table.encode() if isinstance(table, str) else table.to_csv(index=False).encode()


def project(files, *records, **choices):
    """`files` has each one's table, or its text, by name. Each record comes with its kind."""
    sources = tuple(read_source(name, content(table)) for name, table in files.items())
    return Project(sources, choices).with_records(records)


def worked_out(own):
    return analyse(inputs_of(own))


def figures(own):
    return estimates_table(worked_out(own)).set_index(["site", "year"])


def answered(own, choice):
    """The project after a press on one of a question's buttons."""
    details = {site: own.site_edits.get(site, {}) | its for site, its in (choice.details or {}).items()}
    with_records = own.with_records(choice.records)
    return Project(own.sources, own.choices, own.site_edits | details, with_records.records)
