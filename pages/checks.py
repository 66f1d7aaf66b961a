import pandas as pd
import streamlit as st

from components.charts.record import record
from components.format import look
from components.state import session
from components.views import decision_view, pickers, question_view, validation_view, widgets
from core.base import duration, period, plural
from core.checks import EXCLUDED
from core.summaries import counted_profiles

analysis = widgets.counted_analysis()
raw = analysis.counts.raw
findings = raw.findings
st.title("Checks")
disagreements = analysis.estimates.doubts.about_files
question_view.first_few(disagreements, "files")
series = raw.one_way | raw.series
if not series:
    why = "All of the counts wait on a question" if disagreements else "This project has only annual volumes"
    st.info(f"{why}, so there are no counts to check.")
    st.stop()
table = analysis.counts.findings_table()
excluded = int((table["action"] == EXCLUDED).sum())
asked = int((table["question"] != "").sum())
left_out = duration(sum(analysis.counts.minutes_left_out.values()))
if len(table):
    waiting = f" A question is open about **{plural(asked, 'period')}**." if asked else ""
    st.write(f"Left out: **{plural(excluded, 'period')}**, {left_out} in all.{waiting}")
elif not disagreements:
    st.success("The checks found nothing wrong.")

by_site, everything, against = st.tabs(
    ["Site by site", "All findings", "Against a manual count"], key="checks-tab", on_change="rerun"
)
if by_site.open:
    with by_site:
        keys = [(*key, year) for key, days in series.items() for year in days.by_year]
        first = next((key for key in keys if analysis.counts.open_findings(*key)), None)
        first = first or next(((finding.site, finding.mode, finding.start.year) for finding in findings), None)
        site, mode, year = pickers.site_mode_and_year(analysis, keys, first)
        start = pd.Timestamp(year, 1, 1)
        end = pd.Timestamp(year + 1, 1, 1)
        year_findings = [
            finding
            for finding in findings
            if (finding.site, finding.mode) == (site, mode) and finding.start < end and finding.end > start
        ]
        zoom = (
            st.selectbox(
                "Look closer",
                year_findings,
                None,
                lambda finding: period(finding.start, finding.end),
                placeholder="The whole year",
                width=380,
            )
            if year_findings
            else None
        )
        if zoom:
            start = zoom.start.normalize() - pd.Timedelta(days=4)
            end = zoom.end.normalize() + pd.Timedelta(days=5)
        rows, is_daily = counted_profiles.record(analysis.counts, site, mode, start, end)
        flagged = [
            (max(finding.start, start), min(finding.end, end))
            for finding in year_findings
            if finding.action != EXCLUDED
            and not analysis.counts.decision_on(finding)
            and finding.start < end
            and finding.end > start
        ]
        if len(rows):
            unit = "Trips a day" if is_daily else "Trips an hour"
            widgets.chart(record(rows, flagged, look.MODE_COLOURS[mode], unit), rows, "record")
        else:
            st.info("There is nothing to draw, since nothing was counted in every direction on these dates.")
        decision_view.findings(analysis, [zoom] if zoom else year_findings)
        if session.can_edit() and len(rows):
            decision_view.any_period(site, mode, rows["start"].min())
        decision_view.made(analysis)
if everything.open:
    with everything:
        if len(table):
            widgets.table(table.assign(site=table["site"].map(analysis.sites.name)), "findings", full=table)
        else:
            st.write("There are no findings to list.")
if against.open:
    with against:
        validation_view.show(analysis)
