"""What the counts show at one site."""

import numpy as np
import pandas as pd

from core.analysis import Analysis
from core.base import MONTHS, clock, duration, mean_known, written_date
from core.change import year_change
from core.counts import Key
from core.factors import weekday_means
from core.methods import GIVEN, MEASURED
from core.summaries import counted_profiles

from ..format import headlines, look
from ..format.plots import Plot
from .findings import RANGES, ReportFinding, day_plot, in_figures


def charts(analysis: Analysis, key: Key) -> dict[str, Plot]:
    """The charts that a site's counts can give, by title."""
    (site, mode, _) = key
    shown = analysis.estimates.shown(key)
    plots = {}
    days, colour = shown.site_year.days, look.MODE_COLOURS[mode]
    if days.is_timed.any() and (shares := counted_profiles.common_day([shown.site_year]))["weekday"].notna().any():
        plots["Through the day"] = day_plot(shares, mode)
    elif len(days.dates) and len(hours := counted_profiles.hours_counted(shown.site_year)):
        plots["The hours counted"] = Plot(
            "columns", hours.assign(hour=(60 * hours["hour"]).map(clock)), "Trips an hour", colour
        )
    if days.is_whole.sum() > 60:
        months = pd.DataFrame(
            {"month": [name[:3] for name in MONTHS], "Average day": mean_known(weekday_means(days), axis=1)}
        )
        plots["Through the year"] = Plot("columns", months, "Trips a day", colour)
    years = {
        year: analysis.estimates.shown((site, mode, year)).range
        for year in analysis.years
        if (site, mode, year) in analysis.counts.everything or (site, mode, year) in analysis.estimates.given
    }
    if len(known := {year: reach for year, reach in years.items() if np.isfinite(reach.middle)}) > 1:
        history = pd.DataFrame(known.values(), list(known), ["Average day", "low", "high"]).reindex(
            range(min(known), max(known) + 1)
        )
        plots["Year by year"] = Plot(
            "columns", history.rename_axis("year").reset_index(), "Trips on an average day", colour
        )
    return plots


def at_site(analysis: Analysis, key: Key, plot: Plot | None = None) -> ReportFinding:
    (site, mode, year) = key
    shown = analysis.estimates.shown(key)
    days, lines = shown.site_year.days, []
    if shown.method != GIVEN and len(days.dates):
        when = f"on {written_date(pd.Timestamp(days.dates[0]))}" if len(days.dates) == 1 else f"in {year}"
        counted = f"{duration(60 * days.hours_counted)} of counting {when}, when {days.totals.sum():,.0f} passed"
        lines.append(f"{'Measured' if shown.method == MEASURED else 'Estimated'} from {counted}.")
    if pair := year_change.at_site(analysis, key):
        lines.append(f"{headlines.change(year_change.between([pair]), mode, pair[0].site_year.year)}.")
    if shown.working.is_doubted:
        lines.append("Some of these counts look odd, and are still to be checked.")
    title = f"{analysis.sites.name(site)} sees about {look.middle(shown.range)} {look.TRIPS[mode]} a day"
    figures = (in_figures(shown.range, f"{look.TRIPS[mode]} on an average day of {year}"),)
    return ReportFinding(
        title, mode, figures, plot, text=" ".join(lines), notes=f"Method: {look.source_of(shown)}. {RANGES}"
    )
