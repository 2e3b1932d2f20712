"""`shanhong send`: the county-side uploader (flash-flood standard, annex 1, section 2.2)."""

import argparse
import codecs
import os
import re
import signal
import sys
import threading
import time
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any

from infra.uploader.courier import Courier
from infra.uploader.spool import Spool
from infra.uploader.watch import WatchedFolder, is_unfinished
from shanhong.store.remote_hub import RemoteHub, Verdict

_REFUSED, _USAGE, _STILL_WAITING = 1, 2, 3
_MAX_BYTES = 4 * 1024 * 1024
_CHECKS = 3
_POLL_SECONDS = 1.0
_printing = threading.Lock()


class _UsageError(Exception):
    pass


def register(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "send",
        help="upload county messages to one or more hubs (县级上报工具)",
        description="Upload county messages to one or more hubs. Each is written to a spool first "
        "and stays there until the hub has answered it; with no FILE, only the spool is sent.",
        epilog="Exit status: 0 all taken, 1 something was rejected in whole or part, "
        "2 wrong usage, 3 something is still waiting in the spool.",
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="messages, or folders of them")
    add("--to", nargs="+", action="extend", required=True, metavar="URL", help="the hubs")
    keys = parser.add_mutually_exclusive_group().add_argument
    keys(
        "--token",
        action="append",
        help="one key for all hubs, or one for each in order (default: $SHANHONG_TOKEN, separated by commas)",
    )
    keys("--token-file", type=Path, metavar="FILE", help="the same, one key a line")
    add("--spool", type=Path, metavar="DIR", help="default: $SHANHONG_SPOOL or ~/.shanhong/spool")
    add("--retry-for", type=float, default=10, metavar="SECONDS", help="default: 10")
    modes = parser.add_mutually_exclusive_group().add_argument
    modes("--watch", type=Path, metavar="DIR", help="keep running; send each .xml put into DIR")
    modes("--check", action="store_true", help="test the connection and the key; send nothing")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    try:
        hubs = _hubs(args)
        if args.check:
            return max(_check(hub) for hub in hubs)
        if args.watch and not args.watch.is_dir():
            raise _UsageError(f"目录不存在 / no such folder: {args.watch}")
        files = [path for given in args.files for path in _expand(given)]
        root = args.spool or Path(os.environ.get("SHANHONG_SPOOL") or "~/.shanhong/spool")
        couriers = [Courier(hub, Spool(root.expanduser(), hub), _say) for hub in hubs]
        unfit = [path for path in files if not _spool(couriers, path)]
    except (_UsageError, OSError) as error:
        print(f"shanhong send: {error}", file=sys.stderr)
        return _USAGE
    if args.watch:
        return _watch(args.watch, couriers)
    return max(_deliver(couriers, args.retry_for), _REFUSED if unfit else 0)


def _hubs(args: argparse.Namespace) -> list[RemoteHub]:
    tokens = args.token or re.findall(r"[^\s,]+", _token_text(args.token_file))
    if not tokens:
        raise _UsageError("缺少密钥 / no key: give --token or --token-file, or set SHANHONG_TOKEN")
    if len(tokens) not in (1, len(args.to)):
        raise _UsageError(
            f"{len(args.to)} 个地址却有 {len(tokens)} 个密钥 / {len(tokens)} keys for "
            f"{len(args.to)} hubs: give one for all, or one for each in the order of --to"
        )
    try:
        hubs = [RemoteHub.at(url, tokens[n % len(tokens)]) for n, url in enumerate(args.to)]
    except ValueError as error:
        raise _UsageError(error) from error
    return list({hub.url: hub for hub in hubs}.values())


def _token_text(file: Path | None) -> str:
    if file is None:
        return os.environ.get("SHANHONG_TOKEN", "")
    content = file.read_bytes()
    from_powershell = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return content.decode("utf-16" if from_powershell else "utf-8-sig", errors="replace")


def _expand(given: str) -> list[Path]:
    path = Path(given)
    if path.is_dir():
        inside = (file for file in path.iterdir() if file.suffix.lower() == ".xml")
        return sorted(file for file in inside if not is_unfinished(file))
    # The Windows shell leaves wildcards to the program.
    found = [path] if path.exists() else sorted(path.parent.glob(path.name))
    if not found:
        raise _UsageError(f"文件不存在 / no such file: {given}")
    return found


def _spool(couriers: list[Courier], path: Path) -> bool:
    with path.open("rb") as file:
        message = file.read(_MAX_BYTES + 1)
    if not 0 < len(message) <= _MAX_BYTES:
        _say(f"{path.name}: 未发送，文件为空或超过 4 MB / not sent: it is empty or over 4 MB")
        return False
    for courier in couriers:
        courier.hand(path.name, message)
    return True


def _check(hub: RemoteHub) -> int:
    """Several calls, because the standard asks whether the connection holds."""
    slowest = 0.0
    for _ in range(_CHECKS):
        started = time.monotonic()
        answer = hub.check()
        slowest = max(slowest, time.monotonic() - started)
        if answer.verdict is not Verdict.TAKEN:
            _say(f"{hub.base}: {answer.detail}")
            return _REFUSED
    _say(f"{hub.base}: {answer.detail} ({_CHECKS}/{_CHECKS}, <= {slowest * 1000:.0f} ms)")
    return 0


def _deliver(couriers: list[Courier], patience: float) -> int:
    try:
        for thread in [_start(partial(courier.deliver, patience)) for courier in couriers]:
            thread.join()
    except KeyboardInterrupt:
        _say("已中断 / interrupted")
    return max(_summarise(courier) for courier in couriers)


def _watch(folder: Path, couriers: list[Courier]) -> int:
    stop = threading.Event()
    for interruption in (signal.SIGINT, signal.SIGTERM):
        signal.signal(interruption, lambda *_: stop.set())
    threads = [_start(partial(courier.serve, stop)) for courier in couriers]
    watched = WatchedFolder(folder, partial(_spool, couriers), _say)
    _say(f"正在监视 / watching {folder} (Ctrl-C 退出 / to stop)")
    while not stop.is_set():
        if not all(thread.is_alive() for thread in threads):
            # Better to exit and be restarted than to look alive while sending nothing.
            _say("发送线程出错，程序退出 / a sender failed; stopping")
            return _STILL_WAITING
        watched.poll()
        time.sleep(_POLL_SECONDS)
    return max(_summarise(courier) for courier in couriers)


def _start(work: partial[None]) -> threading.Thread:
    # Quitting in mid-send is safe: the message is still in the spool, and hubs ignore repeats.
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def _summarise(courier: Courier) -> int:
    tally, waiting = courier.tally, len(courier.spool.waiting())
    _say(
        f"{courier.hub.base}: 送达 delivered {tally['accepted'] + tally['duplicate']}, "
        f"部分接收 partial {tally['partial']}, 拒收 rejected {tally['rejected']}, "
        f"待发 waiting {waiting}"
    )
    if waiting:
        _say(f"重发 / to send them later: shanhong send --to {courier.hub.url} (same --spool)")
        return _STILL_WAITING
    return _REFUSED if tally["partial"] or tally["rejected"] else 0


def _say(line: str) -> None:
    # A hub's words and a file's name reach the terminal: neither may steer it or crash it.
    text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", line)
    encoding = sys.stdout.encoding or "utf-8"
    with _printing:
        stamp = datetime.now().astimezone().strftime("%m-%d %H:%M:%S")
        print(stamp, text.encode(encoding, "replace").decode(encoding), flush=True)
