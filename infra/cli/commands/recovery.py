import argparse
import sys
from datetime import datetime
from pathlib import Path

from infra.cli import target
from infra.cli.main import Subparsers
from infra.cli.progress import Progress
from infra.errors import CommandError
from shanhong import clock
from shanhong.domain.times import BEIJING


def register(subparsers: Subparsers) -> None:
    backup = subparsers.add_parser("backup", help="save all of a stack's data in one file")
    backup.add_argument("file", nargs="?", type=Path, help="the zip to write (default: named by the time)")
    backup.set_defaults(run=_backup)

    restore = subparsers.add_parser("restore", help="load a backup into a new stack")
    restore.add_argument("file", type=Path, help="a zip written by `shanhong backup`")
    restore.add_argument("--overwrite", action="store_true", help="go on though the stack has other data")
    restore.set_defaults(run=_restore)

    replay = subparsers.add_parser(
        "replay",
        help="rebuild warnings, readings and totals from the archived messages",
        description="Apply the archived messages again. Nothing is announced.",
    )
    extent = replay.add_mutually_exclusive_group()
    extent.add_argument("--since", type=_time, metavar="TIME", help="only messages received from then on")
    extent.add_argument("--fresh", action="store_true", help="first delete all that messages have made")
    replay.set_defaults(run=_replay)

    for parser in (backup, restore, replay):
        target.add_arguments(parser)


def _time(text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a time like 2026-07-18 or 2026-07-18T06:00"
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=BEIJING)


def _backup(args: argparse.Namespace) -> int:
    from infra.recovery.backup import back_up

    now = clock.now()
    path = args.file or Path(f"shanhong-{now:%Y%m%d-%H%M%S}.zip")
    if path.exists():
        raise CommandError(f"{path} exists already. Name a new file.")
    with target.connected(args), Progress() as progress:
        counts = back_up(path, now, progress)
    print(f"Saved {_contents(counts)} in {path}. It holds secrets: keep it private.")
    return 0


def _restore(args: argparse.Namespace) -> int:
    from infra.recovery import backup_file, restore

    with target.connected(args), backup_file.reading(args.file) as file:
        if not args.overwrite:
            restore.require_nothing_newer(file)
        with Progress() as progress:
            restore.restore(file, clock.now(), progress)
        print(f"Restored {_contents(file.counts)}, as of {file.taken_at.isoformat(timespec='seconds')}.")
        if restore.arrivals_during(file):
            print(f"Messages came during the backup. Run: shanhong replay --since {file.taken_at:%Y-%m-%d}")
    return 0


def _replay(args: argparse.Namespace) -> int:
    from shanhong.services.replay import replay

    with target.connected(args), Progress() as progress:
        result = replay(clock.now(), progress, since=args.since, fresh=args.fresh)
    for message_id, cause in result.failures.items():
        print(f"Message {message_id} was not applied: {cause}", file=sys.stderr)
    print(f"Applied {result.applied:,} messages again, and put {result.relogged:,} back in the log.")
    return 1 if result.failures else 0


def _contents(counts: dict[str, int]) -> str:
    items, objects = (
        sum(count for name, count in counts.items() if name.startswith(group))
        for group in ("tables", "buckets")
    )
    return f"{items:,} items and {objects:,} objects"
