"""Reading the internal notices that the watch raises."""

from datetime import datetime, timedelta

from shanhong.domain.notices import Notice, NoticeState
from shanhong.store import notices
from shanhong.store.collection import Page

# An open notice is renewed by each reading and lapses within hours of the last one.
_OPEN_WITHIN = timedelta(days=1)


def page(
    region: str, now: datetime, *, only_open: bool, limit: int, cursor: str | None = None
) -> Page[Notice]:
    """The latest reading first."""
    return notices.page(
        region, limit, cursor, only_open=only_open, since=now - _OPEN_WITHIN if only_open else None
    )


def open_notices(region: str, now: datetime) -> list[Notice]:
    """The gravest first, and among those the newest."""
    found = (
        notice for notice in notices.since(region, now - _OPEN_WITHIN) if notice.state is NoticeState.OPEN
    )
    return sorted(found, key=lambda notice: (notice.level.rank, notice.first_at), reverse=True)
