"""What every duty action leaves behind: a line in the audit log and, for some, a notice in the app."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.ids import digest
from shanhong.duty.domain.offices import Notice
from shanhong.duty.store.collections import NOTICES, READINGS, Reading
from shanhong.services import audit
from shanhong.store.collection import Key

_SHOWN = 50


def record(caller: Caller, action: str, target: str, detail: str = "", office: str = "") -> None:
    actor = f"{caller.name}（{caller.username}）" if caller.username else caller.name
    audit.record(
        actor, action, office or caller.office, caller.now, target=target, detail=detail, ip=caller.ip
    )


def notify(caller: Caller, office: str, text: str, link: str, names: Iterable[str] = ()) -> None:
    NOTICES.put(Notice(office, digest(text, link), caller.now, text, link, tuple(names), caller.name))


def notices(caller: Caller) -> list[Notice]:
    """The latest that are meant for the caller, newest first."""
    latest = islice(NOTICES.query(caller.office, reverse=True, page_size=_SHOWN), _SHOWN)
    return [notice for notice in latest if notice.is_for(caller.name)]


def unread_notices(caller: Caller) -> list[Notice]:
    until = reading(caller).notices_until
    return [notice for notice in notices(caller) if until is None or notice.at > until]


def mark_notices_read(caller: Caller) -> None:
    READINGS.update(Key(caller.id), lambda old: replace(old or Reading(caller.id), notices_until=caller.now))


def reading(caller: Caller) -> Reading:
    return READINGS.get(Key(caller.id)) or Reading(caller.id)


def mark_report_read(caller: Caller, report_id: int, stamp: str) -> None:
    def noted(old: Reading | None) -> Reading:
        old = old or Reading(caller.id)
        others = [pair for pair in old.stamps.items() if pair[0] != report_id]
        return replace(old, stamps=dict([*others[-299:], (report_id, stamp)]))

    READINGS.update(Key(caller.id), noted)
