"""Tables that hold the same intervals. Their order changes nothing: where they disagree, the user is asked."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..base import Flags, Floats, Ints, codes, figure, group_ids, plural, quoted, relabel, run_starts, shared, stack
from ..counts import as_counts, by_machine, no_counts
from .questions import read_as

INTERVAL = ["site", "mode", "start", "minutes", "repeat"]
OFFERED = ["interval", "table", "site", "mode", "direction", "start", "count", "file"]
FATES = pd.CategoricalDtype(["kept", "added", "repeated", "overruled", "held"])
# A disagreement that moves a site's total by less than this changes no figure, and the larger count stands.
NEGLIGIBLE = 0.001
MOST_LENGTHS = 20
ANSWERS = [
    read_as("Add them: they are different people", {"conflicts": "add"}),
    read_as("Keep the first", {"conflicts": "first"}),
    read_as("Keep the last", {"conflicts": "last"}),
]


class Conflict(NamedTuple):
    """Two tables by position, how many intervals they disagree on, their totals there, and the first such interval.

    `by_day` has the same totals for each site, mode and date.
    """

    first: int
    last: int
    intervals: int
    totals: tuple[float, float]
    where: str
    by_day: dict[tuple[str, str, pd.Timestamp], tuple[float, float]]

    def described(self, first: str, last: str) -> str:
        totals = " and ".join(map(figure, self.totals))
        intervals = plural(self.intervals, "interval")
        return f"{first} and {last} disagree on {intervals} from {self.where}, giving {totals} people."


class Combined(NamedTuple):
    """`counts` lacks the intervals in conflict. `repeated` and `overruled` are the counts that gave way to others."""

    counts: pd.DataFrame
    conflicts: list[Conflict]
    repeated: Floats = np.zeros(0)
    overruled: Floats = np.zeros(0)


def place_and_time(row: pd.Series) -> str:
    return f"{quoted(row['site'])} at {row['start']:%Y-%m-%d %H:%M}"


def combine(tables: Sequence[pd.DataFrame], ruling: Callable[[int, int], str | None]) -> Combined:
    """One counts table in which no interval is counted twice. `ruling` gives the answer on two tables, if there is one.

    Tables that each hold one direction add up. Of tables that agree, the one with the most detail is used. A count
    by hand stands in place of the counter that it tests.
    """
    filled = [n for n, table in enumerate(tables) if len(table)]
    if len(filled) < 2:
        return Combined(tables[filled[0]] if filled else no_counts(), [])
    rows = as_counts(stack(_with_like_directions([tables[n] for n in filled])))
    rows["table"] = np.repeat(np.array(filled, np.int32), [len(tables[n]) for n in filled])
    rows["interval"] = group_ids(rows, INTERVAL)
    of_site = rows.groupby(["table", "site"], observed=True).agg(whole=("count", "sum"), end=("start", "max"))
    rivals = rows.loc[shared(rows["interval"].to_numpy()), OFFERED]
    made_by_machine = partial(_made_by_machine, tables)
    is_one_way = _is_one_way(rivals)
    one_way = rivals[is_one_way]
    fates, conflicts = _settled(
        one_way.assign(slot=group_ids(one_way, ["interval", "direction"])), of_site, ruling, made_by_machine
    )
    # What is left of those makes one offer for the interval. A lone direction yields to any table that has more.
    one_way = one_way[fates.isin(["kept", "added"])]
    one_way = one_way.assign(table=one_way.groupby("interval")["table"].transform("min"))
    whole = rivals[~is_one_way]
    also_one_way = whole[whole["interval"].isin(one_way["interval"])]
    most = also_one_way.groupby(["interval", "table"])["count"].sum().groupby("interval").max()
    by_interval = one_way.groupby("interval")
    is_within = (by_interval["direction"].transform("nunique") == 1) & (
        by_interval["count"].transform("sum") <= one_way["interval"].map(most)
    )
    offers = pd.concat([whole, one_way[~is_within]])
    later, more = _settled(offers.assign(slot=offers["interval"]), of_site, ruling, made_by_machine)
    fate = pd.Series("kept", rows.index, FATES)
    for known in (fates, pd.Series("repeated", one_way.index[is_within], FATES), later[later != "kept"]):
        fate.loc[known.index] = known
    kept = rows[fate.isin(["kept", "added"])]
    if (fate == "added").any():
        ids = pd.Series(group_ids(kept, ["interval", "direction", "gender", "helmet"]), kept.index)
        kept = kept.assign(count=kept["count"].groupby(ids).transform("sum"))[~ids.duplicated()]
    lost = (rows["count"][fate == lost_fate].to_numpy() for lost_fate in ("repeated", "overruled"))
    return Combined(as_counts(kept), list({conflict[:2]: conflict for conflict in (*more, *conflicts)}.values()), *lost)


def _is_one_way(rows: pd.DataFrame) -> Flags:
    """Which rows are of a table that has only one named direction for their interval."""
    is_named = (rows["direction"] != "").to_numpy()
    if not is_named.any():
        return is_named
    directions = pd.Series(codes(rows["direction"])).groupby(group_ids(rows, ["interval", "table"]), sort=False)
    return np.asarray(is_named & (directions.transform("min") == directions.transform("max")))


def _with_like_directions(tables: list[pd.DataFrame]) -> list[pd.DataFrame]:
    """The tables with their directions named alike: one's "north" is another's "northbound" at the same site."""
    labels = [(set(table["site"].cat.categories), set(table["direction"].cat.categories)) for table in tables]
    bound = {(site, way) for sites, ways in labels for way in ways if way.endswith("bound") for site in sites}

    def relabelled(table: pd.DataFrame, sites: set[str], ways: set[str]) -> pd.DataFrame:
        short = {way for way in ways if f"{way}bound" not in ways and any((s, f"{way}bound") in bound for s in sites)}
        return table.assign(direction=relabel(table["direction"], lambda way: f"{way}bound" if way in short else way))

    return (
        [relabelled(table, *its_labels) for table, its_labels in zip(tables, labels, strict=True)] if bound else tables
    )


def _made_by_machine(tables: Sequence[pd.DataFrame], table: int, intervals: pd.DataFrame) -> pd.Series:
    """Which of some intervals of a table a machine counted."""
    is_machine = pd.Series(False, intervals.index)
    counts = tables[table]
    for (site, mode), asked in intervals.groupby(["site", "mode"], observed=True):
        rows = counts[(counts["site"] == site) & (counts["mode"] == mode)]
        is_machine[asked.index] = asked["start"].isin(rows["start"][by_machine(rows)])
    return is_machine


def _conflict(first: int, last: int, pair: pd.DataFrame) -> Conflict:
    totals = float(pair["total"].sum()), float(pair["total_last"].sum())
    sums = pair.groupby(["site", "mode", pair["start"].dt.normalize()], observed=True)[["total", "total_last"]].sum()
    by_day = {(site, mode, date): (a, b) for site, mode, date, a, b in sums.reset_index().to_numpy().tolist()}
    return Conflict(first, last, len(pair), totals, place_and_time(pair.iloc[0]), by_day)


def _offers(rows: pd.DataFrame) -> tuple[pd.DataFrame, Ints]:
    """What each table offers for each slot, in order of slot, and the position there of each row's offer."""
    _, firsts, offer_of_row = np.unique(group_ids(rows, ["slot", "table"]), return_index=True, return_inverse=True)
    offers = rows[["slot", "table", "site", "mode", "start", "file"]].take(firsts).reset_index(drop=True)
    offers["total"] = rows["count"].groupby(offer_of_row).sum()
    offers["detail"] = np.bincount(offer_of_row)
    return offers, offer_of_row


