"""Change between years."""

import streamlit as st

from core import change as changes
from core.study import Study
from core.text import plural

from . import look, widgets


def sentence(found: changes.Change, earlier: int) -> str:
    if not (found.before and found.after):
        return (
            f"Nobody passed in one of the years, so no percentage can be given. The change since {earlier} is "
            f"{found.verdict}."
        )
    span = f"{look.percent_change(found.low)} to {look.percent_change(found.high)}"
    return f"{look.percent_change(found.change)} since {earlier} ({span}), which is {found.verdict}."


def show(study: Study, mode: str, year: int) -> None:
    earlier = changes.year_before(study, mode, year)
    if earlier is None or not (pairs := changes.pairs(study, mode, earlier, year)):
        return
    st.header(f"Change since {earlier}")
    st.write(
        f"Over the {plural(len(pairs), 'site')} counted in both years: {sentence(changes.between(pairs), earlier)}"
    )
    with st.expander("Site by site", key="change-by-site", on_change="rerun") as panel:
        if panel.open:
            table = changes.as_table(pairs)
            shown = table.drop(columns="mode").assign(site=table["site"].map(study.name))
            for column in ("change", "low", "high"):
                shown[column] = shown[column].map(look.percent_change)
            formats = {str(earlier): widgets.whole, str(year): widgets.whole}
            widgets.table(shown.rename(columns={"before": str(earlier), "after": str(year)}), "change", formats, table)
