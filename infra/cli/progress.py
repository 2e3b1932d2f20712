import sys
import threading
import time
from typing import Self


class Progress:
    """A counting line for each stage, on standard error. In a log file it is a new line every ten seconds."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._on_terminal = sys.stderr.isatty()
        self._name = ""
        self._total: int | None = None
        self._done = 0
        self._shown = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._finish()

    def stage(self, name: str, total: int | None = None) -> None:
        self._finish()
        self._name, self._total, self._done, self._shown = name, total, 0, time.monotonic()

    def advance(self) -> None:
        with self._lock:
            self._done += 1
            if time.monotonic() - self._shown > (0.1 if self._on_terminal else 10):
                self._show("\r" if self._on_terminal else "\n")

    def _finish(self) -> None:
        if self._name:
            self._show("\n")
        self._name = ""

    def _show(self, end: str) -> None:
        self._shown = time.monotonic()
        of = "" if self._total is None else f" of {self._total:,}"
        print(f"{self._name}: {self._done:,}{of}", end=end, file=sys.stderr, flush=True)
