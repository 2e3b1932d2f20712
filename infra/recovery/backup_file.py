"""A backup is a zip file:

manifest.json          the format, when it was taken, and how many items and objects it holds
tables/NAME.jsonl      an item a line, in DynamoDB's JSON with binary values in base64
buckets/NAME.jsonl     an object a line: its key, content type and metadata
buckets/NAME/NUMBER    the bytes of the object on that line, counted from 0
"""

import base64
import json
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any

from infra.errors import CommandError
from shanhong.store.blobs import ARCHIVE, FILES
from shanhong.store.items import FORMAT_VERSION, Table
from shanhong.store.raw import RawItem, RawObject

FORMAT = 1
BUCKETS = {"archive": ARCHIVE, "files": FILES}

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, TypeError, ValueError, NotImplementedError)


class Writer:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._zip = archive
        self.counts: dict[str, int] = {}

    def add_items(self, table: Table, items: Iterable[RawItem]) -> None:
        self._add_lines(f"tables/{table}", items)

    def add_objects(self, bucket: str, objects: Iterable[RawObject]) -> None:
        lines = []
        for number, each in enumerate(objects):
            self._zip.writestr(f"buckets/{bucket}/{number}", each.body)
            lines.append({"key": each.key, "content_type": each.content_type, "metadata": each.metadata})
        self._add_lines(f"buckets/{bucket}", lines)

    def _add_lines(self, name: str, documents: Iterable[Any]) -> None:
        self.counts[name] = 0
        with self._zip.open(f"{name}.jsonl", "w", force_zip64=True) as file:
            for document in documents:
                text = json.dumps(document, default=lambda binary: base64.b64encode(binary).decode())
                file.write(text.encode() + b"\n")
                self.counts[name] += 1


@contextmanager
def writing(path: Path, now: datetime) -> Iterator[Writer]:
    """The file gets its name only once it is whole. It holds secrets, so only its owner may read it."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        partial.touch(mode=0o600)
        with zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as archive:
            writer = Writer(archive)
            yield writer
            manifest = {"format": FORMAT, "taken_at": now.isoformat(), "counts": writer.counts}
            archive.writestr(
                "manifest.json", json.dumps(manifest | {"item_format": FORMAT_VERSION}, indent=2)
            )
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


class Reader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._zip = archive
        manifest = json.loads(archive.read("manifest.json"))
        if manifest["format"] > FORMAT or manifest["item_format"] > FORMAT_VERSION:
            raise CommandError(f"{archive.filename} was written by a later release. Upgrade shanhong.")
        self.taken_at = datetime.fromisoformat(manifest["taken_at"])
        self.counts: dict[str, int] = manifest["counts"]

    def items(self, table: Table) -> Iterator[RawItem]:
        for item in self._lines(f"tables/{table}"):
            yield {name: {"B": base64.b64decode(v["B"])} if "B" in v else v for name, v in item.items()}

    def objects(self, bucket: str) -> Iterator[RawObject]:
        for number, line in enumerate(self._lines(f"buckets/{bucket}")):
            yield RawObject(body=self._zip.read(f"buckets/{bucket}/{number}"), **line)

    def verify(self) -> None:
        """Read it all, which checks each entry's CRC."""
        found = {f"tables/{table}": sum(1 for _ in self.items(table)) for table in Table}
        found |= {f"buckets/{bucket}": sum(1 for _ in self.objects(bucket)) for bucket in BUCKETS}
        if found != self.counts:
            raise ValueError("it does not hold what its manifest lists")

    def _lines(self, name: str) -> Iterator[Any]:
        with self._zip.open(f"{name}.jsonl") as file:
            yield from map(json.loads, file)


@contextmanager
def reading(path: Path) -> Iterator[Reader]:
    """A damaged file is refused whole, before anything is restored from it."""
    with path.open("rb") as file:
        try:
            reader = Reader(zipfile.ZipFile(file))
            reader.verify()
        except _DAMAGE as error:
            raise CommandError(f"{path} is damaged, or is no backup of shanhong: {error}") from error
        yield reader
