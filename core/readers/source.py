"""One file that the user gave, of whatever kind, and what it held."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from ..base import InputError, collected_notes, naming, with_place
from . import limits
from .factor_table import read_factor_table
from .formats import geodata
from .formats.grid import Sheet
from .layout import names
from .layout.parts import parts_in
from .mapping.columns import map_labels
from .options import ReadOptions
from .reader import contents, read_parts
from .reading import Reading
from .roles import COUNTED, WHEN_ROLES
from .site_table import is_about_sites
from .values import annual
from .weather_table import read_weather, weather_sheet


@dataclass(frozen=True, eq=False)
class Source:
    """`digest` stands for the file's bytes. `area` is a GeoJSON geometry, and `factors` an agency's factor table."""

    name: str
    digest: str
    options: ReadOptions
    reading: Reading
    area: dict[str, Any] | None = None
    factors: list[dict[str, Any]] = field(default_factory=list)
    is_typed: bool = False

    @property
    def key(self) -> str:
        """A digest that is equal for two sources only if they hold the same counts."""
        return hashlib.sha256(repr((self.name, self.digest, self.options)).encode()).hexdigest()

    @property
    def is_sites_table(self) -> bool:
        return bool(self.reading.sites) and not self.counted_sites

    @property
    def counted_sites(self) -> list[str]:
        """The sites that it has counts or annual volumes of."""
        volumes = (volume["site"] for volume in self.reading.volumes)
        return list(dict.fromkeys([*self.reading.counts["site"].cat.categories.tolist(), *volumes]))

    def repeats(self, other: "Source") -> bool:
        """Whether it adds nothing to another. The same bytes do add something if their name is another site's."""
        if self.digest != other.digest:
            return False
        sites = [names.site_of_file(source.name, source.name) for source in (self, other)]
        is_named_after_file = sites[0] in self.counted_sites or bool(self.reading.question)
        return not is_named_after_file or names.without_copy_mark(sites[0]) == names.without_copy_mark(sites[1])


def read_source(name: str, content: bytes, options: ReadOptions | None = None) -> Source:
    options = options or ReadOptions()
    with naming(name):
        limits.refuse_over(len(content), limits.FILE_BYTES, "bytes")
        is_layer = geodata.is_geodata(content)
    if is_layer:
        return _map_layers(name, content, options)
    with naming(name):
        if content.startswith(geodata.SQLITE):
            raise InputError("It is a database, not a table of counts. If it is a project, open it as one.")
        if factors := read_factor_table(content):
            return Source(name, _digest(content), options, Reading(), factors=factors)
        if (weather := weather_sheet(content, options)) is not None:
            return Source(name, _digest(content), options, read_weather(name, weather, options))
    tables = contents(name, content, options)
    with ThreadPoolExecutor(1) as pool:  # what follows uses only one core
        digest = pool.submit(_digest, content)
        del content  # which frees a large file's bytes, unless the caller keeps them
        reading = read_parts(name, *tables, options)
    return Source(name, digest.result(), options, reading)


def _map_layers(name: str, content: bytes, options: ReadOptions) -> Source:
    """Sites and a study area, unless the attributes hold counts."""
    with naming(name), collected_notes() as notes:
        layers = geodata.read_layers(content)
    sheets = [Sheet("", geodata.attributes(layer)) for layer in layers if len(layer) <= limits.SITES * 10]
    parts = list(parts_in(sheets, name, names.site_of_file(name, name), options))
    for part in parts:
        mapping = map_labels(part.table, options)
        counted = [mapping.columns[heading] for heading in mapping.having(*COUNTED, "total")]
        is_dated = mapping.having(*WHEN_ROLES) or any(role.time for role in counted) or annual.are_named(mapping)
        if counted and is_dated and not is_about_sites(part.table, mapping):
            reading = Reading(notes=with_place(name, notes))
            return Source(name, _digest(content), options, read_parts(name, parts, reading, options))
    with naming(name), collected_notes() as more:
        sites, area = geodata.read_places(layers)
    notes += more
    reading = Reading(sites=sites, notes=with_place(name, notes), districts=geodata.read_districts(layers))
    return Source(name, _digest(content), options, reading, area)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
