from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from infra.cli.progress import Progress
from infra.recovery import backup_file
from shanhong.store import raw
from shanhong.store.blobs import Bucket
from shanhong.store.items import Table

T = TypeVar("T")

_TEMPORARY = ("tmp/", "uploads/")
_AT_ONCE = 8


def back_up(path: Path, now: datetime, progress: Progress) -> dict[str, int]:
    """Returns how many items or objects each table and bucket gave."""
    with backup_file.writing(path, now) as file:
        # Effects before their causes. If messages arrive meanwhile, each record in the backup still has
        # its log entry there, and each log entry its bytes.
        for table in (Table.RECORDS, Table.OFFICE, Table.MESSAGES):
            progress.stage(f"Table {table}")
            file.add_items(table, counted(raw.scan(table), progress))
        for name, bucket in backup_file.BUCKETS.items():
            keys = [key for key in bucket.keys() if not key.startswith(_TEMPORARY)]  # noqa: SIM118
            progress.stage(f"Bucket {name}", len(keys))
            file.add_objects(name, filter(None, counted(_download(bucket, keys), progress)))
    return file.counts


def counted(things: Iterable[T], progress: Progress) -> Iterator[T]:
    for thing in things:
        yield thing
        progress.advance()


def _download(bucket: Bucket, keys: list[str]) -> Iterator[raw.RawObject | None]:
    """A few at a time, so that neither round trips nor large files add up. None is one deleted meanwhile."""
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        running: deque[Future[raw.RawObject | None]] = deque()
        for key in keys:
            running.append(pool.submit(raw.get_object, bucket, key))
            if len(running) == _AT_ONCE:
                yield running.popleft().result()
        yield from (each.result() for each in running)
