"""A day of vehicle counts: hour, weekday, weekend."""

import re

from ..atp import profile
from ..errors import InputError
from ..text import clock, listed, quoted
from .parts import naming
from .small_table import read_rows

COLUMNS = {"weekday": ("weekday", "weekdays"), "weekend": ("weekend", "weekends"), "hour": ("hour", "time", "start")}


def read_vehicles(name: str, content: bytes) -> list[dict[str, str]]:
    """24 rows, midnight first. Hours numbered 1 to 24 are taken as the hours that end then."""
    with naming(name):
        hours: dict[int, dict[str, str]] = {}
        for number, row in read_rows(content, dict(COLUMNS), ["hour", *profile.DAY_TYPES]).items():
            if not (text := row.pop("hour")).lower().startswith("total"):
                with naming(f"Row {number}"):
                    if hours.setdefault(_hour(text), row) is not row:
                        raise InputError(f"The hour {quoted(text)} comes twice. Give each hour one row.")
        first = int(24 in hours and 0 not in hours)
        if lacking := [clock(60 * hour) for hour in range(24) if hour + first not in hours]:
            raise InputError(f"It has no row for {listed(lacking)}. Give all 24 hours, with 0 where nothing passed.")
        if len(hours) > 24:
            raise InputError("It has both hour 0 and hour 24. Give each hour one row.")
        rows = [hours[hour + first] for hour in range(24)]
        profile.of_vehicles(name, rows)
        return rows


def _hour(text: str) -> int:
    plain = {"midnight": "0", "noon": "12"}.get(text.lower(), text.lower())
    found = re.fullmatch(r"([0-9]{1,2})(?::00){0,2} ?(?:([ap])\.?m\.?)?", plain)
    if not found or int(found[1]) > (12 if found[2] else 24):
        raise InputError(f"{quoted(text)} is not the start of an hour. Write 0 to 23, 16:00 or 4 pm.")
    return int(found[1]) % 12 + 12 * (found[2] == "p") if found[2] else int(found[1])
