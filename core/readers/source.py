"""One file that the user gave, of whatever kind, and what it held."""

import hashlib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from ..errors import InputError, naming
from . import limits
from .factor_table import read_factor_table
from .formats import geodata
from .layout.parts import contents
from .options import ReadOptions
from .reader import Reading, read_contents


@dataclass(frozen=True, eq=False)
class Source:
    """`digest` stands for the file's bytes. `area` is a GeoJSON geometry, and `factors` an agency's factor table."""

    name: str
    digest: str
    options: ReadOptions
    reading: Reading
    area: dict[str, Any] | None = None
    factors: list[dict[str, Any]] = field(default_factory=list)

    @property
    def key(self) -> str:
        """Equal for two sources only if they hold the same counts."""
        return hashlib.sha256(repr((self.name, self.digest, self.options)).encode()).hexdigest()


def read_source(name: str, content: bytes, options: ReadOptions | None = None) -> Source:
    options = options or ReadOptions()
    with naming(name):
        limits.refuse_over(len(content), limits.FILE_BYTES, "bytes")
        if geodata.is_geodata(content):
            notes: list[str] = []
            sites, area = geodata.read_places(content, notes)
            reading = Reading(sites=sites, notes=[f"{name}: {note}" for note in notes])
            return Source(name, _digest(content), options, reading, area)
        if content.startswith(geodata.SQLITE):
            raise InputError("It is a database, not a table of counts. If it is a project, open it as one.")
        if factors := read_factor_table(content):
            return Source(name, _digest(content), options, Reading(), factors=factors)
    found = contents(name, content)
    with ThreadPoolExecutor(1) as pool:  # what follows uses only one core
        digest = pool.submit(_digest, content)
        del content  # which frees a large file's bytes, unless the caller keeps them
        reading = read_contents(name, found, options)
    return Source(name, digest.result(), options, reading)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
