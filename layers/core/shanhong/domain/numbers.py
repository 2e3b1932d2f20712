"""A bare id in messages 5-8 means the latest record with that id that had started by then."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal, NamedTuple

from shanhong.domain.records import Damage, Feedback, Response, TextSent
from shanhong.domain.restating import record_id

Series = Literal["warning", "response"]
Mentioner = Literal["text", "response", "feedback", "damage"]

# A thread is one DynamoDB item; a platform that gave every warning the same id would outgrow it.
_MOST_KEPT = 5000


class Use(NamedTuple):
    starts_at: datetime
    id: str


class Mention(NamedTuple):
    at: datetime
    kind: Mentioner
    id: str


class Number(NamedTuple):
    reporter: str
    series: Series
    number: int


@dataclass(frozen=True, slots=True)
class Thread:
    """Each record that bore one county's number, and each record that named it."""

    number: Number
    uses: tuple[Use, ...] = ()
    mentions: tuple[Mention, ...] = ()

    def extended(self, uses: Iterable[Use] = (), mentions: Iterable[Mention] = ()) -> "Thread":
        return replace(
            self,
            uses=tuple(sorted({*self.uses, *uses})[-_MOST_KEPT:]),
            mentions=tuple(sorted({*self.mentions, *mentions})[-_MOST_KEPT:]),
        )

    def meant_at(self, moment: datetime) -> str | None:
        started = bisect_right(self.uses, moment, key=lambda use: use.starts_at)
        return self.uses[started - 1].id if started else None

    def mentions_of(self, record: str) -> list[Mention]:
        return [mention for mention in self.mentions if self.meant_at(mention.at) == record]

    def moved_since(self, before: "Thread") -> set[str]:
        """The records that gained or lost a mention."""
        now, then = ({(m, thread.meant_at(m.at)) for m in thread.mentions} for thread in (self, before))
        return {record for _, record in now ^ then if record is not None}


def named_by(record: TextSent | Response | Feedback | Damage) -> tuple[list[Number], Mention]:
    """The bare ids in a record, and the mention that it leaves on each of their threads."""
    series: Series = "warning"
    kind: Mentioner
    at: datetime = record.reported_at
    match record:
        case TextSent():
            kind, at = "text", record.sent_at or at
            numbers: Sequence[int] = () if record.warning_number is None else (record.warning_number,)
        case Response():
            kind, numbers = "response", record.warning_numbers
        case Damage():
            kind, numbers = "damage", record.warning_numbers
        case Feedback():
            series, kind, numbers = "response", "feedback", record.response_numbers
    named = [Number(record.reporter, series, number) for number in numbers]
    return named, Mention(min(at, record.reported_at), kind, record_id(record))
