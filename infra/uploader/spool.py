"""Messages waiting for one hub, as plain files that outlive an outage or a power cut."""

import hashlib
import os
import re
import time
from pathlib import Path
from urllib.parse import urlsplit

from shanhong.store.remote_hub import RemoteHub

_LAYOUT = "v1"
_MAX_NAME_CHARACTERS = 50  # Four bytes each, plus our prefix, still fits a 255-byte name.


class Spool:
    """`waiting/` holds what is still to send, oldest first; `refused/` what the hub turned down."""

    def __init__(self, root: Path, hub: RemoteHub) -> None:
        folder = root / _LAYOUT / _folder_name(hub)
        self._waiting = folder / "waiting"
        self.refused = folder / "refused"
        self._last_stamp = 0
        root.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._waiting.mkdir(parents=True, exist_ok=True)
        self._entries = {_digest_in(entry): entry for entry in self.waiting()}

    def add(self, name: str, message: bytes) -> None:
        """Returns once the message is on the disk. One that is already waiting is kept once."""
        digest = hashlib.sha256(message).hexdigest()[:16]
        if (known := self._entries.get(digest)) and known.exists():
            return
        # Some clocks tick only every few milliseconds, and the stamp decides the order.
        self._last_stamp = max(time.time_ns(), self._last_stamp + 1)
        entry = f"{self._last_stamp}_{digest}_{name[-_MAX_NAME_CHARACTERS:]}.msg"
        _write_durably(self._waiting / entry, message)
        self._entries[digest] = self._waiting / entry

    def waiting(self) -> list[Path]:
        return sorted(self._waiting.glob("*.msg"))

    def done(self, entry: Path) -> None:
        self._entries.pop(_digest_in(entry), None)
        entry.unlink(missing_ok=True)

    def refuse(self, entry: Path, message: bytes, reason: str) -> Path:
        self.refused.mkdir(exist_ok=True)
        kept = self.refused / entry.stem
        _write_durably(kept, message)
        kept.with_name(f"{kept.name}.txt").write_text(f"{reason}\n", encoding="utf-8")
        self.done(entry)
        return kept


def original_name(entry: Path) -> str:
    return entry.stem.split("_", 2)[-1]


def _digest_in(entry: Path) -> str:
    return entry.name.partition("_")[2][:16]


def _folder_name(hub: RemoteHub) -> str:
    host = re.sub(r"[^\w.-]", "-", urlsplit(hub.base).netloc)
    return f"{host}-{hashlib.sha256(hub.url.encode()).hexdigest()[:8]}"


def _write_durably(path: Path, content: bytes) -> None:
    partial = path.with_name(f"{path.name}.tmp")
    with partial.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    partial.replace(path)
    if os.name == "posix":  # The rename is durable only once the folder is.
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
