"""The folder that a county platform drops its messages into."""

import time
from collections.abc import Callable
from itertools import count
from pathlib import Path

_UNFINISHED = (".tmp", ".part", ".swp", "~")
_EMPTY_FILE_GRACE = 60.0


def is_unfinished(path: Path) -> bool:
    name = path.name.lower()
    return name.startswith((".", "~")) or name.endswith(_UNFINISHED) or ".tmp." in name


class WatchedFolder:
    """Hands over each file once it has stopped changing, then moves it to `taken/DATE/`."""

    def __init__(self, folder: Path, take: Callable[[Path], object], say: Callable[[str], None]) -> None:
        self._folder = folder
        self._take = take
        self._say = say
        self._seen: dict[Path, tuple[int, int]] = {}
        self._troubles: set[str] = set()

    def poll(self) -> None:
        troubles = set()
        try:
            ready = self._ready()
        except OSError as error:  # A network share comes and goes.
            ready, troubles = [], {str(error)}
        for path in ready:
            try:
                self._take(path)
                self._put_away(path)
            except OSError as error:  # Windows locks a file while its writer has it open.
                troubles.add(str(error))
        for trouble in sorted(troubles - self._troubles):
            self._say(f"暂时无法读取，稍后再试 / cannot take it yet, will try again: {trouble}")
        self._troubles = troubles

    def _ready(self) -> list[Path]:
        before, self._seen = self._seen, self._look()
        ready = [
            path
            for path, (modified, size) in self._seen.items()
            if before.get(path) == (modified, size)
            and (size or time.time() - modified / 1e9 > _EMPTY_FILE_GRACE)
        ]
        return sorted(ready, key=lambda path: (self._seen[path][0], path.name))

    def _look(self) -> dict[Path, tuple[int, int]]:
        found = {}
        for path in self._folder.iterdir():
            if path.suffix.lower() == ".xml" and not is_unfinished(path) and path.is_file():
                status = path.stat()
                found[path] = (status.st_mtime_ns, status.st_size)
        return found

    def _put_away(self, path: Path) -> None:
        status = path.stat()
        if (status.st_mtime_ns, status.st_size) != self._seen[path]:
            return  # Rewritten while we read it: the new content gets its own turn.
        shelf = self._folder / "taken" / time.strftime("%Y-%m-%d")
        shelf.mkdir(parents=True, exist_ok=True)
        names = (f"{path.stem}.{n}{path.suffix}" if n else path.name for n in count())
        path.rename(next(shelf / name for name in names if not (shelf / name).exists()))
