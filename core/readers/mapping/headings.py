"""What the heading of a column of counts says: its site, mode, direction, gender, helmet and time."""

import re
from collections.abc import Callable
from dataclasses import replace

from .. import cells, words
from ..roles import Role

COMPASS = ("north", "east", "south", "west")
_PART_OF_DAY = "|".join(words.HEADING["part_of_day"])
_DATE = re.compile(r"(?<![\w-])(\d{4}-\d\d-\d\d|\d\d?[/.]\d\d?[/.](\d\d){1,2})( \d\d?:\d\d(:00)?( [AP]M)?)?(?![\w-])")
_NAMED_PERIOD = re.compile(rf"(?:(.*?)[\s_-]+)?({_PART_OF_DAY})(?:[\s_-]+peak)?", re.I)
_SPELLINGS: tuple[tuple[str, str | Callable[[re.Match[str]], str]], ...] = (
    (r"(?i)\b([ue])[ -](turn|bike|scooter)", lambda hyphenated: (hyphenated[1] + hyphenated[2]).lower()),
    (r"\b([NSEW]B)[ _]?([LTRU])\b", r"\1 \2"),
    (r"(?i)\b(per|par|pro|this) (hour|day|heure|jour|stunde|tag)\b", ""),
    (r"(?<=[a-z])\(s\)", "s"),
    (r"(?i)(?<![a-z])([nsew])[/.]b\b\.?", lambda bound: f"{bound[1].upper()}B"),
    (r"(?i)\bnon[ _-]?motor\w*( vehicles?)?", "combined"),
    (r"\bRi\. ", "Richtung "),
    (r"\b([PM])/C\b", r"\1CL"),
    (r"(?i)\b(ogv) ?\d", r"\1"),
    (r"(?<=\w) ?(-?>|→) ?(?=\w)", " to "),
    (r"(?i)\bpedal[ _](cycle)", r"\1"),
    (rf"(?i)\bnb[ _.]+(?=({'|'.join(words.HEADING['after_nb'])})(?![a-z]))", ""),
)


def named_period(text: str) -> tuple[str, str] | None:
    """Part a label such as "May07_AM" into its occasion and its part of the day."""
    labelled = None if cells.kind(text) == "clock" or re.search(r"\d:\d\d", text) else _NAMED_PERIOD.fullmatch(text)
    return (labelled[1] or "", labelled[2].upper()) if labelled else None


def _take_time(heading: str) -> tuple[str, str]:
    """Part a heading into the time that it names and the rest."""
    if cells.kind(heading) in ("clock", "date"):
        return heading, ""
    if (date := _DATE.search(heading)) and cells.kind(date[0]) == "date":
        rest = heading.replace(date[0], " ").strip()
        is_weekday = words.numbers_named("weekday", words.fold(rest.partition(" ")[0]).strip(".,"))
        return date[0], rest.partition(" ")[2] if is_weekday and len(rest.partition(" ")[0]) > 2 else rest
    time_match = re.search(r"\d{1,2}(:\d\d|\s*[ap]m\b|-\d{1,2}\s*[ap]m\b)[\d:\s-]*([ap]m[\d:\s-]*){0,2}", heading, re.I)
    if time_match and cells.clock(time := time_match[0].strip(" -")):
        return time, heading.replace(time_match[0], " ")
    if period := named_period(heading):
        occasion = period[0] if re.search(r"\d", period[0]) else ""
        return f"{occasion} {period[1]}".strip(), "" if occasion else period[0]
    if time_match := re.match(r"(am|pm)[\s_-]+(?:peak[\s_-]*)?", heading, re.I):
        return time_match[1].upper(), heading[time_match.end() :]
    return "", heading


def numbered_times(headings: list[str]) -> dict[str, tuple[str, str]]:
    """The time and the rest of headings such as "cnt_0630" or "H7", where enough of them run evenly to be times."""
    numbered = {h: m for h in headings if (m := re.fullmatch(r"(\D*?|.*\d[ _]?[Hh])[\s_]*(\d{1,4})h?", h, re.A))}
    spans = {h: (int(m[1]), int(m[2])) for h in headings if (m := re.fullmatch(r"(\d\d?) ?- ?(\d\d?) ?h?", h, re.A))}
    is_hours = len(spans) > 1 and all(0 < (b - a) % 12 <= 4 and max(a, b) <= 24 for a, b in spans.values())
    timed = {h: (f"{a}:00-{b}:00", "") for h, (a, b) in spans.items() if is_hours}
    for prefix in {m[1] for m in numbered.values()}:
        digits = {h: m[2] for h, m in numbered.items() if m[1] == prefix}
        numbers = list(map(int, digits.values()))
        is_hour_word = not prefix or prefix.lower() == "h" or words.only(prefix, "time", "count")
        rest = re.sub(r"(?i)(?<![a-z])(h|hr|hour)$", "", prefix)  # "R1" of "R1H07"
        if len(digits) >= 4 and all(
            len(d) >= 3 and int(d) <= 2400 and int(d[-2:]) in (0, 15, 30, 45) for d in digits.values()
        ):
            timed |= {h: (f"{int(d[:-2])}:{d[-2:]}", "" if is_hour_word else prefix) for h, d in digits.items()}
        # Classes and channels are numbered from one, so a run that begins at dawn is of hours.
        elif (is_hour_word or 5 <= min(numbers) <= 8) and 12 <= len(numbers) <= 24 and 17 <= max(numbers) <= 24:
            timed |= {h: (f"{int(d)}:00", "" if is_hour_word else rest) for h, d in digits.items()}
        elif sorted(numbers) == list(range(24)) or (len(digits) == 24 and rest != prefix):
            timed |= {h: (f"{int(d)}:00", rest) for h, d in digits.items()}
    return timed


