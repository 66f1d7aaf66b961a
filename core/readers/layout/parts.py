"""The tables and map layers in a file, an archive or a workbook, before their columns are understood."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...errors import InputError, naming
from ...sites import Sites
from ...text import quoted
from ..formats import geodata, grid, unpack
from ..formats.text_grid import tidy_text
from . import names
from . import tables as layout
from .tables import Table


@dataclass(frozen=True)
class Part:
    """One table of a file, with where it was found and the site that it counts if it names none."""

    place: str
    site: str
    table: Table
    is_sum: bool


class Contents(NamedTuple):
    parts: list[Part]
    mapped_sites: Sites
    notes: list[str]


def contents(name: str, content: bytes) -> Contents:
    notes: list[str] = []
    return Contents(list(_parts(name, content, notes)), _mapped_sites(name, content, notes), notes)


def _parts(name: str, content: bytes, notes: list[str]) -> Iterator[Part]:
    with naming(name):
        members = list(unpack.members(name, content))
    members = [(member, plain) for member, plain in members if member == name or not geodata.is_layer_part(member)]
    for member, plain in members:
        own: list[str] = []
        try:
            with naming(member):
                sheets = {sheet: found for sheet, found in grid.grids(plain, own).items() if not found.empty}
        except InputError as error:
            if len(members) == 1 or member.lower().endswith(unpack.TABLE_SUFFIXES):
                raise
            notes.append(f"Passed over {error}")
            continue
        notes += [f"{member}: {note}" for note in own]
        for sheet, sheet_grid in sheets.items():
            place = f"{member}, sheet {quoted(sheet)}" if len(sheets) > 1 else member
            said = names.in_name(tidy_text(sheet)) if len(sheets) > 1 else {}
            site = said.pop("site", "") or names.site_of_file(member, name)
            with naming(place):
                tables = [table for table in layout.tables(sheet_grid, said) if not table.body.empty]
            for table in tables:
                table.titles = [*table.titles, sheet]
                yield Part(place, site, table, names.is_all_sites(sheet))


def _mapped_sites(name: str, content: bytes, notes: list[str]) -> Sites:
    """The sites in any map layers that are zipped together with the counts."""
    if not geodata.zips_layers(content):
        return {}
    own: list[str] = []
    try:
        sites, area = geodata.read_places(content, own)
    except InputError as error:
        notes.append(f"{name}: Its map layers were passed over. {error}")
        return {}
    own += ["To use its polygons as the study area, add them as a file of their own."] if area else []
    notes += [f"{name}: {note}" for note in own]
    return sites
