"""Runs first in each local function's process. It travels in the thin layer and imports nothing of ours."""

import os
import select
import signal
import sys
import threading


def enter(package_root: str) -> None:
    if package_root not in sys.path:
        sys.path.insert(0, package_root)
    # Ctrl-C reaches the whole process group. The stack lets requests finish, then ends its functions itself.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """After `kill -9` of the stack, a busy function must not live on and write into the next one."""
    hang_up = select.poll()
    hang_up.register(sys.stdin, select.POLLHUP)
    hang_up.poll()
    os._exit(1)
