"""An agency's own factors, in the layout that `screenline factors` prints."""

from typing import Any

from ..base import MODES, InputError, listed, quoted
from ..factors import PERIODS
from . import cells
from .formats import grid, unpack

NEEDED = {"kind", "period", "factor"}
LARGEST_BYTES = 50 * 2**20


def read_factor_table(content: bytes) -> list[dict[str, Any]]:
    """The rows, as group, mode, kind, period and factor. There are none if the file is not such a table."""
    if len(content) > LARGEST_BYTES or not unpack.mentions(content, b"factor", 400):
        return []
    for _, sheet, _ in grid.sheets(content):
        headings = [str(cell).lower() for cell in sheet.iloc[0]] if len(sheet) else []
        if set(headings) >= NEEDED:
            rows = [(n, dict(zip(headings, row, strict=True))) for n, *row in sheet.iloc[1:].itertuples()]
            # A table of several years is read for its latest.
            latest = {
                (row.get("group"), row.get("mode")): row.get("year")
                for _, row in sorted(rows, key=lambda numbered: numbered[1].get("year", ""))
            }
            rows = [(n, row) for n, row in rows if row.get("year") == latest[row.get("group"), row.get("mode")]]
            factors = [_factor(n, row) for n, row in rows if row["factor"] and row["kind"] != "hour-of-year"]
            if not factors:
                raise InputError("The factor table has no factors. Give it a row for each month and weekday.")
            return factors
    return []


def _factor(number: int, row: dict[str, str]) -> dict[str, Any]:
    kind = row["kind"].lower()
    mode = row.get("mode", "").lower()
    factor = cells.number(row["factor"])
    if kind not in PERIODS:
        raise InputError(f"Row {number}: {quoted(kind)} is not a kind of factor. Use {listed(PERIODS, last='or')}.")
    period = next((name for name in PERIODS[kind] if name.lower() == row["period"].lower()), None)
    if period is None:
        cure = f"Write it like {quoted(PERIODS[kind][8 % len(PERIODS[kind])])}."
        raise InputError(f"Row {number}: {quoted(row['period'])} is not a period of a {kind} factor. {cure}")
    if mode not in ("", *MODES):
        raise InputError(f"Row {number}: {quoted(mode)} is not a mode. Use {listed(MODES, last='or')}.")
    if kind.startswith("hour") and not 0 <= factor <= 1:
        raise InputError(f"Row {number}: {quoted(row['factor'])} is not a share of the day. Give 7% as 0.07.")
    if not kind.startswith("hour") and not 0 < factor < float("inf"):
        raise InputError(f"Row {number}: {quoted(row['factor'])} is not a factor. Give a number above zero.")
    counters = {"counters": int(size)} if 1 <= (size := cells.number(row.get("counters", ""))) < 10_000 else {}
    return {"group": row.get("group", ""), "mode": mode, "kind": kind, "period": period, "factor": factor} | counters