def _repeats(offers: pd.DataFrame) -> pd.Index:
    """The kept offers that give way to another for their slot: one that is added, larger or more detailed."""
    is_kept = (offers["fate"] == "kept").to_numpy()
    # The last key is sorted by first.
    order = np.lexsort((codes(offers["file"]), -offers["detail"], -offers["total"], is_kept, offers["slot"]))
    order = order[offers["fate"].isin(["kept", "added"]).to_numpy()[order]]
    later = np.delete(order, run_starts(offers["slot"].to_numpy()[order]))
    return offers.index[later[is_kept[later]]]


def _settled(
    rows: pd.DataFrame,
    of_site: pd.DataFrame,
    ruling: Callable[[int, int], str | None],
    made_by_machine: Callable[[int, pd.DataFrame], pd.Series],
) -> tuple[pd.Series, list[Conflict]]:
    """Each row's fate, where one table at most can have each slot unless the user adds them.

    `of_site` has, for each table and site, the `whole` of its counts and their `end`.
    """
    offers, offer_of_row = _offers(rows)
    offers["fate"] = pd.Series("kept", offers.index, FATES)
    offers["is_chosen"] = False
    differs = (offers["slot"] == offers["slot"].shift(fill_value=-1)) & (offers["total"].diff() != 0)
    disputed = offers[offers["slot"].isin(offers["slot"][differs])].join(of_site, on=["table", "site"]).reset_index()
    pairs = disputed.merge(disputed, on="slot", suffixes=("", "_last")).query(
        "table < table_last and abs(total - total_last) > 1e-6"
    )
    conflicts = []
    for _, pair in pairs.groupby(["table", "table_last"]):
        first = int(pair["table"].iloc[0])
        last = int(pair["table_last"].iloc[0])
        answer = ruling(first, last)
        if answer == "add":
            both = offers[offers["table"].isin([first, last])]
            offers.loc[both.index[both["slot"].duplicated(keep=False) & (both["fate"] == "kept")], "fate"] = "added"
        elif answer:
            offers.loc[pair["index_last" if answer == "first" else "index"], "fate"] = "overruled"
            offers.loc[pair["index" if answer == "first" else "index_last"], "is_chosen"] = True
        elif len(open_pair := _in_doubt(pair)):
            is_machine = made_by_machine(first, open_pair)
            is_tested = is_machine != made_by_machine(last, open_pair)
            counters = open_pair["index"].where(is_machine, open_pair["index_last"])
            by_hand = open_pair["index_last"].where(is_machine, open_pair["index"])
            offers.loc[counters[is_tested], "fate"] = "overruled"
            offers.loc[by_hand[is_tested], "is_chosen"] = True
            if not is_tested.all():
                conflicts.append((open_pair[~is_tested], _conflict(first, last, open_pair[~is_tested])))
    # A later export that repeats a count which has been ruled on raises no new question.
    is_ruled_on = offers["fate"].isin(["overruled", "added"])
    if is_ruled_on.any():
        is_echo = is_ruled_on.groupby([offers["slot"], offers["total"]]).transform("any") & ~is_ruled_on
        offers.loc[is_echo & ~offers["is_chosen"], "fate"] = "overruled"
    # A count that a third table has replaced is in conflict no longer.
    is_out = offers["fate"] == "overruled"
    conflicts = [
        (in_doubt, conflict)
        for in_doubt, conflict in conflicts
        if (~is_out[in_doubt["index"]].to_numpy() & ~is_out[in_doubt["index_last"]].to_numpy()).any()
    ]
    for in_doubt, _ in conflicts:
        offers.loc[offers["slot"].isin(in_doubt["slot"]), "fate"] = "held"
    offers.loc[_repeats(offers), "fate"] = "repeated"
    fates = offers["fate"].take(offer_of_row).set_axis(rows.index)
    return fates, [conflict for _, conflict in conflicts]


