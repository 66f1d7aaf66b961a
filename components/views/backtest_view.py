"""Each method's error on the project's own counters."""

from functools import partial

import pandas as pd
import streamlit as st

from core.analysis import DESIGNS, Analysis, backtest

from ..charts.volumes import errors_by_length
from ..format import look
from ..state import cache, session
from . import widgets


def _run(analysis: Analysis) -> pd.DataFrame:
    bar = st.progress(0.0)
    tried = backtest.trials(analysis.reference, bar.progress)
    bar.empty()
    return tried


def show(analysis: Analysis, mode: str) -> None:
    st.write(
        "Short counts are cut from each of your permanent counters, expanded without that counter, and compared "
        "with its measured average."
    )
    tried = cache.kept(
        session.access().project, "backtest", session.project().revision, partial(_run, analysis), "Testing each method"
    )
    if not (tried["mode"] == mode).any():
        st.info(
            "This needs a counter with a whole calendar year. Add one. The Methods page has the errors measured in "
            "other cities."
        )
        return
    scores = backtest.summary(tried[tried["mode"] == mode]).dropna(subset="mape")
    named = scores.assign(
        method=scores["method"].map(look.method_title), count=scores["count"].map(lambda design: DESIGNS[design].title)
    )
    errors = named.pivot_table("mape", "count", "method", sort=False)
    winners = backtest.closest(tried[tried["mode"] == mode])
    leader = next(iter(winners.value_counts().index), "best")
    widgets.chart(
        errors_by_length(errors),
        None,
        "backtest",
        f"{look.method_title(leader)} is closest for {(winners == leader).sum()} of {len(winners)} kinds of count, "
        f"over {scores['counters'].max()} of your counters",
    )
    widgets.notes(f"{DESIGNS[str(kind)].title}: {look.method_title(method)}." for kind, method in winners.items())
    headings = {"mape": "mean_error", "ratio": "estimate_over_truth", "covered": "truth_in_range"}
    formats = dict.fromkeys(["mean_error", "truth_in_range", "answered"], "{:.0f}%".format) | {
        "estimate_over_truth": "{:.2f}".format
    }
    shown = named[["count", "method", "mape", "ratio", "covered", "answered", "trials"]].rename(columns=headings)
    widgets.table(shown, "backtest", formats, named)
    st.caption(
        "If your counters are among those that the built-in library was fitted on, as Auckland's are, this "
        "flatters Screenline a little."
    )
