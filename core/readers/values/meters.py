"""A running meter's readings become the counts between them."""

import numpy as np
import pandas as pd

from ...base import group_ids
from .. import accounts
from ..accounts import Accounts
from ..roles import Mapping


def differences(rows: pd.DataFrame, mapping: Mapping, books: Accounts) -> pd.DataFrame:
    """The count in each interval, from a running meter's readings.

    After a reset the reading is the count, if resets recur. A lone fall leaves its interval unknown.
    """
    is_meter = rows["column"].isin(mapping.having("meter"))
    readings = rows[is_meter & rows["count"].notna()].sort_values("start", kind="stable")
    books.move(accounts.NOT_COUNTS, readings["count"], *mapping.having("meter"))
    series = group_ids(readings, ["column", "site", "mode", "direction"])
    before = readings[["start", "count"]].groupby(series).shift()
    count = readings["count"] - before["count"]
    is_reset = (count < 0) & (readings["count"] < before["count"] / 2)
    count = count.where(count >= 0, readings["count"].where(is_reset & (is_reset.groupby(series).transform("sum") > 1)))
    minutes = ((readings["start"] - before["start"]).dt.total_seconds() / 60).round()
    between = readings.assign(start=before["start"], count=count)[minutes >= 1]
    between = between.assign(minutes=minutes[minutes >= 1].astype(np.int32))
    books.add(accounts.COUNTED, 0, float(between["count"].sum()), ["the rises between readings"])
    return pd.concat([rows[~is_meter], between])
