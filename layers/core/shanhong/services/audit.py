"""Writing and reading the audit log."""

import uuid
from datetime import datetime

from shanhong.domain.access import Principal
from shanhong.domain.audit import AuditEntry
from shanhong.domain.users import User
from shanhong.store.paging import Page
from shanhong.store.users import AUDIT

_MAX_TEXT = 2000


def record(
    actor: User | Principal | str,
    action: str,
    region: str,
    now: datetime,
    target: str = "",
    detail: str = "",
    ip: str = "",
) -> None:
    """`region` decides which administrators can read the entry: those of that division and above."""
    who = actor.principal if isinstance(actor, User) else actor
    entry = AuditEntry(
        id=uuid.uuid4().hex,
        at=now,
        actor=who if isinstance(who, str) else who.name,
        action=action,
        region=region,
        target=target[:_MAX_TEXT],
        detail=detail[:_MAX_TEXT],
        ip=ip,
    )
    AUDIT.put(entry)


def search(
    region: str,
    *,
    limit: int,
    cursor: str | None = None,
    since: datetime | None = None,
    until: datetime | None = None,
    text: str = "",
) -> Page[AuditEntry]:
    """Newest first. `text` is looked for in every column."""

    def mentions(entry: AuditEntry) -> bool:
        columns = (entry.actor, entry.action, entry.target, entry.detail, entry.ip)
        return any(text.casefold() in column.casefold() for column in columns)

    where = mentions if text else None
    return AUDIT.timeline(region, limit=limit, cursor=cursor, since=since, until=until, where=where)
