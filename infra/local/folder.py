"""The data folder of a local stack."""

import json
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO

from infra.errors import CommandError

DEFAULT_FOLDER = Path(".shanhong")


@dataclass(frozen=True)
class Running:
    """How other processes reach a stack that is up."""

    pid: int
    url: str
    aws_url: str
    stage: str
    functions: dict[str, str]
    outputs: dict[str, str]
    environment: dict[str, str]


class DataFolder:
    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.journal = self.path / "journal.sqlite"
        self.objects = self.path / "s3"
        self.scratch = self.path / "tmp"
        self.function_log = self.path / "functions.log"
        self.emulator_log = self.path / "emulator.log"
        self._lock = self.path / "lock"
        self._running = self.path / "running.json"
        self._token = self.path / "admin-token"

    @contextmanager
    def claim(self) -> Iterator[None]:
        """Keep other stacks out. The system drops the lock with the process, even after `kill -9`."""
        try:
            self.path.mkdir(parents=True, exist_ok=True, mode=0o700)
            lock = self._lock.open("a")
        except OSError as error:
            raise CommandError(f"cannot keep data in {self.path}: {error.strerror}") from error
        with lock:
            if not _try_lock(lock):
                raise CommandError(
                    f"another `shanhong serve` is using {self.path}. Stop it, or choose a folder with --data."
                )
            self._running.unlink(missing_ok=True)
            try:
                yield
            finally:
                self._running.unlink(missing_ok=True)

    def publish(self, running: Running) -> None:
        _write_private(self._running, json.dumps(asdict(running), indent=2))

    def running(self) -> Running:
        try:
            with self._lock.open() as lock:
                running = Running(**json.loads(self._running.read_text(encoding="utf-8")))
                if not _try_lock(lock):
                    return running
        except OSError:
            pass
        raise CommandError(
            f"no stack is running on {self.path}. Start `shanhong serve`, or name one with --data or --stack."
        )

    def admin_token(self) -> str:
        """The folder's own token, made on first use, so that it stays the same after a restart."""
        if not self._token.exists():
            _write_private(self._token, secrets.token_hex(24))
        return self._token.read_text(encoding="utf-8").strip()


def _try_lock(file: IO[str]) -> bool:
    import fcntl  # Absent on Windows, where the commands that need no local stack must still load.

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def _write_private(path: Path, text: str) -> None:
    partial = path.with_suffix(".partial")
    partial.touch(mode=0o600)
    partial.write_text(text, encoding="utf-8")
    partial.replace(path)
