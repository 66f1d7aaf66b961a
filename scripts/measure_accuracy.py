"""Print the figures of docs/accuracy.md. No city is scored with profiles or ranges that were fitted on it."""

import fit_ranges
import pandas as pd
import trials

from core.analysis import backtest
from core.methods import ranges


def with_ranges(tried: pd.DataFrame) -> pd.DataFrame:
    """The scored years, with ranges fitted on the other groups of cities."""
    tables = []
    for (name, group), group_trials in tried[tried["is_scored"]].groupby(["errors", "group"]):
        errors = fit_ranges.fit(tried[(tried["errors"] == name) & (tried["group"] != group)])
        has = group_trials[list(ranges.TRAITS)].to_numpy()
        low, high = ranges.around(group_trials["aadt"].to_numpy(), group_trials["counted"].to_numpy(), has, errors)
        tables.append(group_trials.assign(low=low, high=high))  # a count of zero is scored as a miss
    return pd.concat(tables)


def report(tried: pd.DataFrame) -> None:
    by_set = backtest.summary(with_ranges(tried), ["situation", "method", "count", "place", "mode", "year"])
    # Only some sets have hours, so the gain from week counts is shown against those same sets.
    with_weeks = by_set.loc[by_set["situation"] == "weeks", ["method", "count", "place", "mode", "year"]]
    alone = by_set[by_set["situation"] == "none"].merge(with_weeks)
    by_set = pd.concat([by_set, alone.assign(situation="none, in the sets with weeks")])
    for score in ("mape", "ratio", "covered", "width", "answered"):
        table = by_set.pivot_table(score, ["situation", "method"], "count")
        print(f"\n{score}", table[[*backtest.DESIGNS, *trials.OTHER_DESIGNS]].round(2).to_string(), sep="\n")


if __name__ == "__main__":
    report(trials.run())
