"""Change between years."""

import streamlit as st

from core.analysis import Analysis
from core.change import year_change as changes

from ..format import headlines, look
from ..format.escaping import plain
from ..reports.blocks import whole
from . import report_subject, widgets


def show(analysis: Analysis, mode: str, year: int) -> None:
    compared = changes.latest(analysis, mode, year)
    if compared is None:
        return
    earlier, pairs = compared
    index = report_subject.of(analysis, year).trends.get(mode)
    st.header("Over the years")
    if index and (sentence := headlines.trend(index, year)):
        st.page_link("pages/trend.py", label=plain(sentence), icon=":material/trending_up:")
    with st.expander(f"Site by site, since {earlier}", key="change-by-site", on_change="rerun") as panel:
        if panel.open:
            table = changes.as_table(pairs)
            shown = table.drop(columns="mode").assign(site=table["site"].map(analysis.sites.name))
            for column in ("change", "low", "high"):
                shown[column] = shown[column].map(look.percent_change)
            formats = {str(earlier): whole, str(year): whole}
            widgets.table(shown.rename(columns={"before": str(earlier), "after": str(year)}), "change", formats, table)