def calendar_parts(headings: list[str], has_months: bool) -> dict[str, tuple[str, str]]:
    """The time and the rest of each heading, where there is a column for each month, weekday or day of the month."""
    for part, least in (("month", 3), ("weekday", 5)):
        named = {h: words.numbers_named(part, words.fold(h).strip(".")) for h in headings}
        timed = {h: (f"{part} {min(numbers)}", "") for h, numbers in named.items() if len(numbers) == 1}
        if len(timed) >= least:
            return timed
    days = {
        h: numbered_day[1]
        for h in headings
        if (numbered_day := re.fullmatch(r"(?i)(?:d|day)?[ _]?0?([1-3]?\d)", h, re.A))
    }
    return {h: (f"day {day}", "") for h, day in days.items()} if has_months and len(days) >= 28 else {}


def years_across(headings: list[str]) -> dict[str, tuple[str, str]]:
    """The year and the rest of each heading, where there is a column for each year, such as "Bikes 2023"."""
    with_year = {h: re.fullmatch(r"(\D*?)[ _]?((?:19|20)\d\d)(?:\.0)?[ _]?(\D*)", h, re.A) for h in headings}
    years = {h: (f"year {m[2]}", f"{m[1]} {m[3]}".strip()) for h, m in with_year.items() if m and not named_period(h)}
    return {h: timed for h, timed in years.items() if not words.numbers_named("month", words.fold(timed[1]))}


def unnumbered(heading: str) -> str:
    """A heading without the column number that sets it apart from its twin."""
    return re.sub(r" \(column \d+\)$", "", heading)


def _undoubled(heading: str) -> str:
    """A heading with its name once, where Eco-Visio has written it twice over."""
    doubled = re.fullmatch(r"(.{4,}?) ?\1", heading[:300])
    return doubled[1] if doubled else heading


def _direction(meanings: dict[str, str], heading: str) -> str:
    way = meanings.get("direction", "")
    turn = meanings.get("turn", "")
    if way in COMPASS and "bound" in words.split(heading):
        way += "bound"
    elif way in COMPASS and (turn or {"appr", "approach", "from", "leg"} & set(words.split(heading))):
        way = f"from {way}"
    return f"{way} {turn}".strip()


def _topic(word: str) -> tuple[str, str]:
    return next(((t, m) for t in ("mode", "direction", "turn", "gender") if (m := words.meaning(t, word))), ("", ""))


def _leg_to_leg(text: str) -> str:
    """Put "N to E" as "from north left"."""
    tokens = [word for word in words.split(text) if word != "from"]
    legs = [words.meaning("letter", word) or words.meaning("direction", word) for word in tokens[::2]]
    if len(tokens) != 3 or tokens[1] != "to" or not set(legs) <= set(COMPASS):
        return ""
    entry, exit_ = map(COMPASS.index, legs)
    return f"from {legs[0]} {('u-turn', 'left', 'through', 'right')[(exit_ - entry) % 4]}"


def _take_way(heading: str) -> tuple[str, str]:
    """Part a heading into a direction that it spells out, such as "towards the station", and the rest."""
    if lettered := re.search(r"\b[AB] to [AB]\b", heading):
        return lettered[0], heading.replace(lettered[0], " ")
    spans = list(words.WORD.finditer(heading))
    for span in spans[:-1]:
        word = words.fold(span[0])
        before = heading[: span.start()]
        way = heading[span.start() :]
        # "Bay to Ocean Trail" is a name, but "Bay cyclists to Ocean" is not.
        is_common_word = word in ("to", "from", "mot", "fran")
        follows_a_name = _has_a_name(list(words.split(before))) and not words.meaning("mode", words.split(before)[-1])
        if movement := _leg_to_leg(way):
            return movement, before
        if word in words.HEADING["towards"] and not (is_common_word and follows_a_name):
            after = _known_words(heading[span.end() :])
            if after.site:
                return heading[span.start() : span.end() + len(after.site) + 1] if after.mode else way, (
                    f"{before} {after.mode}"
                )
            return "", heading if is_common_word else f"{before} {heading[span.end() :]}"
    return "", heading


