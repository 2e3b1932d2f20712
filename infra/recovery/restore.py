from collections.abc import Iterator
from datetime import datetime

from infra.cli.progress import Progress
from infra.errors import CommandError
from infra.recovery.backup import counted
from infra.recovery.backup_file import BUCKETS, Reader
from shanhong.domain import regions
from shanhong.services import replay
from shanhong.services.partners import subscriptions
from shanhong.store import messages, raw
from shanhong.store.items import Table


def require_nothing_newer(file: Reader) -> None:
    """Restoring over a hub in use would bring back revoked keys and ended warnings.

    What an interrupted restore of the same file left behind is no obstacle.
    """
    for table, kinds in ((Table.MESSAGES, {"message"}), (Table.OFFICE, {"key", "user"})):
        known = {_identity(item) for item in file.items(table)}
        for item in raw.scan(table):
            if item["kind"]["S"] in kinds and _identity(item) not in known and not _is_canary(item):
                raise CommandError(
                    f"the stack has a {item['kind']['S']} that the backup lacks. Restore into a new stack, "
                    "or pass --overwrite to write the backup over it and then run `shanhong replay`."
                )


def restore(file: Reader, now: datetime, progress: Progress) -> None:
    """The stack's functions keep running, so each thing is put back before whatever would act on it."""
    _objects(file, "archive", progress)
    _items(file, Table.RECORDS, progress, due=False)
    _objects(file, "files", progress)
    # Before the office's upper hubs are known, or the cascade would send the whole log to them again.
    _items(file, Table.MESSAGES, progress, due=False)
    _items(file, Table.OFFICE, progress, due=False)
    subscriptions.reattach()
    # Last comes work that is still to be done, now that there are partners to hear of it.
    _items(file, Table.RECORDS, progress, due=True)
    replay.mend_warnings(now, progress)
    _items(file, Table.OFFICE, progress, due=True)
    _items(file, Table.MESSAGES, progress, due=True)


def arrivals_during(file: Reader) -> int:
    """Messages that came while the backup was being taken. It may lack their records."""
    model = messages.LOG.model
    logged = (messages.LOG.from_item(model.from_raw_data(item)) for item in file.items(Table.MESSAGES))
    return sum(each.received_at > file.taken_at and each.region != regions.CANARY for each in logged)


def _objects(file: Reader, bucket: str, progress: Progress) -> None:
    progress.stage(f"Bucket {bucket}", file.counts[f"buckets/{bucket}"])
    for each in counted(file.objects(bucket), progress):
        BUCKETS[bucket].put(each.key, each.body, each.content_type, each.metadata)


def _items(file: Reader, table: Table, progress: Progress, *, due: bool) -> None:
    def chosen() -> Iterator[raw.RawItem]:
        return (item for item in file.items(table) if raw.is_due(item) is due)

    if total := sum(1 for _ in chosen()):
        progress.stage(f"Table {table}, work to do" if due else f"Table {table}", total)
        raw.put_items(table, counted(chosen(), progress))


def _identity(item: raw.RawItem) -> tuple[str, str, str]:
    return item["pk"]["S"], item["sk"]["S"], item["rev"]["N"]


def _is_canary(item: raw.RawItem) -> bool:
    return regions.CANARY[:6] in item.get("place_pk", {}).get("S", "")
