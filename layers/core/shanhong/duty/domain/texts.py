"""Text messages (table B.7), with an outcome for each recipient."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from shanhong.duty.domain.contacts import Person, mobile_number, named

MAX_LENGTH = 500
MAX_RECIPIENTS = 500
MAX_ATTEMPTS = 3
RETRY_AFTER = timedelta(minutes=1)
# After an outage, "leave now" must not arrive the next day as if it were news.
TOO_LATE = timedelta(hours=3)


class Outcome(StrEnum):
    WAITING = "waiting"
    SENT = "sent"
    FAILED = "failed"
    NOT_SENT = "not_sent"
    CANCELLED = "cancelled"

    @property
    def chinese(self) -> str:
        return ("待发送", "已发送", "发送失败", "未发送", "已取消")[list(Outcome).index(self)]


@dataclass(frozen=True)
class Attempt:
    """A provider's answer. WAITING means that trying again may help."""

    outcome: Outcome
    detail: str = ""


@dataclass(frozen=True)
class Recipient:
    name: str
    number: str
    outcome: Outcome = Outcome.WAITING
    detail: str = ""
    attempts: int = 0
    at: datetime | None = None

    @property
    def masked(self) -> str:
        """The number as a sender sees it: texting a leader must not reveal what the address book hides."""
        return f"{self.number[:3]}****{self.number[-4:]}" if self.number else ""

    def after(self, attempt: Attempt, now: datetime) -> "Recipient":
        attempts = self.attempts + 1
        gave_up = attempt.outcome is Outcome.WAITING and attempts >= MAX_ATTEMPTS
        outcome = Outcome.FAILED if gave_up else attempt.outcome
        return replace(self, outcome=outcome, detail=attempt.detail, attempts=attempts, at=now)


@dataclass(frozen=True, kw_only=True)
class Text:
    office: str
    id: str
    content: str
    sender: str
    created_at: datetime
    send_at: datetime
    recipients: tuple[Recipient, ...]
    held_until: datetime | None = None
    """Set while one sender works on it, and between attempts."""

    @property
    def waiting(self) -> list[int]:
        return [n for n, recipient in enumerate(self.recipients) if recipient.outcome is Outcome.WAITING]

    @property
    def due_at(self) -> datetime | None:
        return (self.held_until or self.send_at) if self.waiting else None

    @property
    def summary(self) -> str:
        counts = Counter(recipient.outcome for recipient in self.recipients)
        return "，".join(f"{outcome.chinese} {counts[outcome]} 人" for outcome in Outcome if counts[outcome])

    def cancelled(self) -> "Text":
        kept = (
            replace(r, outcome=Outcome.CANCELLED) if r.outcome is Outcome.WAITING else r
            for r in self.recipients
        )
        return replace(self, recipients=tuple(kept))


def address(entries: Iterable[str], people: Sequence[Person]) -> tuple[Recipient, ...]:
    """Names or numbers as recipients, each phone once. One who cannot be reached stays, marked so."""
    recipients: dict[str, Recipient] = {}
    for entry in entries:
        recipient = _recipient(entry, people)
        recipients.setdefault(recipient.number or entry, recipient)
    return tuple(recipients.values())


def _recipient(entry: str, people: Sequence[Person]) -> Recipient:
    person = named(people, entry)
    if number := mobile_number(person.mobile if person else entry):
        return Recipient(person.name if person else "", number)
    if person:
        return Recipient(person.name, "", Outcome.NOT_SENT, "通讯录中没有此人的手机号码")
    if any(other.name == entry for other in people):
        return Recipient(entry, "", Outcome.NOT_SENT, "通讯录中有重名，请写成“姓名（单位）”")
    return Recipient(entry, "", Outcome.NOT_SENT, "不是手机号码，通讯录中也没有此人")