def describe(heading: str, time: str = "") -> Role:
    """Read a heading. Whatever the vocabulary does not explain is left in `site`."""
    heading = words.spaced(unnumbered(heading[:300]))
    if length := cells.length_within(heading):
        heading = heading.replace(length[1], " ")
    if not time:
        time, heading = _take_time(_undoubled(heading))
    for written, meant in _SPELLINGS:
        heading = re.sub(written, meant, heading)
    way, heading = _take_way(heading)
    role = _known_words(heading)
    mode = words.mode_in_cell(heading.replace(role.site, " ") if role.site else heading) if role.mode else ""
    mode = (
        mode
        or role.mode
        or next((annual_mode for word in words.split(heading) if (annual_mode := words.meaning("annual", word))), "")
    )
    return replace(role, mode=mode, time=time, direction=f"{role.direction} {way}".strip())


def _known_words(heading: str) -> Role:
    spans = list(words.WORD.finditer(heading))
    tokens = [words.fold(span[0]) for span in spans]
    meanings: dict[str, str] = {}
    is_total = False
    # Known words are taken from both ends inwards, so that "BGT North of NE 70th Total" keeps its "North".
    first = 0
    stop = len(tokens)
    for from_right in (True, False):
        while first < stop:
            at = stop - 1 if from_right else first
            word = tokens[at]
            topic, value = _topic(word)
            names_a_place = not from_right and (
                topic != "mode" or words.has(" ".join(tokens[at + 1 : at + 2]), "place")
            )
            is_new = topic and topic not in meanings and not (names_a_place and _has_a_name(tokens[first:stop]))
            if is_new or (topic == "mode" and not names_a_place):
                meanings[topic] = value
            elif word in words.HEADING["total"] and not _begins_a_name(heading, word):
                is_total = True
            elif word in words.HEADING["helmet"]:
                meanings["helmet"] = "no" if words.has(heading, "without") else "yes"
            elif not _adds_nothing(word, meanings, tokens[first:stop]):
                break
            first, stop = (first, stop - 1) if from_right else (first + 1, stop)
    rest = tokens[first:stop]
    if rest and all(
        words.meaning("letter", word) or _topic(word)[0] or word in words.HEADING["filler"] for word in rest
    ):
        for word in rest:
            topic, value = _topic(words.meaning("letter", word).replace("-", "") or word)
            meanings.setdefault(topic, value)
        rest = []
    site = (
        heading[spans[first].start() if first else 0 : spans[stop].start() if stop < len(spans) else None]
        if rest
        else ""
    )
    mode, gender, helmet = (meanings.get(topic, "") for topic in ("mode", "gender", "helmet"))
    role = "total" if is_total else "count"
    return Role(role, _trimmed(site), mode, _direction(meanings, heading), gender, helmet)


def _begins_a_name(heading: str, word: str) -> bool:
    """Whether a word for a total is here as in "Grand Avenue" or "All Saints Road"."""
    tokens = words.split(heading)
    if tokens[0] != word or word not in words.HEADING["also_in_names"]:
        return False
    return tokens[1:2] != ("total",) if word == "grand" else len(tokens) > 2 and words.has(tokens[-1], "place")


def _has_a_name(tokens: list[str]) -> bool:
    known = words.HEADING["filler"] | words.HEADING["count"] | words.HEADING["total"] | words.HEADING["movement"]
    return tokens[-1:] == ["a"] or any(not (_topic(w)[0] or w in known or words.meaning("letter", w)) for w in tokens)


def _adds_nothing(word: str, meanings: dict[str, str], left: list[str]) -> bool:
    if (
        words.has(word, "count", "movement", "annual")
        or ("mode" in meanings and word in ("or", "et", "und"))
        or ("helmet" in meanings and word in words.HEADING["without"])
    ):
        return True
    is_filler = word in words.HEADING["filler"] | {"from"} and not words.meaning("letter", word) and word != "a"
    return is_filler and not _has_a_name([token for token in left if token != "from"])


def _trimmed(name: str) -> str:
    name = name.strip(" _-:,/([")
    return name + ")" if name.count("(") > name.count(")") else name


def direction_in_cell(text: str) -> str:
    """A direction in standard words where all of it is understood, and otherwise as written."""
    tokens = words.split(text)
    if words.only(text, "total", beside=("direction",)) or tokens in (("combined",), ("two", "way")):
        return "total"
    if cells.is_missing(text):
        return ""
    if words.says_total(text):
        return text
    if movement := _leg_to_leg(text):
        return movement
    description = describe(text)
    ways = len(words.meanings("direction", text)) + sum(words.meaning("letter", word) in COMPASS for word in tokens)
    is_understood = description.direction and not (
        description.site or description.mode or description.time or _take_way(text)[0]
    )
    return description.direction if is_understood and ways <= 1 else text
