"""Titles that state a chart's finding, in words for a public meeting. No Streamlit here: the reports use them too."""

import pandas as pd

from core.analysis import NOISE, TOO_CLOSE, YearChange
from core.base import clock
from core.methods import Range

from . import look

TRAVEL = {"bicycle": "Cycling", "pedestrian": "Walking", "other": "Other travel", "combined": "Travel"}


def busiest(figures: pd.DataFrame) -> str:
    """`figures` is busiest first. A lead within the ranges is not called one."""
    first = figures.iloc[0]
    volume = f"about {look.middle(Range(*first[['aadt', 'low', 'high']]))} {look.TRIPS[first['mode']]} a day"
    if len(figures) == 1:
        return f"{first['name']} sees {volume}"
    is_clear = first["low"] > figures["high"].iloc[1:].max()
    return f"{first['name']} is {'the busiest' if is_clear else 'among the busiest'}, with {volume}"


def spread(figures: pd.DataFrame) -> str:
    if len(figures) == 1:
        return busiest(figures)
    least, most = (look.middle(Range(*figures.iloc[n][["aadt", "low", "high"]])) for n in (-1, 0))
    return f"From about {least} to {most} {look.TRIPS[figures['mode'].iloc[0]]} a day, by site"


def peaks(shares: pd.DataFrame, mode: str) -> str:
    times = [
        f"{clock(60 * int(shares[day].argmax()))} {words}"
        for day, words in (("weekday", "on weekdays"), ("weekend", "at weekends"))
        if shares[day].notna().any()
    ]
    return f"{TRAVEL[mode]} peaks at {' and '.join(times)}"


def change(change: YearChange, mode: str, earlier: int) -> str:
    if change.verdict == NOISE:
        return f"No clear change in {TRAVEL[mode].lower()} since {earlier}"
    size = f" about {abs(change.change):.0%}" if change.before and change.after else ""
    return (
        f"{TRAVEL[mode]} {'may be' if change.verdict == TOO_CLOSE else 'is'} "
        f"{'up' if change.after > change.before else 'down'}{size} since {earlier}"
    )


def change_in_full(change: YearChange, earlier: int) -> str:
    if not (change.before and change.after):
        return (
            f"Nobody passed in one of the years, so there is no percentage. The change since {earlier} is "
            f"{change.verdict}."
        )
    span = f"{look.percent_change(change.low)} to {look.percent_change(change.high)}"
    size = f"{look.percent_change(change.change)} since {earlier} ({span})"
    return f"{size}, which is {change.verdict}. {change.note}".strip()
