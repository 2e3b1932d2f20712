"""The processes that run the functions: how many there are, where their logs go, and when they end."""

import asyncio
import logging
import sys
import threading
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ministack.core import lambda_runtime
from ministack.services import lambda_svc

import shanhong

# Each call in flight needs a process of its own, so calls beyond a few wait. The limit is for each function,
# so that slow pages never hold up ingest.
_PROCESSES_A_FUNCTION = 3

_log = logging.getLogger("functions")
_stopping = threading.Event()


def install() -> None:
    slots: dict[str, threading.Semaphore] = defaultdict(lambda: threading.Semaphore(_PROCESSES_A_FUNCTION))
    choosing = threading.Lock()
    execute = lambda_svc._execute_function_warm

    def execute_in_turn(function: dict[str, Any], event: Any, request_id: str) -> Any:
        with choosing:
            slot = slots[_name(function)]
        with slot:
            if _stopping.is_set():
                return {"error": True, "body": {"errorMessage": "The stack is stopping."}}
            result = execute(function, event, request_id)
        if result.get("error") and not _stopping.is_set():
            _report(_name(function), result.get("log") or result["body"]["errorMessage"])
        return result

    lambda_svc._execute_function_warm = execute_in_turn
    # It is written out in the locale's encoding, which may have no place for the dashes in its comments.
    script = lambda_runtime._PYTHON_WORKER_SCRIPT
    lambda_runtime._PYTHON_WORKER_SCRIPT = script.encode("ascii", "replace").decode()
    # ministack waits up to 50 ms after each call for its log lines, then keeps them in memory for ever.
    lambda_runtime.Worker._read_stderr = _copy_log
    lambda_runtime.Worker._drain_stderr_bounded = lambda worker: ""
    lambda_svc._emit_lambda_logs = lambda *args, **kwargs: None


async def warm(names: Iterable[str]) -> None:
    """Start a process for each, so that the first warning after a start is as quick as the rest."""
    await asyncio.gather(*(asyncio.to_thread(_start, name) for name in names))


def restart() -> None:
    """End every process. The next call of each function starts one, which reads the source again."""
    for name in list(lambda_svc._functions):
        lambda_runtime.invalidate_worker(name)


def stop() -> None:
    _stopping.set()
    lambda_runtime.reset()


def source_version() -> float:
    """Changes whenever a file of the package does."""
    files = Path(shanhong.__file__).parent.rglob("*")
    return max(file.stat().st_mtime for file in files if file.is_file() and file.suffix != ".pyc")


def _start(name: str) -> None:
    # A function with an alias is called through it, and each version has processes of its own.
    alias = next(iter(lambda_svc._functions[name].get("aliases") or ()), None)
    function, config = lambda_svc._get_func_record_for_qualifier(name, alias)
    worker, _ = lambda_runtime.acquire_worker(name, config, function["code_zip"], config["Version"])
    try:
        lambda_runtime.ensure_spawned(worker)
    except RuntimeError as error:
        _report(name, str(error))
    finally:
        lambda_runtime.release_worker(worker)


def _name(function: dict[str, Any]) -> str:
    return str((function.get("config") or function)["FunctionName"])


def _label(name: str) -> str:
    """`ingest` for shanhong-IngestFunction-0123ABCD."""
    return name.split("-")[1].removesuffix("Function").lower() if name.startswith("shanhong-") else name


def _copy_log(worker: Any) -> None:
    label = _label(worker.func_name)
    worker._proc.stderr.reconfigure(encoding="utf-8", errors="replace")
    for line in worker._proc.stderr:
        _log.info("%s %s", label, line.rstrip("\n"))


def _report(name: str, failure: str) -> None:
    _log.error("%s FAILED %s", _label(name), failure)
    print(f"Function {_label(name)} failed: {failure.strip().splitlines()[-1]}", file=sys.stderr, flush=True)
