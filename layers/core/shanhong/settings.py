"""What the template tells each function, read when it is first needed."""

import os
from dataclasses import dataclass
from datetime import timedelta


def _required(name: str) -> str:
    if not (value := os.environ.get(name)):
        raise RuntimeError(f"{name} is not set: the template gives it to every function")
    return value


@dataclass(frozen=True, slots=True)
class Settings:
    messages_table: str
    records_table: str
    office_table: str
    archive_bucket: str
    files_bucket: str
    topic_arn: str
    warning_lifetime: timedelta
    public_url: str
    admin_token_sha256: str
    endpoint: str


def current() -> Settings:
    return Settings(
        messages_table=_required("SHANHONG_MESSAGES_TABLE"),
        records_table=_required("SHANHONG_RECORDS_TABLE"),
        office_table=_required("SHANHONG_OFFICE_TABLE"),
        archive_bucket=_required("SHANHONG_ARCHIVE_BUCKET"),
        files_bucket=_required("SHANHONG_FILES_BUCKET"),
        topic_arn=_required("SHANHONG_TOPIC_ARN"),
        warning_lifetime=timedelta(hours=float(os.environ.get("SHANHONG_WARNING_HOURS", "24"))),
        public_url=os.environ.get("SHANHONG_PUBLIC_URL", "").rstrip("/"),
        admin_token_sha256=os.environ.get("SHANHONG_ADMIN_TOKEN_SHA256", "").lower(),
        endpoint=os.environ.get("AWS_ENDPOINT_URL", ""),
    )
