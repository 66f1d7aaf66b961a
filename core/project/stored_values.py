"""Each thing in a project file as one small value at one address, so that any change can be recorded and undone.

Bytes are named by their digest. Those that leave the project move to the table `removed`.
"""

import hashlib
import json
import sqlite3
from typing import Any

from ..base import InputError
from .history import Address

FILE_AT = "FROM files WHERE digest = ? AND name = ?"


class StoredValues:
    def __init__(self, db: sqlite3.Connection) -> None:
        self.db, self._new_bytes = db, dict[str, bytes]()

    def hold(self, content: bytes) -> str:
        """The digest by which a value that is about to be put may name some bytes."""
        self._new_bytes[digest := _digest(content)] = content
        return digest

    def next_number(self, table: str) -> int:
        """Numbers are never used twice, so what is brought back takes its old place."""
        return int(self._one("SELECT seq FROM sqlite_sequence WHERE name = ?", table) or 0) + 1

    def get(self, address: Address) -> Any:
        match address:
            case ("choices", name):
                return json.loads(self._one("SELECT value FROM choices WHERE name = ?", name) or "null")
            case ("choices", name, part):
                return (self.get(("choices", name)) or {}).get(part)
            case ("sites", site, field):  # as JSON text, since a null here hides what a file gave
                return self._one("SELECT value FROM sites WHERE site = ? AND field = ?", site, field)
            case ("records", number):
                row = self.db.execute("SELECT kind, value FROM records WHERE id = ?", [number]).fetchone()
                return row and {"kind": row[0], "value": json.loads(row[1])}
            case ("attachments", role):
                row = self.db.execute("SELECT name, digest FROM attachments WHERE role = ?", [role]).fetchone()
                return row and {"name": row[0], "digest": row[1]}
            case ("files", digest, name):
                row = self.db.execute(f"SELECT id, options, reading, counts {FILE_AT}", [digest, name]).fetchone()
                return row and {
                    "id": row[0],
                    "options": row[1],
                    "reading": _digest(row[2].encode()),
                    "counts": _digest(row[3]),
                }
        raise KeyError(address)

    def put(self, address: Address, value: Any) -> None:
        """None takes it out."""
        match address:
            case ("choices", name):
                self._replace("choices", {"name": name}, None if value is None else [json.dumps(value)])
            case ("choices", name, part):
                parts = (self.get(("choices", name)) or {}) | {part: value}
                self.put(
                    ("choices", name),
                    {key: part_value for key, part_value in parts.items() if part_value is not None} or None,
                )
            case ("sites", site, field):
                self._replace("sites", {"site": site, "field": field}, value and [value])
            case ("records", number):
                self._replace("records", {"id": number}, value and [value["kind"], json.dumps(value["value"])])
            case ("attachments", role):
                self.db.execute(
                    "INSERT OR IGNORE INTO removed SELECT digest, content FROM attachments WHERE role = ?", [role]
                )
                row = value and [value["name"], value["digest"], self._bytes(value["digest"])]
                self._replace("attachments", {"role": role}, row)
            case ("files", digest, name):
                self._put_file(digest, name, value)

    def _put_file(self, digest: str, name: str, value: dict[str, Any] | None) -> None:
        if old := self.db.execute(f"SELECT reading, counts {FILE_AT}", [digest, name]).fetchone():
            parts = [(_digest(content), content) for content in (old[0].encode(), old[1])]
            self.db.executemany("INSERT OR IGNORE INTO removed VALUES (?, ?)", parts)
        if value is None:
            self.db.execute(f"INSERT OR IGNORE INTO removed SELECT digest, content {FILE_AT}", [digest, name])
            self.db.execute(f"DELETE {FILE_AT}", [digest, name])
            return
        read = [value["options"], self._bytes(value["reading"]).decode(), self._bytes(value["counts"])]
        if old:
            change = "UPDATE files SET options = ?, reading = ?, counts = ? WHERE digest = ? AND name = ?"
            self.db.execute(change, [*read, digest, name])
        else:
            row = [value["id"], digest, name, *read, self._bytes(digest)]
            self.db.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?, ?, ?)", row)

    def _bytes(self, digest: str) -> bytes:
        content = self._new_bytes.get(digest) or self._one("SELECT content FROM removed WHERE digest = ?", digest)
        if content is None:
            raise InputError("What that change removed is no longer kept. Add the file again.")
        return bytes(content)

    def _replace(self, table: str, key: dict[str, Any], rest: list[Any] | None) -> None:
        self.db.execute(f"DELETE FROM {table} WHERE {' AND '.join(f'{name} = ?' for name in key)}", [*key.values()])
        if rest:
            row = [*key.values(), *rest]
            self.db.execute(f"INSERT INTO {table} VALUES ({', '.join('?' * len(row))})", row)

    def _one(self, query: str, *arguments: Any) -> Any:
        row = self.db.execute(query, arguments).fetchone()
        return row and row[0]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
