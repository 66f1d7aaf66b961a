"""Change between years."""

import streamlit as st

from core.analysis import Analysis
from core.analysis import year_change as changes
from core.base import plural

from ..format import headlines, look
from ..reports.blocks import whole
from . import widgets


def show(analysis: Analysis, mode: str, year: int) -> None:
    compared = changes.latest(analysis, mode, year)
    if compared is None:
        return
    earlier, pairs = compared
    st.header(f"Change since {earlier}")
    st.write(
        f"Over the {plural(len(pairs), 'site')} counted in both years: "
        f"{headlines.change_in_full(changes.between(pairs), earlier)}"
    )
    with st.expander("Site by site", key="change-by-site", on_change="rerun") as panel:
        if panel.open:
            table = changes.as_table(pairs)
            shown = table.drop(columns="mode").assign(site=table["site"].map(analysis.sites.name))
            for column in ("change", "low", "high"):
                shown[column] = shown[column].map(look.percent_change)
            formats = {str(earlier): whole, str(year): whole}
            widgets.table(shown.rename(columns={"before": str(earlier), "after": str(year)}), "change", formats, table)
