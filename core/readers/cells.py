"""What one cell of text holds: a number, a date, a time of day, nothing, or words."""

import datetime as dt
import math
import re
from functools import lru_cache
from typing import NamedTuple

from . import words

SPREADSHEET_EPOCH = dt.datetime(1899, 12, 30)
_PLAIN_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.I | re.A)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?P<mark>[,. '’])(\d{2},)*\d{3}((?P=mark)\d{3})*(?P<rest>[.,]\d+)?", re.A)
_HALF = r"(?:\s*([ap])(?:\.?\s?m)?\b\.?)?"
_TIME = r"(\d{1,2})(?:[:h.]?(\d{2})(?:[:.](\d{2})(?:[.,]\d+)?)?|h)?" + _HALF
_ZONE = r"\s*(z|utc|gmt|(?:utc|gmt)?\s*[+-]\d{2}(?::?\d{2})?|[a-z]{1,3}[sde]t|uhr|hrs?)?"
_CLOCK = re.compile(_TIME + _ZONE, re.I | re.A)
_RANGE = re.compile(rf"{_TIME}\s*(?:-|to|bis|à)\s*{_TIME}", re.I | re.A)
_CLOCK_BEGINS = re.compile(
    r"(?<![\d:])(?:\d{1,2}[:h]\d{2}|(?<![/.-])\d{1,2}(?:\s*-\s*\d{1,2})?\s*[ap]\.?m\b"
    r"|(?<=\d{4} )\d{1,2}\.\d{2}|(?<=\dT)\d{4})",
    re.I | re.A,
)
_AFTER_A_NUMBER = re.compile(r"(?<=\d)(st|nd|rd|th|er|[年月日년월일])", re.I)
_LENGTH = re.compile(r"(?<![\d:.-])(\d{1,3})[ _-]?(min(?:ute)?s?|h(?:ou)?rs?)(?![a-z])", re.I | re.A)
_USUAL_STAMP = re.compile(r"(\d+[-/.]\d+[-/.]\d+) (\d\d?:\d\d(?::\d\d)?(?: [AP]M)?)", re.A)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?|\d{10}(\d{3})?(\.\d+)?", re.A)
_ELAPSED = re.compile(r"(?:(\d)?:)?(\d{1,2})\s*-\s*(?:(\d)?:)?(\d{2})", re.A)


class Clock(NamedTuple):
    """A time of day, or a range of them, in minutes after midnight."""

    start: float
    end: float = math.nan
    is_utc: bool = False
    has_zone: bool = False
    has_half: bool = False
    utc_offset: int = 0


class DateParts(NamedTuple):
    """A date's numbers in the order written, and its month if that was written as a word."""

    numbers: tuple[str, ...]
    month: int | None = None


def is_missing(text: str) -> bool:
    letters = re.sub(r"[\W_]", "", text.casefold())
    return not letters or letters in words.WORDS["cell"]["missing"]


def number(text: str, mark_groups: bool = False) -> float:
    """Read a number, or give NaN. `mark_groups` settles "1,204" and "1.204" as thousands."""
    if grouped := _GROUPED.fullmatch(text):
        mark = grouped["mark"]
        if mark_groups or grouped["rest"] or mark not in ",." or text.count(mark) > 1:
            text = text.replace(mark, "")
    value = float(text.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(text) else math.nan
    return value if abs(value) < 1e100 else math.nan


def marks_group_thousands(texts: list[str]) -> set[str]:
    """Which of the comma and the point separate thousands in these counts.

    People come in whole numbers, so "1.204" is over a thousand unless the same mark is seen to set off decimals.
    """
    marks = set()
    for mark in ",.":
        marked = [text for text in texts if mark in text and not math.isnan(number(text))]
        grouped = all((groups_match := _GROUPED.fullmatch(text)) and groups_match["mark"] == mark for text in marked)
        padded = all(text.endswith(f"{mark}000") for text in marked) and not any(text.isdigit() for text in texts)
        if marked and grouped and not (padded and mark == "."):
            marks.add(mark)
    return marks


def _minutes(hour: str, minute: str | None, second: str | None, half: str | None) -> float:
    hours = int(hour)
    minutes = int(minute or 0) + int(second or 0) / 60
    if minutes >= 60 or hours * 60 + minutes > 1440 or (half and hours > 12 and half.lower() == "a"):
        return math.nan
    return (hours % 12 + 12 * (half.lower() == "p") if half else hours) * 60 + minutes


def _range(parts: tuple[str, ...]) -> Clock:
    start = _minutes(*parts[:4])
    end = _minutes(*parts[4:])
    if parts[7] and not parts[3] and start < 780:  # "11:45-12:00 PM": the latest start before the end
        start = max((start % 720 + half for half in (0, 720) if start % 720 + half < (end or 1440)), default=start)
    if (math.isfinite(end) and round(end) % 5 == 4 and start % 5 == 0) or end % 1 > 0.9:  # "6:00-6:59"
        end = math.floor(end) + 1
    if end <= start:
        end += 720 if not parts[7] and 60 <= end < 720 <= start < 780 else 1440
    return Clock(start, end, has_half=bool(parts[3] or parts[7]))


@lru_cache(8192)
def clock(text: str, after_date: bool = False) -> Clock | None:
    """Read "16:00", "4 PM", "4:00-4:15 PM" or "16:00:00+02:00". A bare number is not a time."""
    text = re.sub(r"\b(noon|midday)\b", "12 pm", re.sub(r"\bmidnight\b", "12 am", text.lower()))
    if re.fullmatch(r"(19|20)\d\d ?[ap]m", text):  # a year's evening count
        return None
    if not re.search(r"\d[:h]|[ap]\.?\s?m|^\d{4} ?- ?\d{4}$", text) and not after_date:
        return None
    single = _CLOCK.fullmatch(text)
    span = _RANGE.fullmatch(text)
    if span and not (single and single[3] and not span[7]):  # after seconds, "-07:00" is an offset
        period = _range(span.groups())
        return None if math.isnan(period.start + period.end) else period
    if single is None or math.isnan(start := _minutes(*single.groups()[:4])):
        return None
    zone = single[5] or ""
    is_utc = bool(re.fullmatch(r"z|utc|gmt|(utc|gmt)?\s*[+-]00(:?00)?", zone))
    offset = re.search(r"([+-])(\d\d?):?(\d\d)?$", zone)
    minutes = int(f"{offset[1]}1") * (60 * int(offset[2]) + int(offset[3] or 0)) if offset else 0
    return Clock(start, is_utc=is_utc, has_zone=bool(zone), has_half=bool(single[4]), utc_offset=minutes)


def elapsed(text: str) -> Clock | None:
    """Read the NBPD form's rows, which count from the start: "00-:15", "45-1:00"."""
    if elapsed_match := _ELAPSED.fullmatch(text):
        hour, minute, end_hour, end_minute = (int(part or 0) for part in elapsed_match.groups())
        start, end = 60 * hour + minute, 60 * end_hour + end_minute
        if ":" in text and 0 < end - start <= 60:
            return Clock(start, end)
    return None


def length_within(text: str) -> tuple[int, str] | None:
    """The minutes that a heading such as "Bicycles (2 hours)" names, and the words that name them."""
    length = _LENGTH.search(text)
    minutes = int(length[1]) * (1 if length[2][0] in "mM" else 60) if length else 0
    return (minutes, length[0]) if length and 0 < minutes <= 1440 else None


def from_serial(text: str) -> str:
    """Write out a spreadsheet's day number or a Unix time. Other text is unchanged."""
    if not _SERIAL.fullmatch(text):
        return text
    value = float(text.replace(",", "."))
    if value > 1e9:
        return dt.datetime.fromtimestamp(int(text[:10]), dt.UTC).isoformat()
    return (SPREADSHEET_EPOCH + dt.timedelta(minutes=round(value * 1440))).isoformat()


def first_of_month(text: str) -> str:
    """Write "2023-06" or "June 2023" as the month's first day. Other text is unchanged."""
    month_match = re.fullmatch(r"(?P<a>(?:19|20)\d\d)[-/. ](\w+)|(\w+)\.?[-/. ](?P<b>(?:19|20)\d\d)", text)
    name = words.fold(month_match[2] or month_match[3]) if month_match else ""
    months = {int(name)} if re.fullmatch(r"0?[1-9]|1[0-2]", name) else words.numbers_named("month", name)
    return f"{month_match['a'] or month_match['b']}-{min(months):02}-01" if month_match and len(months) == 1 else text


def split_stamp(text: str) -> tuple[str, str]:
    """Part a timestamp into its date and its time of day. Either may be empty."""
    if usual := _USUAL_STAMP.fullmatch(text):
        return usual[1], usual[2]
    if re.fullmatch(r"(19|20)\d{10}(\d\d)?", text):
        return text[:8], f"{text[8:10]}:{text[10:12]}"
    if dashed := re.fullmatch(r"(\d{4}-\d\d-\d\d)[-_ T](\d\d)[-_](\d\d)(?:[-_]\d\d)?", text):
        return dashed[1], f"{dashed[2]}:{dashed[3]}"
    text = re.sub(r"(?<=:\d\d)(Z?)/\d{4}-\d\d-\d\dT.*", r"\1", text)  # ISO 8601's start/end
    if hour := re.fullmatch(r"(\d+[-/.]\d+[-/.]\d+)[ T](\d\d?)h?", text):
        return hour[1], f"{hour[2]}:00"
    clock_match = _CLOCK_BEGINS.search(text)
    if clock_match is None:
        return text, ""
    date = text[: clock_match.start()]
    time = text[clock_match.start() :]
    if date and (year := re.fullmatch(r"(\S+:\d\d(?: [A-Z]{2,4})?) (20\d\d)", time)):  # "Jun 06 09:00:00 PDT 2023"
        date, time = f"{date} {year[2]}", year[1]
    if not date and (turned := re.fullmatch(r"(\S+(?: [ap]m)?),? (.*\d{4}.*)", time, re.I)):
        time, date = turned.groups()
    if date.endswith("T") and re.fullmatch(r"\d\d:\d\d-\d\d:\d\d", time):
        time = f"{time[:5]}:00{time[5:]}"
    return re.sub(r"(?<=\d)T$", "", date).strip(" ,;-_@:"), time


@lru_cache(65536)
def date_parts(text: str) -> DateParts | None:
    """Take a date apart, whether or not it is on the calendar."""
    if len(text) > 60 or re.search(r"[^\w\s,./'-]", text):
        return None
    if re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text):
        return DateParts((text[:4], text[4:6], text[6:]))
    numbers = tuple(re.findall(r"[0-9]+", text))
    months: list[int] = []
    for word in re.findall(r"[^\W\d_]+", words.fold(_AFTER_A_NUMBER.sub("", text))):
        named = words.numbers_named("month", word)
        if len(named) == 1 and len(numbers) < 3:
            months += named
        elif not words.numbers_named("weekday", word) and word not in words.WORDS["cell"]["date_filler"]:
            return None
    lengths = sorted(map(len, numbers))
    if not numbers or lengths[0] > 2 or lengths[-1] > 5:
        return None
    if months:  # "18-4874 OUT" is a counter's direction, not October in Portuguese
        is_code = any(len(n) > 2 and not n.startswith(("0", "19", "20")) for n in numbers)
        return (
            None if is_code or (len(numbers) == 1 and text.lower().endswith("out")) else DateParts(numbers, months[-1])
        )
    whole = len(numbers) == 3 and lengths[1] <= 2 and not _GROUPED.fullmatch(text)
    yearless = len(numbers) == 2 and lengths[1] <= 2 and re.search(r"\d/\d|\d\.\d+\.$", text)
    return DateParts(numbers) if whole or yearless else None


def has_year(parts: DateParts) -> bool:
    return len(parts.numbers) + (parts.month is not None) == 3


def calendar_date(parts: DateParts, order: str, year: int | None = None) -> dt.date | None:
    """The date meant, if the numbers are in this order. `year` serves where none is written."""
    numbers = list(parts.numbers)
    year_leads = has_year(parts) and (len(numbers[0]) > 2 or (order == "year-first" and len(numbers[-1]) <= 2))
    if has_year(parts):
        written = numbers.pop(0 if year_leads else -1)
        year = int(written)
        if len(written) <= 2:
            year += 2000 if 2000 + year <= dt.date.today().year + 10 else 1900
    if parts.month:
        month = parts.month
        day = int(numbers[0])
    else:
        month, day = map(int, numbers if year_leads or order != "day-first" else reversed(numbers))
    try:
        return dt.date(year or 0, month, day)
    except ValueError:
        return None


@lru_cache(65536)
def kind(text: str) -> str:
    """One of "blank", "number", "date" (with or without a time), "clock" and "text"."""
    if is_missing(text):
        return "blank"
    if not math.isnan(number(text)):
        return "number"
    if len(text) > 80:
        return "text"
    if clock(text) or elapsed(text):
        return "clock"
    return "date" if date_parts(split_stamp(text)[0]) else "text"
