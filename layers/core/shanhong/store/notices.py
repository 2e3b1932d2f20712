"""Internal notices, by county and by region and time."""

from collections.abc import Iterator
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.notices import Notice, NoticeState
from shanhong.store.collection import Collection, Key, Page, Place, Table

_NOTICES = Collection(
    "notice",
    Notice,
    Table.RECORDS,
    key=lambda notice: Key(regions.county_of(notice.region), notice.id),
    place=lambda notice: Place(notice.region, notice.last_at, notice.state),
    due_at=lambda notice: notice.raised_at if notice.state is NoticeState.OPEN else None,
)


def save(notice: Notice) -> None:
    _NOTICES.put(notice)


def since(region: str, moment: datetime) -> list[Notice]:
    return list(_NOTICES.within(region, moment))


def still_open(now: datetime) -> Iterator[Notice]:
    return _NOTICES.due(now)


def page(
    region: str, limit: int, cursor: str | None, *, only_open: bool, since: datetime | None = None
) -> Page[Notice]:
    label = NoticeState.OPEN.__eq__ if only_open else None
    return _NOTICES.timeline(region, limit=limit, cursor=cursor, since=since, label=label)
