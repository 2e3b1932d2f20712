"""What the template tells each function. A value is read when it is used, never at import."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class _Variable(Generic[T]):
    """With no default, the template must give it."""

    name: str
    parse: Callable[[str], T]
    default: str | None = None

    def __get__(self, instance: object, owner: type) -> T:
        if (text := os.environ.get(self.name) or self.default) is None:
            raise RuntimeError(f"{self.name} is not set: the template gives it to the functions that need it")
        return self.parse(text)


def _origins(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (origin.strip().rstrip("/") for origin in text.split(","))))


class Settings:
    messages_table = _Variable("SHANHONG_MESSAGES_TABLE", str)
    records_table = _Variable("SHANHONG_RECORDS_TABLE", str)
    office_table = _Variable("SHANHONG_OFFICE_TABLE", str)
    archive_bucket = _Variable("SHANHONG_ARCHIVE_BUCKET", str)
    files_bucket = _Variable("SHANHONG_FILES_BUCKET", str)
    topic_arn = _Variable("SHANHONG_TOPIC_ARN", str)
    dead_letter_prefix = _Variable("SHANHONG_DEAD_LETTER_PREFIX", str)
    canary_url = _Variable("SHANHONG_CANARY_URL", str)
    canary_queue_url = _Variable("SHANHONG_CANARY_QUEUE_URL", str)
    warning_lifetime = _Variable("SHANHONG_WARNING_HOURS", lambda text: timedelta(hours=float(text)), "24")
    public_url = _Variable("SHANHONG_PUBLIC_URL", lambda text: text.rstrip("/"), "")
    admin_token_sha256 = _Variable("SHANHONG_ADMIN_TOKEN_SHA256", str.lower, "")
    cap_sender = _Variable("SHANHONG_CAP_SENDER", str, "shanhong")
    cap_signing_secret = _Variable("SHANHONG_CAP_SIGNING_SECRET", str, "")
    robot_relays = _Variable("SHANHONG_ROBOT_RELAYS", _origins, "")
    # A leap year, so that 02-29 is a date.
    season_start = _Variable("SHANHONG_SEASON_START", lambda day: date.fromisoformat(f"2000-{day}"), "04-01")
    tile_url = _Variable("SHANHONG_TILE_URL", str, "")
    tile_credit = _Variable("SHANHONG_TILE_CREDIT", str, "")
    endpoint = _Variable("AWS_ENDPOINT_URL", str, "")

    @property
    def records_scope(self) -> str:
        """What a process files its copies of records under, for it may serve more than one stack."""
        return self.endpoint + self.records_table


def current() -> Settings:
    return Settings()
