"""The counts table: a row for each site, mode, direction and interval."""

from typing import Any

import numpy as np
import pandas as pd

from ..base import codes, constant, looked_up, used

ATTRIBUTES = ("gender", "helmet", "weather", "observer", "notes")
COUNT_COLUMNS = ("site", "mode", "direction", "start", "minutes", "count", "repeat", "file", *ATTRIBUTES)
LABELS = ("site", "mode", "direction", "file", *ATTRIBUTES)
# Only where a site has several counters: whose each row is, and whether a counter beside it missed the interval.
OF_COUNTERS = ("counter", "lacks_a_side")
# In projects of format 1, the note on what a total holds beyond parts of several modes.
UNEXPLAINED = "excess of the total over its parts"


def as_counts(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a table the columns and types of the counts table, with labels in alphabetical order."""
    columns: dict[str, Any] = {
        "start": frame["start"].astype("datetime64[s]").to_numpy(),
        "minutes": frame["minutes"].to_numpy(np.int32),
        "count": frame["count"].to_numpy(float),
        "repeat": frame["repeat"].to_numpy(bool) if "repeat" in frame else np.zeros(len(frame), bool),
    }
    for name in LABELS:
        labels = frame[name] if name in frame else pd.Series(constant("", len(frame)))
        if not isinstance(labels.dtype, pd.CategoricalDtype):
            labels = labels.fillna("").astype("str").astype("category")
        kept = pd.Index(sorted(used(labels)), dtype="str")
        # Recoding millions of rows is slow, and mostly changes nothing.
        columns[name] = labels.array
        if not labels.cat.categories.identical(kept):
            positions = kept.get_indexer(labels.cat.categories).astype(codes(labels).dtype)
            columns[name] = pd.Categorical.from_codes(looked_up(positions, codes(labels)), kept, validate=False)
    of_counters = {name: frame[name].array for name in OF_COUNTERS if name in frame}
    return pd.DataFrame({name: columns[name] for name in COUNT_COLUMNS} | of_counters, copy=False)


def no_counts() -> pd.DataFrame:
    """An empty counts table."""
    return as_counts(pd.DataFrame({"start": [], "minutes": [], "count": []}))


def ends(intervals: pd.DataFrame) -> pd.Series:
    """When each interval ends."""
    return intervals["start"] + intervals["minutes"].to_numpy().astype("timedelta64[m]")


def weather_notes(counts: pd.DataFrame) -> dict[str, dict[np.datetime64, str]]:
    """The counts' own column of weather, by site and date."""
    rows = counts.loc[counts["weather"] != "", ["site", "start", "weather"]]
    rows = rows.assign(start=rows["start"].dt.normalize()).drop_duplicates()
    texts: dict[str, dict[np.datetime64, list[str]]] = {}
    for site, date, text in zip(rows["site"], rows["start"].to_numpy("datetime64[D]"), rows["weather"], strict=True):
        texts.setdefault(site, {}).setdefault(date, []).append(text)
    return {site: {date: ", ".join(sorted(notes)) for date, notes in dates.items()} for site, dates in texts.items()}
