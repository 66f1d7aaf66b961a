"""Open archives, and say what kind of file some bytes are. Content decides, never the name."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from ...base import InputError
from .. import limits

ZIP = b"PK\x03\x04"
GZIP = b"\x1f\x8b"
PARQUET = b"PAR1"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"
DAMAGED = "It is damaged, cut short or locked with a password. Download or save it again, without a password."
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".gz")
DEEPEST = 3


def load(path: Path) -> bytes:
    try:
        limits.refuse_over(path.stat().st_size, limits.FILE_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be opened ({error.strerror}). Check the name and the folder.") from None


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, ValueError):
        raise InputError(DAMAGED) from None


@contextmanager
def opened_zip(content: bytes) -> Iterator[zipfile.ZipFile]:
    with _damage_reported(), zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.refuse_over(len(archive.infolist()), limits.ARCHIVE_MEMBERS, "files in an archive")
        limits.refuse_over(sum(item.file_size for item in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked")
        # Python unpacks the other kinds without regard to their declared size.
        if any(item.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for item in archive.infolist()):
            raise InputError("It is zipped in an unusual way. Unpack it first, or make an ordinary zip.")
        yield archive


def read_member(archive: zipfile.ZipFile, name: str, most: int | None = None) -> bytes:
    """The bytes of an archive's member, but never more than it declares.

    `ZipFile.read` would first unpack all that the member really holds.
    """
    with archive.open(name) as file:
        return file.read(most or archive.getinfo(name).file_size + 1)


def is_workbook(content: bytes) -> bool:
    if content.startswith(ZIP):
        with opened_zip(content) as archive:
            return bool({"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(archive.namelist()))
    return content.startswith(OLD_EXCEL)


def is_clutter(member: str) -> bool:
    """Whether a member of an archive is a folder, or something that an operating system left there."""
    path = PurePosixPath(member)
    hidden = any(part.startswith((".", "__MACOSX", "~$")) and part != ".." for part in path.parts)
    return hidden or member.endswith("/") or path.name.lower() in ("thumbs.db", "desktop.ini")


def members(name: str, content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each plain file that the bytes hold, with its name."""
    limits.refuse_over(len(content), limits.FILE_BYTES, "bytes")
    unpacked = 0
    for number, (member, plain) in enumerate(_unpack(name, content, DEEPEST), 1):
        unpacked += len(plain)
        limits.refuse_over(unpacked, limits.UNPACKED_BYTES, "bytes unpacked")
        limits.refuse_over(number, limits.ARCHIVE_MEMBERS, "files in an archive")
        yield member, plain


def _unpack(name: str, content: bytes, depth: int) -> Iterator[tuple[str, bytes]]:
    if not content.startswith((GZIP, ZIP)) or is_workbook(content):
        yield name, content
    elif depth == 0:
        raise InputError(f"It has archives inside archives, more than the limit of {DEEPEST} deep. Unpack it first.")
    elif content.startswith(GZIP):
        with _damage_reported(), gzip.open(io.BytesIO(content)) as file:
            plain = file.read(limits.UNPACKED_BYTES + 1)
        limits.refuse_over(len(plain), limits.UNPACKED_BYTES, "bytes unpacked")
        yield from _unpack(name, plain, depth - 1)
    else:
        with opened_zip(content) as archive:
            for member in sorted(archive.namelist()):
                if not is_clutter(member):
                    yield from _unpack(f"{name}/{member}", read_member(archive, member), depth - 1)


def mentions(content: bytes, pattern: bytes, head_bytes: int) -> bool:
    """Whether a file has some words in a text's head or a workbook's strings.

    The look is quick, so that a file of counts is not laid out twice.
    """
    if content.startswith(PARQUET):
        texts = [content[-8 * head_bytes :]]
    elif not is_workbook(content):
        texts = [content[:head_bytes]]
    elif content.startswith(ZIP):
        with opened_zip(content) as book:
            texts = [read_member(book, name, 2**20) for name in book.namelist()]
    else:
        texts = [content]
    return any(re.search(pattern, text.lower().replace(b"\0", b"")) for text in texts)
