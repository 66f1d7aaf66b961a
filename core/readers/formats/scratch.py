"""A temporary folder, for the libraries that read and write only real files."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ...base import InputError

NO_ROOM = "A temporary file cannot be written. Free some space on the disk, or set TMPDIR to a folder that has room."


@contextmanager
def scratch_folder() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
            yield Path(name)
    except OSError:
        raise InputError(NO_ROOM) from None
