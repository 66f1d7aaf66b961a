"""Which columns say where a count was made, and of whom.

Each finder takes the kinds of the columns that are still free and the roles so far, and offers (role, heading) pairs.
"""

import re

from ...base import used
from .. import words
from ..layout.tables import FileTable
from .headings import describe


def mostly(sample: list[str], topic: str) -> bool:
    known = [words.mode_in_cell(text) if topic == "mode" else words.meanings(topic, text) for text in sample]
    return 2 * sum(map(bool, known)) >= len(sample) > 0


def find_labels(table: FileTable, free: dict[str, str], _: dict[str, str]) -> list[tuple[str, str]]:
    offers = []
    for heading, kind in free.items():
        sample = table.sample(heading)
        short = kind == "text" and all(len(words.split(text)) <= 3 for text in sample)
        if kind == "text" and re.fullmatch(r"(?i)(point ?)?\(?-?\d+\.\d+[, ]+-?\d+\.\d+\)?", sample[len(sample) // 2]):
            offers += [("coordinates", heading), ("ignore", heading)]
        elif words.has(heading, "pattern") and mostly(sample, "pattern"):
            offers.append(("pattern", heading))
        elif words.split(heading) == ("mode",):
            offers.insert(0, ("mode", heading))
        elif short and mostly(sample, "mode") and not words.has(heading, "site", "direction", "notes", "weather"):
            if words.has(heading, "mode", "class") or all(
                len(text) > 2
                and not (words.has(heading, "name") and describe(text).site)
                and words.mode_in_cell(text)
                and not words.has(text, "place")
                and not text[-2:].isdigit()
                for text in sample
            ):
                offers.append(("mode", heading))
        elif _holds_directions(heading, kind, sample):
            offers.append(("direction", heading))
        elif words.only(heading, "helmet") and not (kind == "number" and set(sample) - {"0", "1"}):
            offers.append(("helmet", heading))
        elif kind == "text" and words.split(heading)[-1:] == ("by",):
            offers.append(("observer", heading))
        else:
            plain = ("latitude", "longitude") + (("gender", "weather", "observer", "notes") if kind == "text" else ())
            offers += [(role, heading) for role in plain if words.only(heading, role, beside=("site", "name"))]
    return offers + _x_and_y(table, free)


def _holds_directions(heading: str, kind: str, sample: list[str]) -> bool:
    if kind == "text" and words.has(heading, "site"):  # a "Location" may be only a side of the street
        return all(map(is_a_side, sample)) and len(sample) > 1
    is_named = words.only(heading, "direction", beside=("pattern", "name", "id"))
    return is_named and (kind != "number" or (len(sample) < 17 and not describe(heading).direction))


def is_a_side(text: str) -> bool:
    """Whether a label is like "East" or "North sidewalk"."""
    said = describe(text)
    return bool(said.direction) and (not said.site or words.only(said.site, "part", "sidewalk"))


def _x_and_y(table: FileTable, free: dict[str, str]) -> list[tuple[str, str]]:
    axes = {words.split(h)[-1]: h for h, kind in free.items() if kind == "number" and words.split(h)}
    if not {"x", "y"} <= axes.keys() or not all(0 < abs(x) <= 180 and x % 1 for x in table.numbers(axes["x"])):
        return []
    return [("longitude", axes["x"]), ("latitude", axes["y"])]


def _numbers_the_names(table: FileTable, heading: str, names: str) -> bool:
    """Whether a column is an id for each name, of which a few may be used twice."""
    return heading.lower() in ("id", "#") and 1 <= len(used(table.body[heading])) / len(used(table.body[names])) < 1.2


def find_site(table: FileTable, free: dict[str, str], _: dict[str, str]) -> list[tuple[str, str]]:
    def is_site(heading: str) -> bool:
        if free[heading] == "number":  # "Southern Cross Station" and "Counter 7" are columns of counts
            return words.only(heading, "site", beside=("id", "name")) or (
                words.has(heading, "site") and (words.names_an_id(heading) or words.has(words.split(heading)[0], "id"))
            )
        return (
            words.has(heading, "site")
            and not words.has(heading, "date", "mode")
            and "://" not in table.sample(heading)[0]
        )

    def rank(heading: str) -> tuple[bool, bool, bool]:
        a_place = {"site", "location", "loc", "standort"} & set(words.split(heading))
        return not words.only(heading, "site", beside=("id", "name", "count")), not a_place, words.has(heading, "name")

    sites = sorted(filter(is_site, free), key=rank)
    names = [h for h in sites[1:] if words.has(h, "name")] + [h for h in free if words.only(h, "name")]
    if not sites and names:
        sites = [h for h in free if _numbers_the_names(table, h, names[0])]
    elif not sites:
        streets = [h for h in free if free[h] == "text" and words.only(h, "street", beside=("name", "crossing"))]
        if len(streets) > 1:  # a street is counted at several crossings
            return [("site", heading) for heading in streets]
        sites = streets
        sites += [h for h in free if words.split(h) == ("id",) and 1 < len(used(table.body[h])) <= len(table.body) / 2]
    elif (
        names
        and free[names[0]] == "text"
        and len(table.sample(names[0])) >= 2 * len(table.sample(sites[0]))
        and not words.has(names[0], "counter")
    ):
        return [("site", names[0]), ("ignore", sites[0])]  # the "site" is a whole town or trail
    return [("site", heading) for heading in sites[:1]] + [("name", h) for h in names if free[h] == "text"]
