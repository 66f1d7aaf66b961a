"""A day of vehicle counts: hour, weekday, weekend."""

from ..base import InputError, clock, listed, naming, quoted
from ..readers import cells, read_rows
from . import profile

DAYS = {"weekday": ("weekday", "weekdays"), "weekend": ("weekend", "weekends")}


def read_vehicles(name: str, content: bytes) -> list[dict[str, str]]:
    """A vehicle count as 24 rows, midnight first.

    Hours numbered 1 to 24, or headed "Hour ending", are the hours that end then.
    """
    with naming(name):
        try:
            table = read_rows(content, {**DAYS, "hour": ("ending",)}, ["hour", *DAYS])
            is_ending = True
        except InputError:
            table = read_rows(content, {**DAYS, "hour": ("hour", "time", "start")}, ["hour", *DAYS])
            is_ending = False
        hours: dict[int, dict[str, str]] = {}
        for number, row in table.items():
            if not (text := row.pop("hour")).lower().startswith("total"):
                with naming(f"Row {number}"):
                    if hours.setdefault(_hour(text, is_ending), row) is not row:
                        raise InputError(f"The hour {quoted(text)} comes twice. Give each hour one row.")
        first = int(24 in hours and 0 not in hours)
        if lacking := [clock(60 * (hour + is_ending)) for hour in range(24) if hour + first not in hours]:
            raise InputError(f"It has no row for {listed(lacking)}. Give all 24 hours, with 0 where nothing passed.")
        if len(hours) > 24:
            raise InputError("It has both hour 0 and hour 24. Give each hour one row.")
        rows = [hours[hour + first] for hour in range(24)]
        profile.of_vehicles(name, rows)
        return rows


def _hour(text: str, is_ending: bool) -> int:
    time = cells.clock(f"{text}:00" if text.isdigit() else text)
    is_range = time is not None and time.end > 0
    if time is None or time.start % 60 or (is_range and time.end - time.start != 60):
        raise InputError(f"{quoted(text)} is not a whole hour. Write 0 to 23, 16:00 or 4 pm, with a row for each hour.")
    hour = int(time.start // 60)
    return (hour - 1) % 24 if is_ending and not is_range else hour
