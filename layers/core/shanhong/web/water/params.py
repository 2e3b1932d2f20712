"""Periods, stations and pages as the rain and water routes ask for them."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import Annotated, TypeVar

from fastapi import Depends, Query

from shanhong.domain.errors import InvalidError
from shanhong.domain.stations import Station
from shanhong.formats.values import parse_region, parse_whole
from shanhong.services import readings
from shanhong.services.water.survey import Survey
from shanhong.store.paging import Page, from_cursor, to_cursor
from shanhong.web.access import Caller
from shanhong.web.params import Now, Period, SharedRegion, parsed

T = TypeVar("T")


def window(
    since: datetime | None, until: datetime | None, now: datetime, hours: int = 24
) -> tuple[datetime, datetime]:
    """Without a start, the period begins on the hour: one that cut an hourly reading would lose it."""
    end = until or now.replace(microsecond=0)
    start = since or end.replace(minute=0, second=0, microsecond=0) - timedelta(hours=hours)
    if start > end:
        raise InvalidError("开始时间晚于结束时间", "`from` is later than `to`, which is now by default")
    return start, end


def sliced(items: Sequence[T], limit: int, cursor: str | None) -> Page[T]:
    """A page of a ranking, which is worked out whole for each request."""
    first = parsed("cursor", from_cursor(cursor), parse_whole) if cursor else 0
    following = first + limit
    return Page(list(items[first:following]), to_cursor(str(following)) if following < len(items) else None)


async def _window(period: Period, now: Now) -> tuple[datetime, datetime]:
    return window(period.since, period.until, now)


Window = Annotated[tuple[datetime, datetime], Depends(_window)]


def _found(
    stcd: str,
    reader: Caller,
    period: Window,
    region: Annotated[str, Query(description="Which station is meant, where counties share a code.")] = "",
) -> tuple[Station, list[str]]:
    within = parsed("region", region, parse_region) if region else None
    return readings.find_station(stcd, reader, within, period)


_Found = Annotated[tuple[Station, list[str]], Depends(_found)]


async def _station(found: _Found) -> Station:
    return found[0]


async def _also_in(found: _Found) -> list[str]:
    return found[1]


def _survey(reader: Caller, region: SharedRegion, period: Window) -> Survey:
    return Survey(region, *period, base_data=reader.covers(region))


NamedStation = Annotated[Station, Depends(_station)]
AlsoIn = Annotated[list[str], Depends(_also_in)]
Surveyed = Annotated[Survey, Depends(_survey)]
