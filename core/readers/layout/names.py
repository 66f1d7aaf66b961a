"""What the names of files, folders, sheets and tables say about counts that do not name their own site."""

import re
from collections import Counter
from pathlib import PurePosixPath

from .. import cells, words
from ..mapping.headings import describe


def _is_stock(name: str) -> bool:
    """Whether a name, such as "Sheet1", "Hourly counts" or "June 2023", could be given to any site's counts."""
    if re.fullmatch(r"(?!(19|20)\d\d(\d\d){0,2}$)\d+", name):
        return False
    stock = ("stock", "count", "total", "summary", "version", "filler", "time", "year", "month", "day", "part_of_day")
    return all(
        word.isdigit()
        or words.has(word, *stock)
        or words.numbers_named("month", word)
        or words.meaning("weekday", word)
        for word in words.split(name)
    )


def site_of_file(member: str, archive: str) -> str:
    """A file's own name. Its folder's name serves where its own says nothing."""
    path = PurePosixPath(member.removeprefix(f"{archive}/").replace("\\", "/"))
    stem = re.sub(r"(\.[A-Za-z]\w{1,6}){1,2}$", "", path.name)
    return next((name for name in (stem, *reversed(path.parent.parts)) if not _is_stock(name)), stem)


def without_copy_mark(name: str) -> str:
    """A name without what a browser or a file manager adds to a second copy.

    >>> [without_copy_mark(name) for name in ("Elm (1)", "Elm - Copy", "Copy of Elm", "Street 4")]
    ['Elm', 'Elm', 'Elm', 'Street 4']
    """
    return re.sub(r"(?i)^copy of |( ?\(\d\)|[ _-]+copy( \d)?)+$", "", name)


def opposite_ways(sites: list[str]) -> dict[str, tuple[str, str]]:
    """The site and the direction of names that differ only in where they are bound, as "Elm St NB" and "Elm St SB"."""
    said = {
        site: describe(site) for site in sites if re.search(r"(?i)\b[nsew][/.]?b\b|bound\b", site.replace("_", " "))
    }
    ways = Counter(
        description.site
        for description in {
            description
            for description in said.values()
            if description.site and description.direction and not description.mode
        }
    )
    return {
        site: (description.site, description.direction)
        for site, description in said.items()
        if ways[description.site] == 2 and description.site not in sites
    }


def is_all_sites(name: str) -> bool:
    return words.only(name, "total", beside=("site", "mode", "count"))


def in_name(name: str) -> dict[str, str]:
    """The site, mode, direction or date that the name of a sheet or of a table gives."""
    if cells.kind(bare := name.strip("*#=-[] ")) == "date":
        return {"date": bare}
    description = describe(name)
    is_way = (
        not description.site or description.direction.endswith("bound") or description.direction in ("", "in", "out")
    )
    if (
        not is_way
        or (description.mode in ("vehicle", "other") and description.site and name.endswith(description.site))
        or not (description.mode or description.direction)
    ):
        return {} if _is_stock(name) else {"site": name}
    is_site = not _is_stock(description.site) and not words.only(description.site, "surface")
    said = {"site": description.site if is_site else "", "mode": description.mode, "direction": description.direction}
    return {role: value for role, value in said.items() if value}
