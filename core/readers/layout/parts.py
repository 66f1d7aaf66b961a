"""The tables in a file, an archive, a workbook or a map layer, before their columns are understood."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...base import InputError, listed, naming, note, quoted
from .. import words
from ..formats import geodata, grid, unpack
from ..formats.text_grid import tidy_text
from ..options import ReadOptions
from . import names
from .tables import FileTable, tables


@dataclass(frozen=True, eq=False)
class Part:
    """One table of a file, with where it was found and the site that it counts if it names none.

    `is_spare` if its sheet is hidden or named as a summary. It is then read only where no other has counts.
    """

    place: str
    site: str
    table: FileTable
    sheet: str = ""
    is_spare: bool = False


def parts_of(name: str, content: bytes, options: ReadOptions) -> Iterator[Part]:
    with naming(name):
        members = list(unpack.members(name, content))
    members = [(member, plain) for member, plain in members if member == name or not geodata.is_layer_part(member)]
    for member, plain in members:
        try:
            with naming(member):
                sheets = [sheet for sheet in grid.sheets(plain, options.encoding) if not sheet.grid.empty]
        except InputError as error:
            if len(members) == 1 or member.lower().endswith(unpack.TABLE_SUFFIXES):
                raise
            note(f"Passed over {error}")
            continue
        yield from parts_in(sheets, member, names.site_of_file(member, name), options)


def parts_in(sheets: list[grid.Sheet], file: str, site: str, options: ReadOptions) -> Iterator[Part]:
    titles = [sheet.name for sheet in sheets if sheet.name]
    if titles and options.sheets and not set(titles) & set(options.sheets):
        raise InputError(
            f"{file}: It has no sheet {quoted(options.sheets[0])}. Use {listed(map(quoted, titles), 20, 'or')}."
        )
    is_one_of_several = sum(not sheet.is_hidden for sheet in sheets) > 1 or len(options.sheets) > 1
    for sheet in sheets:
        place = f"{file}, sheet {quoted(sheet.name)}" if len(sheets) > 1 else file
        said = names.in_name(tidy_text(sheet.name)) if is_one_of_several else {}
        own_site = said.pop("site", site)
        is_recap = words.has(sheet.name, "recap") and not words.has(sheet.name, "place")
        is_spare = sheet.name not in options.sheets and (sheet.is_hidden or is_recap or names.is_all_sites(sheet.name))
        with naming(place):
            sheet_tables = [table for table in tables(sheet.grid, said, options.heading_row) if not table.body.empty]
        for table in sheet_tables:
            table.titles = [*table.titles, sheet.name]
            yield Part(place, own_site, table, sheet.name, is_spare)
