"""Titles that state a chart's finding, in words for a public meeting. No Streamlit here: the reports use them too."""

import math
import re
from collections.abc import Mapping

import pandas as pd

from core.base import clock, listed, rounded
from core.change import NOISE, TOO_CLOSE, UNLIKE, Effect, Trend, YearChange
from core.methods import Estimate, Range

from . import look

TRAVEL = {"bicycle": "Cycling", "pedestrian": "Walking", "other": "Other travel", "combined": "Travel"}


def busiest(figures: pd.DataFrame) -> str:
    """A headline on the busiest site. `figures` is busiest first. A lead within the ranges is not called one."""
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
    volumes = f"About {most}" if least == most else f"From about {least} to {most}"
    return f"{volumes} {look.TRIPS[figures['mode'].iloc[0]]} a day, by site"


def peaks(shares: pd.DataFrame, mode: str) -> str:
    times = [
        f"{clock(60 * int(shares[day].argmax()))} {words}"
        for day, words in (("weekday", "on weekdays"), ("weekend", "at weekends"))
        if shares[day].notna().any()
    ]
    return f"{TRAVEL[mode]} peaks at {' and '.join(times)}"


def change(change: YearChange, mode: str, earlier: int) -> str:
    if change.verdict == UNLIKE:
        return f"{TRAVEL[mode]} was counted at other times than in {earlier}, so no change is given"
    if change.verdict == NOISE:
        return f"No clear change in {TRAVEL[mode].lower()} since {earlier}"
    size = f" about {abs(change.change):.0%}" if change.before and change.after else ""
    return (
        f"{TRAVEL[mode]} {'may be' if change.verdict == TOO_CLOSE else 'is'} "
        f"{'up' if change.after > change.before else 'down'}{size} since {earlier}"
    )


def change_in_full(change: YearChange, earlier: int) -> str:
    if change.verdict == UNLIKE:
        return f"No change since {earlier} is given. {change.note}"
    if not (change.before and change.after):
        return (
            f"Nobody passed in one of the years, so there is no percentage. The change since {earlier} is "
            f"{change.verdict}."
        )
    span = f"{look.percent_change(change.low)} to {look.percent_change(change.high)}"
    size = f"{look.percent_change(change.change)} since {earlier} ({span})"
    return f"{size}, which is {change.verdict}. {change.note}".strip()


def _moved(change: float, low: float, high: float) -> str:
    """A change in words, such as "up about 40%". A wide range supports only a round figure."""
    size = abs(100 * change)
    step = 5 if high - low > 0.2 and size > 15 else 1
    return f"{'up' if change > 0 else 'down'} about {step * round(size / step)}%"


def _reach(low: float, high: float) -> str:
    if low * high < 0 or not round(100 * min(abs(low), abs(high))):
        return re.sub("[+−](?=0%)", "", f"({low:+.0%} to {high:+.0%})".replace("-", "−"))
    least, most = sorted([abs(low), abs(high)])
    return f"({100 * least:.0f} to {most:.0%})"


def trend(index: Trend, year: int | None = None) -> str:
    """A headline such as "Cycling is up about 40% since 2018 (28 to 53%)".

    It is empty until a year after the base has an index.
    """
    years = index.years.dropna(subset="index")
    later = years[(years["year"] > index.base) & (years["year"] <= (year or years["year"].max()))]
    if later.empty:
        return ""
    last, travel = later.iloc[-1], TRAVEL[index.mode]
    change, low, high = last[["index", "low", "high"]] / 100 - 1
    since = f"since {index.base}" if year in (None, last["year"]) else f"from {index.base} to {last['year']}"
    without = f", leaving out {listed(index.without, 2)}" if index.without else ""
    if last["verdict"] == NOISE:
        return f"No clear change in {travel.lower()} {since} {_reach(low, high)}{without}"
    verb = "may be" if last["verdict"] == TOO_CLOSE else "is"
    return f"{travel} {verb} {_moved(change, low, high)} {since} {_reach(low, high)}{without}"


def effect(result: Effect, site: str, project: str) -> str:
    travel = TRAVEL[result.mode]
    if math.isnan(result.change):
        return f"The counts do not yet say what {project} did to {travel.lower()} at {site}"
    reach = _reach(result.low, result.high)
    if result.verdict == NOISE:
        return f"No clear change in {travel.lower()} at {site} after {project} {reach}"
    verb = "may be" if result.verdict == TOO_CLOSE else "is"
    return f"{travel} at {site} {verb} {_moved(result.change, result.low, result.high)} after {project} {reach}"


def trips_moved(result: Effect) -> str:
    """A sentence such as "That is about 120 more trips a day (80 to 150)", with what nearby sites lost.

    It is empty where there is no figure.
    """
    if math.isnan(result.gained.middle):
        return ""
    sentence = f"That is {_more_or_fewer(result.gained)}."
    if math.isnan(result.lost_nearby.middle):
        return sentence
    middle, low, high = result.lost_nearby
    return f"{sentence} Nearby sites together have {_more_or_fewer(Range(-middle, -high, -low))}."


def _more_or_fewer(trips: Range) -> str:
    def written(value: float) -> str:
        return f"{rounded(abs(round(value)))} {'fewer' if value < 0 else 'more'}"

    return f"about {written(trips.middle)} trips a day ({written(trips.low)} to {written(trips.high)})"


def suggested(figures: Mapping[str, Estimate]) -> str:
    """What a volunteer's count suggests, by mode. Empty if it suggests nothing."""
    return listed(
        f"about {look.middle(estimate.range)} {look.TRIPS[mode]} (probably {look.span(estimate.range)})"
        for mode, estimate in figures.items()
        if estimate.has_figure
    )
