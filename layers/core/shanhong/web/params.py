"""Query parameters that many routes share, read and checked once."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Annotated, Any, TypeVar

from fastapi import Depends, Query

from shanhong import clock
from shanhong.domain import regions
from shanhong.domain.errors import InvalidError
from shanhong.domain.warnings import Kind, Level, WarningFilter
from shanhong.formats import values
from shanhong.store.paging import Page
from shanhong.web.access import Caller

T = TypeVar("T")
E = TypeVar("E", bound=StrEnum)

_RegionText = Annotated[
    str | None, Query(alias="region", description="A division code; by default your own.")
]
_KindText = Annotated[
    list[str] | None, Query(alias="kind", description=f"One or more of: {', '.join(Kind)}.")
]
_LevelText = Annotated[str | None, Query(alias="min_level", description=f"One of: {', '.join(Level)}.")]


def parsed(name: str, text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text)
    except values.BadValueError as failure:
        chinese, _, english = failure.finding(name, text).message.rpartition(" / ")
        raise InvalidError(chinese, english) from None


def one_of(choices: type[E]) -> Callable[[str], E]:
    def parse(text: str) -> E:
        try:
            return choices(text.strip().lower())
        except ValueError:
            listed = ", ".join(choices)
            raise values.BadValueError(
                "bad-name", f"应为以下之一：{listed}", f"use one of {listed}"
            ) from None

    return parse


async def _now() -> datetime:
    return clock.now()


async def _region(principal: Caller, text: _RegionText = None) -> str:
    region = parsed("region", text, values.parse_region) if text else principal.region
    principal.require_region(region)
    return region


async def _shared_region(principal: Caller, text: _RegionText = None) -> str:
    region = parsed("region", text, values.parse_region) if text else principal.region
    principal.require_region(region, shared=True)
    return region


Now = Annotated[datetime, Depends(_now)]
Region = Annotated[str, Depends(_region)]
SharedRegion = Annotated[str, Depends(_shared_region)]


@dataclass(frozen=True, slots=True)
class PageRequest:
    limit: int
    cursor: str | None


async def _paging(
    limit: Annotated[int, Query(ge=1, le=200)] = 100,
    cursor: Annotated[str | None, Query(description="The `next` of the page before.")] = None,
) -> PageRequest:
    return PageRequest(limit, cursor or None)


Paging = Annotated[PageRequest, Depends(_paging)]


def page_json(page: Page[T], show: Callable[[T], Any]) -> dict[str, Any]:
    return {"items": [show(item) for item in page.items], "next": page.next}


@dataclass(frozen=True, slots=True)
class TimeRange:
    since: datetime | None
    until: datetime | None


def _moment(text: str, *, end: bool = False) -> datetime:
    # In a URL, the + of an offset that nobody escaped arrives as a space.
    text = re.sub(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)", r"\1+", text.strip())
    try:
        return values.parse_time(text)
    except values.BadValueError:
        return values.parse_time(text, date_only=True) + timedelta(days=end)


async def _period(
    start: Annotated[str | None, Query(alias="from", description="A time, or a date for its start.")] = None,
    end: Annotated[str | None, Query(alias="to", description="A time, or a date for its end.")] = None,
) -> TimeRange:
    since = parsed("from", start, _moment) if start else None
    until = parsed("to", end, lambda text: _moment(text, end=True)) if end else None
    if since and until and until < since:
        raise InvalidError("to 早于 from；请对调", "`to` is before `from`; swap them")
    return TimeRange(since, until)


Period = Annotated[TimeRange, Depends(_period)]


def _filter(region: str, kinds: list[str] | None, level: str | None, *, public_only: bool) -> WarningFilter:
    names = [name for given in kinds or () for name in given.split(",") if name.strip()]
    return WarningFilter(
        region,
        frozenset(parsed("kind", name, one_of(Kind)) for name in names),
        parsed("min_level", level, one_of(Level)) if level else Level.UNKNOWN,
        public_only,
    )


async def _filters(region: SharedRegion, kinds: _KindText = None, level: _LevelText = None) -> WarningFilter:
    return _filter(region, kinds, level, public_only=False)


async def _public_filters(
    text: Annotated[str | None, Query(alias="region", description="A division code; by default all.")] = None,
    kinds: _KindText = None,
    level: _LevelText = None,
) -> WarningFilter:
    region = parsed("region", text, values.parse_region) if text else regions.NATION
    return _filter(region, kinds, level, public_only=True)


Filters = Annotated[WarningFilter, Depends(_filters)]
PublicFilters = Annotated[WarningFilter, Depends(_public_filters)]
