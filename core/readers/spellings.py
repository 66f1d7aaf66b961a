"""Names that are one site for certain, and names that probably are."""

import re
from collections.abc import Iterable, Sequence
from itertools import combinations

import pandas as pd

from . import words
from .layout import names
from .source import Source

# Two counters do not agree in this many intervals with people in them, or in this share of those that both have.
TELLING_INTERVALS, TELLING_SHARE = 5, 0.9
ABBREVIATIONS = {
    "st": "street",
    "str": "street",
    "rd": "road",
    "ave": "avenue",
    "av": "avenue",
    "blvd": "boulevard",
    "dr": "drive",
    "ln": "lane",
    "br": "bridge",
    "trl": "trail",
    "pkwy": "parkway",
    "hwy": "highway",
    "n": "north",
    "e": "east",
    "s": "south",
    "w": "west",
    "and": "",
    "at": "",
    "the": "",
}


def _letters(site: str) -> str:
    """A name without capitals, spaces and punctuation, except what parts two numbers or stands before one."""
    return re.sub(r"(?<=\D)[ .,'’_-]+|[ .,'’_-]+(?!\d)", "", site.casefold()) or site


def _undated(site: str, source: Source) -> str:
    """A site named after its file, less the month or year that the file's own counts are of."""
    if site != names.site_of_file(source.name, source.name):
        return site
    start = source.reading.counts["start"]
    middle = start.iloc[len(start) // 2]
    year = rf"(?:{start.min().year}|{start.max().year})"
    month = f"0?{middle.month}"
    for word in re.findall(r"[^\W\d_]+", site):
        if words.numbers_named("month", words.fold(word)) == {middle.month}:
            month += f"|{word}"
    between = "[ _.-]*"
    year_first = rf"{year}(?:{between}(?:{month}|q[1-4])(?:{between}\d\d)?)?"
    date = rf"{year_first}|(?:{month}){between}(?:{year}|{middle:%y})|(?!\d)(?:{month})"
    return re.sub(rf"(?i)^(?:{date})[ _.-]+|[ _.-]+(?:{date})$", "", site) or site


def _without_copy_mark(site: str, source: Source, sources: Sequence[Source]) -> str:
    """A site named after a file such as "Elm (1).csv", less the mark if another such file has the same counts."""
    bare = names.without_copy_mark(site)
    if bare == site or site != names.site_of_file(source.name, source.name):
        return site
    kin = [other for other in sources if names.without_copy_mark(names.site_of_file(other.name, other.name)) == bare]
    kin.sort(key=lambda other: (len(other.name), other.name))
    same = [source]
    for known in same:
        same += [other for other in kin if other not in same and _agree(known, other)]
    # Files that carry on one record take the name of the first of them.
    first = min(same, key=kin.index)
    return bare if first is kin[0] and len(same) > 1 else names.site_of_file(first.name, first.name)


def _agree(one: Source, other: Source) -> bool:
    volumes = [
        source.reading.counts.groupby(["mode", "start", "minutes"], observed=True)["count"].sum()
        for source in (one, other)
    ]
    both = pd.concat(volumes, axis=1, join="inner", keys=["one", "other"]).query("one + other > 0")
    agreeing = int((both["one"] == both["other"]).sum())
    return agreeing >= max(TELLING_INTERVALS, TELLING_SHARE * len(both))


def spelled_alike(absent: Iterable[str], present: Iterable[str]) -> list[tuple[str, str]]:
    """Each name that has left a project, with the one name in it that differs only in its spelling.

    >>> spelled_alike(["ELM ST", "Oak"], ["Elm St.", "Ash"])
    [('ELM ST', 'Elm St.')]
    """
    absent = sorted(absent)
    if not absent:
        return []
    by_letters: dict[str, list[str]] = {}
    for site in present:
        by_letters.setdefault(_letters(site), []).append(site)
    matches = {site: by_letters.get(_letters(site), []) for site in absent}
    return [(site, alike[0]) for site, alike in matches.items() if len(alike) == 1]


def same_sites(sources: Sequence[Source]) -> list[tuple[str, str]]:
    """Each spelling to merge, and the one that it is merged into.

    Spellings stay apart where one file counts them at the same time, or lists both, or where all were saved apart by a
    reader that kept no accounts.
    """
    groups: dict[str, dict[str, tuple[str, bool]]] = {}
    for source in sources:
        counted = source.reading.counts["site"].cat.categories.tolist()
        for site in counted:
            stem = site
            if len(counted) == 1:
                stem = _without_copy_mark(_undated(site, source), source, sources)
            groups.setdefault(_letters(stem), {})[site] = stem, bool(source.reading.accounts)
    for source in (source for source in sources if source.reading.counts.empty):
        for site in source.reading.sites:
            groups.get(_letters(site), {}).setdefault(site, ("", bool(source.reading.columns)))
    merges = []
    for group in (group for group in groups.values() if len(group) > 1):
        counted = [(stem, is_new) for stem, is_new in group.values() if stem]
        if any(is_new for _, is_new in counted) and not any(_tells_apart(source, list(group)) for source in sources):
            into = min(
                counted,
                key=lambda spelling: (
                    spelling[1],
                    spelling[0].isupper() or spelling[0].islower(),
                    len(spelling[0]),
                    spelling[0],
                ),
            )[0]
            merges += [(site, into) for site in group if site != into]
    return merges


def _tells_apart(source: Source, spellings: list[str]) -> bool:
    counts = source.reading.counts
    if counts.empty:
        return len(source.reading.sites.keys() & set(spellings)) > 1
    if counts["site"].cat.categories.isin(spellings).sum() < 2:
        return False
    return bool(
        counts[counts["site"].isin(spellings)]
        .duplicated(["mode", "direction", "gender", "helmet", "start", "repeat"])
        .any()
    )


def _in_full(site: str) -> tuple[str, ...]:
    """A name's words without abbreviations, in which the streets of a junction may come in either order."""
    streets = re.split(r"(?i)\s*(?:&|/|@|\band\b|\bat\b)\s*", site)
    return tuple(
        sorted(
            " ".join(filter(None, (ABBREVIATIONS.get(w, w) for w in words.split(street.lower())))) for street in streets
        )
    )


def probably_same(sites: Iterable[str]) -> list[tuple[str, str]]:
    """Pairs of names that may be one site, such as "Elm St" and "Elm Street", or "Elm" and "Elm (1)"."""
    sites = sorted(sites)
    present = set(sites)
    ways = names.opposite_ways(sites)
    groups: dict[tuple[str, ...], list[str]] = {}
    for site in sites:
        name = ways.get(site, (site,))[0]
        if names.without_copy_mark(name) in present:
            name = names.without_copy_mark(name)
        groups.setdefault(_in_full(name), []).append(site)
    return [pair for name, group in groups.items() if any(name) for pair in combinations(group[:4], 2)]
