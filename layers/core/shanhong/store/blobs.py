"""The two buckets: `ARCHIVE` for messages as sent, `FILES` for everything else."""

import base64
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from botocore.exceptions import ClientError

from shanhong import settings
from shanhong.store import aws

_BYTES = "application/octet-stream"


@dataclass(frozen=True, slots=True)
class Bucket:
    _name: Callable[[settings.Settings], str]

    @property
    def name(self) -> str:
        return self._name(settings.current())

    def put(
        self,
        key: str,
        body: bytes,
        content_type: str = _BYTES,
        metadata: dict[str, str] | None = None,
        *,
        sha256: str = "",
    ) -> None:
        """S3 checks the bytes against `sha256`, in hex. Without it botocore works out its own checksum."""
        known = {"ChecksumSHA256": base64.b64encode(bytes.fromhex(sha256)).decode()} if sha256 else {}
        aws.client("s3").put_object(
            Bucket=self.name, Key=key, Body=body, ContentType=content_type, Metadata=metadata or {}, **known
        )

    def get(self, key: str) -> bytes | None:
        found = self._call("get_object", key)
        return None if found is None else bytes(found["Body"].read())

    def size(self, key: str) -> int | None:
        found = self._call("head_object", key)
        return None if found is None else int(found["ContentLength"])

    def metadata(self, key: str) -> dict[str, str]:
        return dict(aws.client("s3").head_object(Bucket=self.name, Key=key)["Metadata"])

    def delete(self, key: str) -> None:
        aws.client("s3").delete_object(Bucket=self.name, Key=key)

    def keys(self, prefix: str = "") -> Iterator[str]:
        for page in (
            aws.client("s3").get_paginator("list_objects_v2").paginate(Bucket=self.name, Prefix=prefix)
        ):
            yield from (entry["Key"] for entry in page.get("Contents", ()))

    def download_url(self, key: str, seconds: int = 300, **params: str) -> str:
        """`params` are GetObject's, such as ResponseContentDisposition."""
        return self._presign("get_object", key, seconds, params)

    def upload_url(self, key: str, seconds: int = 900, **params: str | int) -> str:
        """`params` are PutObject's, such as ContentLength, and bind the upload."""
        return self._presign("put_object", key, seconds, params)

    def _presign(self, operation: str, key: str, seconds: int, params: dict[str, Any]) -> str:
        arguments = {"Bucket": self.name, "Key": key, **params}
        return str(aws.client("s3").generate_presigned_url(operation, arguments, seconds))

    def _call(self, operation: str, key: str) -> Any:
        try:
            return getattr(aws.client("s3"), operation)(Bucket=self.name, Key=key)
        except ClientError as failure:
            if failure.response["Error"]["Code"] in ("NoSuchKey", "404"):
                return None
            raise


ARCHIVE = Bucket(lambda current: current.archive_bucket)
FILES = Bucket(lambda current: current.files_bucket)
