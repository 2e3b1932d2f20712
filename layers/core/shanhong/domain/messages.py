"""The message log: every authenticated submission, and what came of it."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import Generic, TypeVar

from shanhong.domain.access import Principal
from shanhong.domain.findings import Finding

MAX_BODY_BYTES = 4 * 1024 * 1024
OUTSIDE_REGION = "outside-region"
FORBIDDEN = "forbidden"
TOO_LARGE = "too-large"

T = TypeVar("T")


class Outcome(StrEnum):
    ACCEPTED = "accepted"
    PARTIAL = "partial"
    DUPLICATE = "duplicate"
    REJECTED = "rejected"


@dataclass(frozen=True, slots=True)
class Submission:
    """Bytes as they arrived. `route` picks the reader; `params` are what it needs from the request."""

    route: str
    body: bytes
    sender: Principal
    received_at: datetime
    ip: str = ""
    params: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True)
class Parsed(Generic[T]):
    """A reader's result. `region` and `sent_at` are where and when the message is from, if it says so."""

    format: str
    content: T
    records: int
    findings: tuple[Finding, ...] = ()
    region: str | None = None
    sent_at: datetime | None = None

    @property
    def outcome(self) -> Outcome:
        if all(finding.level != "error" for finding in self.findings):
            return Outcome.ACCEPTED
        return Outcome.PARTIAL if self.records else Outcome.REJECTED


@dataclass(frozen=True, slots=True)
class Receipt:
    id: str
    status: Outcome
    format: str
    records: int
    findings: tuple[Finding, ...] = ()

    @property
    def http_status(self) -> int:
        if self.status is not Outcome.REJECTED:
            return 200
        causes = {finding.code for finding in self.findings if finding.level == "error"}
        return 413 if TOO_LARGE in causes else 403 if causes & {FORBIDDEN, OUTSIDE_REGION} else 400


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    """A log entry. The same bytes from the same source are one entry, with `repeats` counted."""

    receipt: Receipt
    route: str
    sender: Principal
    region: str
    received_at: datetime
    size: int
    sha256: str
    sent_at: datetime | None = None
    ip: str = ""
    params: dict[str, str] = field(default_factory=dict)
    processed: bool = False
    repeats: int = 0
    last_received_at: datetime | None = None
    last_ip: str = ""

    @property
    def id(self) -> str:
        return self.receipt.id

    def submission(self, body: bytes) -> Submission:
        return Submission(self.route, body, self.sender, self.received_at, self.ip, self.params)
