"""Writing a file so that it is either all there or as it was."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """A file to write under another name, which takes the place of `path` only if all goes well."""
    draft = path.with_name(f"{secrets.token_hex(8)}.part")
    try:
        yield draft
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()
