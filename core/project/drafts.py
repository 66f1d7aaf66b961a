"""Writing a file so that it is either all there or as it was."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """A hidden name, so that a draft which a kill leaves behind is never read with its folder's files."""
    draft = path.with_name(f".{secrets.token_hex(8)}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A file to write under another name, which takes the place of `path` only if all goes well."""
    with _draft_beside(path) as draft:
        yield draft
        draft.replace(path)


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """A draft that becomes `path` only if all goes well. It raises FileExistsError rather than replace a file."""
    with _draft_beside(path) as draft:
        yield draft
        try:
            os.link(draft, path)
        except OSError:
            if path.exists():
                raise FileExistsError(path) from None
            draft.replace(path)  # a memory stick or a network drive may have no hard links