def _in_doubt(pair: pd.DataFrame) -> pd.DataFrame:
    """The disagreements that matter, and that are not just an export made before its last interval had ended."""
    is_first_lower = pair["total"] < pair["total_last"]
    lower_ends = pair["end"].where(is_first_lower, pair["end_last"])
    higher_ends = pair["end_last"].where(is_first_lower, pair["end"])
    by_site = (pair["total"] - pair["total_last"]).abs().groupby(pair["site"], observed=True)
    is_cut_short = (
        (pair["start"] == lower_ends)
        & (higher_ends > lower_ends)
        & (pair["whole"] > pair["total"])
        & (pair["whole_last"] > pair["total_last"])
    )
    is_cut_short &= by_site.transform("size") <= 2
    return pair[~is_cut_short & (by_site.transform("sum") > NEGLIGIBLE * np.minimum(pair["whole"], pair["whole_last"]))]


def subtotals(counts: pd.DataFrame) -> Flags:
    """Which intervals only add up shorter ones, as a sheet of daily totals does."""
    minutes = counts["minutes"].to_numpy()
    is_subtotal = np.zeros(len(counts), bool)
    if not len(counts) or minutes.min() == minutes.max():
        return is_subtotal
    begins = group_ids(counts, ["site", "mode"]) * 2**34 + counts["start"].to_numpy().astype(np.int64)
    values = counts["count"].to_numpy()
    lengths = np.unique(minutes).tolist()
    if len(lengths) > MOST_LENGTHS:
        return is_subtotal
    for length in lengths[1:]:
        longer = np.flatnonzero(minutes == length)
        shorter = np.flatnonzero((minutes < length) & ~is_subtotal)
        shorter = shorter[np.argsort(begins[shorter], kind="stable")]
        running = np.r_[0, np.cumsum(values[shorter])]
        first, stop = (np.searchsorted(begins[shorter], begins[longer] + after) for after in (0, 60 * length))
        stated = pd.Series(values[longer]).groupby(begins[longer]).transform("sum").to_numpy()
        adds_up = (stop - first > 1) & np.isclose(running[stop] - running[first], stated)
        # One direction's count is no total of another's, though the two may be equal by chance.
        for kinds in (counts[column] for column in ("direction", "gender", "helmet")):
            for kind in set(kinds.iloc[longer[adds_up]]) - {""}:
                alike = np.r_[0, np.cumsum(kinds.iloc[shorter].isin([kind, ""]))]
                is_lacking = (kinds.iloc[longer] == kind).to_numpy() & (alike[stop] == alike[first])
                adds_up &= ~np.isin(begins[longer], begins[longer][is_lacking & (values[longer] > 0)])
        is_subtotal[longer] = adds_up
    return is_subtotal
