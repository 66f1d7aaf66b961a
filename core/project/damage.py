"""Telling a project file that is whole from one that was cut short or overwritten."""

import hashlib
import sqlite3
from pathlib import Path

from ..base import InputError
from ..readers import SQLITE

DAMAGED = "The project is damaged, and was left as it is. Open an earlier copy, or add its files to a new project."
HEADER_BYTES = 100


def is_damaged_header(content: bytes) -> bool:
    """Whether a file begins as a database that was cut short within its header, or whose start was wiped."""
    start = content[: len(SQLITE)]
    is_cut_short = len(content) < HEADER_BYTES and SQLITE.startswith(start)
    return is_cut_short or not any(start)


def check_length(db: sqlite3.Connection, path: Path) -> None:
    """Refuse a file that ends within a page. SQLite notices only whole pages, and reads the rest as zeros."""
    page_size = db.execute("PRAGMA page_size").fetchone()[0]
    length = path.stat().st_size
    if length == 0 or length % page_size:
        raise InputError(DAMAGED)


def check_whole(db: sqlite3.Connection) -> None:
    """Refuse a file with any harm that can be found. SQLite checks how pages link up, but not what they hold."""
    if db.execute("PRAGMA integrity_check(1)").fetchone()[0] != "ok":
        raise InputError(DAMAGED)
    tables = {name for (name,) in db.execute("SELECT name FROM sqlite_master")}
    for table in tables & {"files", "attachments", "removed"}:
        for digest, content in db.execute(f"SELECT digest, CAST(content AS BLOB) FROM {table}"):
            if hashlib.sha256(content).hexdigest() != digest:
                raise InputError(DAMAGED)
    unreadable = "SELECT 1 FROM history WHERE NOT (json_valid(steps) AND json_valid(undoes))"
    if "history" in tables and db.execute(unreadable).fetchone():
        raise InputError(DAMAGED)
