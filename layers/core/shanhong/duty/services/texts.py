"""Composing, scheduling and sending text messages."""

import secrets
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timedelta

from shanhong.domain.errors import ConflictError, InvalidError, NotFoundError
from shanhong.domain.users import Right
from shanhong.duty.domain import catalogue
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.registers import Column, Kind, names
from shanhong.duty.domain.texts import (
    MAX_LENGTH,
    MAX_RECIPIENTS,
    RETRY_AFTER,
    TOO_LATE,
    Attempt,
    Outcome,
    Text,
    address,
)
from shanhong.duty.formats.cells import read_cell
from shanhong.duty.services import directory, registers, trail
from shanhong.duty.store import sms
from shanhong.duty.store.collections import TEXTS
from shanhong.store.collection import Key, Page, StaleError

_CONTENT = Column("content", "短信内容", kind=Kind.PROSE, required=True, limit=MAX_LENGTH)
_TO = Column("to", "收信人", kind=Kind.NAMES, limit=20_000)
_AT_ONCE = 8
# Longer than any function runs, so a text is taken over only from a sender that died.
_HOLD = timedelta(minutes=2)
_REQUEST_SECONDS = 8


def obstacle() -> str:
    """Why texts would be marked "not sent"; empty if a channel is set up."""
    return sms.Settings.current().obstacle


def compose(
    caller: Caller,
    content: str,
    to: Iterable[str],
    groups: Iterable[str] = (),
    send_at: datetime | None = None,
) -> Text:
    """Send now, as far as a request has time for, or at `send_at`. The schedule sends the rest."""
    caller.require(Right.SEND_SMS)
    content = read_cell(_CONTENT, content)
    entries = [*names(read_cell(_TO, "、".join(to))), *_members(caller.office, list(groups))]
    recipients = address(entries[: 2 * MAX_RECIPIENTS], directory.everyone(caller.office))
    if not 0 < len(recipients) <= MAX_RECIPIENTS or len(entries) > 2 * MAX_RECIPIENTS:
        raise InvalidError(f"收信人应为 1 到 {MAX_RECIPIENTS} 人", f"name 1 to {MAX_RECIPIENTS} recipients")
    if send_at and not caller.now - timedelta(minutes=5) <= send_at <= caller.now + timedelta(days=366):
        raise InvalidError("定时发送的时间应在现在到一年之内", "send_at must be between now and a year ahead")
    text = Text(
        office=caller.office,
        id=secrets.token_hex(8),
        content=content,
        sender=caller.name,
        created_at=caller.now,
        send_at=send_at or caller.now,
        recipients=recipients,
    )
    TEXTS.put(text)
    trail.record(caller, "定时短信" if send_at else "发送短信", f"{len(recipients)} 人", content[:200])
    return deliver(text, caller.now)


def send_once(office: str, text_id: str, content: str, to: Sequence[str], now: datetime) -> Text:
    """A text of the hub's own. The same id again sends nothing twice."""
    text = Text(
        office=office,
        id=text_id,
        content=content[:MAX_LENGTH],
        sender="系统",
        created_at=now,
        send_at=now,
        recipients=address(to, directory.called(office, to)),
    )
    TEXTS.create(text)
    return text


def recent(caller: Caller, limit: int, cursor: str | None = None) -> Page[Text]:
    caller.require(Right.SEND_SMS)
    return TEXTS.timeline(
        caller.office, limit=limit, cursor=cursor, label=lambda label: label == caller.office
    )


def get(caller: Caller, text_id: str) -> Text:
    caller.require(Right.SEND_SMS)
    if (text := TEXTS.get(Key(caller.office, text_id))) is None:
        raise NotFoundError("没有这条短信", "no such text")
    return text


def cancel(caller: Caller, text_id: str) -> Text:
    text = get(caller, text_id)
    if not text.waiting:
        raise ConflictError("已没有待发送的收信人", "no recipient is still waiting")
    text = TEXTS.update(TEXTS.key(text), lambda stored: (stored or text).cancelled())
    trail.record(caller, "取消短信", text.id, text.content[:200])
    return text


def deliver(text: Text, now: datetime, seconds: float = _REQUEST_SECONDS) -> Text:
    """Try each waiting recipient once, unless the text is not yet due or another sender holds it."""
    deadline = time.monotonic() + seconds
    if (held := _hold(text, now)) is None:
        return TEXTS.get(TEXTS.key(text)) or text
    text, tried = held, set[int]()
    late = Attempt(Outcome.NOT_SENT, "已过发送时间 3 小时以上，不再补发")
    send = sms.always(late) if now - text.send_at > TOO_LATE else sms.sender()
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        while batch := [n for n in text.waiting if n not in tried][:_AT_ONCE]:
            calls = [
                pool.submit(send, f"{text.id}-{n}", text.recipients[n].number, text.content) for n in batch
            ]
            text = _record(text, batch, [call.result() for call in calls], now)
            tried.update(batch)
            if time.monotonic() > deadline:
                break
    until = now + RETRY_AFTER if tried.issuperset(text.waiting) else None
    return TEXTS.update(TEXTS.key(text), lambda stored: replace(stored or text, held_until=until))


def _hold(text: Text, now: datetime) -> Text | None:
    stored = TEXTS.read(TEXTS.key(text))
    if stored is None or stored.value.due_at is None or stored.value.due_at > now:
        return None
    held = replace(stored.value, held_until=now + _HOLD)
    try:
        TEXTS.replace(held, stored.rev)
    except StaleError:
        return None
    return held


def _record(text: Text, batch: Sequence[int], attempts: Sequence[Attempt], now: datetime) -> Text:
    def recorded(stored: Text | None) -> Text:
        current = stored or text
        recipients = list(current.recipients)
        for n, attempt in zip(batch, attempts, strict=True):
            # Cancelled while the call was out: a text that went is still recorded as sent.
            if n in current.waiting or attempt.outcome is Outcome.SENT:
                recipients[n] = recipients[n].after(attempt, now)
        return replace(current, recipients=tuple(recipients))

    return TEXTS.update(TEXTS.key(text), recorded)


def _members(office: str, groups: Sequence[str]) -> list[str]:
    known = {row["name"]: names(row["members"]) for row in registers.rows(office, catalogue.GROUPS)}
    if unknown := [group for group in groups if group not in known]:
        raise InvalidError(f"没有分组“{unknown[0][:50]}”", "no such group")
    return [member for group in groups for member in known[group]]
