"""The SQLite file that keeps what the emulator holds only in memory."""

import json
import sqlite3
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from infra.errors import CommandError

_FORMAT = 1


class Journal:
    """JSON values by shelf and key, in the order they were last written.

    `put` and `remove` only collect changes. `commit` writes all of them or none, so the items of one
    DynamoDB transaction and their stream records stay together whenever the process is killed.
    """

    def __init__(self, path: Path) -> None:
        self._lock = threading.RLock()
        self._changes: list[tuple[str, str, str | None]] = []
        try:
            self._db = sqlite3.connect(path, check_same_thread=False)
            self._prepare(path)
        except sqlite3.DatabaseError as error:
            raise CommandError(f"cannot read {path}: {error}. Restore a backup into a new folder.") from error

    def _prepare(self, path: Path) -> None:
        (found,) = self._db.execute("PRAGMA user_version").fetchone()
        if found > _FORMAT:
            raise CommandError(f"{path} has format {found}, from a later release. Upgrade shanhong.")
        # In WAL mode a commit at this level survives the process, though not a power cut.
        self._db.executescript(f"""
            PRAGMA journal_mode = WAL;
            PRAGMA synchronous = NORMAL;
            PRAGMA user_version = {_FORMAT};
            CREATE TABLE IF NOT EXISTS entries (shelf TEXT, key TEXT, value TEXT, UNIQUE (shelf, key));
            CREATE INDEX IF NOT EXISTS entries_in_order ON entries (shelf);
        """)

    @property
    def lock(self) -> threading.RLock:
        """Hold it across changes that belong together, lest another thread commit half of them."""
        return self._lock

    def put(self, shelf: str, key: str, value: Any) -> None:
        self._changes.append((shelf, key, json.dumps(value)))

    def remove(self, shelf: str, key: str) -> None:
        self._changes.append((shelf, key, None))

    def commit(self) -> bool:
        """Returns whether there was anything to write. After a failure the changes wait for the next call."""
        with self._lock:
            changes = self._changes[:]
            if not changes:
                return False
            with self._db:
                for shelf, key, value in changes:
                    if value is None:
                        self._db.execute("DELETE FROM entries WHERE shelf = ? AND key = ?", (shelf, key))
                    else:
                        self._db.execute("REPLACE INTO entries VALUES (?, ?, ?)", (shelf, key, value))
            del self._changes[: len(changes)]
            return True

    def read(self, shelf: str, limit: int = -1) -> Iterator[tuple[str, Any]]:
        query = "SELECT key, value FROM entries WHERE shelf = ? ORDER BY rowid LIMIT ?"
        with self._lock:
            rows = self._db.execute(query, (shelf, limit)).fetchall()
        return ((key, json.loads(value)) for key, value in rows)

    def close(self) -> None:
        with self._lock:
            self._db.close()
