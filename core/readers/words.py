"""The reader's vocabulary, from data/words.toml."""

import re
import tomllib
import unicodedata
from functools import lru_cache

from ..base import DATA

_LISTS: dict[str, dict[str, str]] = tomllib.loads((DATA / "words.toml").read_text(encoding="utf-8"))
WORDS = {topic: {key: frozenset(text.split()) for key, text in lists.items()} for topic, lists in _LISTS.items()}
HEADING = WORDS["heading"]
# The mode of a class such as "Bicycles and mopeds", which only the user can place.
MIXED = "mixed"
_MEANINGS = {topic: {word: key for key, words in lists.items() for word in words} for topic, lists in WORDS.items()}
# Splits at capitals too, so that "LocationID" is two words.
WORD = re.compile(r"[A-ZÀ-ÖØ-Þ]?[^\W\d_A-ZÀ-ÖØ-Þ]+|[A-ZÀ-ÖØ-Þ]+(?![a-zà-ÿ])|\d+")
_RUN_TOGETHER = re.compile(
    r"(?i)(?<![a-z])(bikes?|bicycles?|cycles?|cyclists?|peds?|pedestrians?|people|cars?|total)"
    r"(in|out|counts?|total|[nsew]b|north|south|east|west)(?![a-z])"
)


def fold(text: str) -> str:
    """The text in lower case, without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


@lru_cache(4096)
def split(text: str) -> tuple[str, ...]:
    return tuple(fold(word) for word in WORD.findall(spaced(text[:300])))


def spaced(text: str) -> str:
    """The text with a mode parted from a direction or a count that is run on to it, as in "bikein"."""
    return _RUN_TOGETHER.sub(r"\1 \2", text)


def meaning(topic: str, word: str) -> str:
    return _MEANINGS[topic].get(word, "")


def is_known(word: str) -> bool:
    return word.isdigit() or any(word in meanings for meanings in _MEANINGS.values())


def meanings(topic: str, text: str) -> list[str]:
    """What the words of a text mean under one topic, in order and each once."""
    return list(dict.fromkeys(filter(None, (meaning(topic, word) for word in split(text)))))


def has(text: str, *kinds: str) -> bool:
    """Whether a heading has a word of any of these kinds."""
    return any(not HEADING[kind].isdisjoint(split(text)) for kind in kinds)


def only(text: str, *kinds: str, beside: tuple[str, ...] = ()) -> bool:
    """Whether a heading has a word of these kinds, and otherwise only filler or words of the kinds `beside`."""
    allowed = (*kinds, *beside, "filler")
    bare = re.sub(r"\(.*?\)|\[.*?\]", " ", text[:300])
    return has(bare, *kinds) and all(any(word in HEADING[kind] for kind in allowed) for word in split(bare))


def says_total(text: str) -> bool:
    """Whether a label such as "NB total" marks a total. "All Saints" does not."""
    return not (HEADING["total"] - HEADING["also_in_names"]).isdisjoint(split(text))


def names_an_id(heading: str) -> bool:
    """Whether a heading is like "Counter no" or "ID of the counter", and not like "Counter no 3"."""
    tokens = split(heading)
    return not HEADING["id"].isdisjoint(tokens[-1:]) or tokens[:1] in (("id",), ("identifiant",), ("unnamed",))


def names_a_count(heading: str) -> bool:
    """Whether a heading, such as "Hour count" but not "Hour of count", ends by naming a count."""
    tokens = split(heading)
    return len(tokens) > 1 and tokens[-1] in HEADING["count"] and not {"of", "de", "du", "der"} & set(tokens)


@lru_cache(1024)
def numbers_named(topic: str, word: str) -> frozenset[int]:
    """The months or weekdays whose name is this word, or else begins with it."""
    if whole := meaning(topic, word):
        return frozenset([int(whole)])
    shortest = 3 if topic == "month" else 2
    names = _MEANINGS[topic].items() if len(word) >= shortest else ()
    return frozenset(int(number) for name, number in names if name.startswith(word))


def mode_in_cell(text: str) -> str:
    """The mode that a cell names: one of the four, "vehicle", MIXED, "total", or nothing."""
    modes = meanings("mode", re.sub(r"(?i)\bnon[ _-]?motor\w*( vehicles?)?", "combined", text))
    modes = [mode for mode in modes if mode != "combined"] or modes
    is_joined = any(mark in text for mark in "+/&,") or has(text, "and")
    if len(modes) > 1 and is_joined and ("vehicle" in modes or not {"bicycle", "pedestrian"} <= set(modes)):
        return MIXED
    if "vehicle" in modes:
        return "vehicle"
    if len(modes) > 1 and not is_joined and has(text, "pushing"):
        return "pedestrian"
    if len(modes) > 1:
        return "combined" if {"bicycle", "pedestrian"} <= set(modes) else modes[0]
    if modes:
        return modes[0]
    return "total" if has(text, "total") else meaning("mode_cell", fold(text))
