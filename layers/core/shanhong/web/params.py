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
from shanhong.services.alerts import nearby
from shanhong.store.paging import Page
from shanhong.web.access import Caller

T = TypeVar("T")
E = TypeVar("E", bound=StrEnum)

_RegionText = Annotated[
    str | None, Query(alias="region", description="A division code; by default your own.")
]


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


def moment_in_url(text: str, *, end: bool = False) -> datetime:
    # In a URL, the + of an offset that nobody escaped arrives as a space.
    text = re.sub(r"(?<=:\d\d)(\.\d+)? (?=\d\d:?\d\d$)", r"\1+", text.strip())
    try:
        return values.parse_time(text)
    except values.BadValueError:
        return values.parse_time(text, date_only=True) + timedelta(days=end)


def time_range(start: str | None, end: str | None) -> TimeRange:
    since = parsed("from", start, moment_in_url) if start else None
    until = parsed("to", end, lambda text: moment_in_url(text, end=True)) if end else None
    if since and until and until < since:
        raise InvalidError("to 早于 from；请对调", "`to` is before `from`; swap them")
    return TimeRange(since, until)


async def _period(
    start: Annotated[str | None, Query(alias="from", description="A time, or a date for its start.")] = None,
    end: Annotated[str | None, Query(alias="to", description="A time, or a date for its end.")] = None,
) -> TimeRange:
    return time_range(start, end)


Period = Annotated[TimeRange, Depends(_period)]


@dataclass(frozen=True, slots=True)
class _Narrowing:
    """Every filter of a list of warnings but its region."""

    kind: Annotated[list[str] | None, Query(description=f"One or more of: {', '.join(Kind)}.")] = None
    min_level: Annotated[str | None, Query(description=f"One of: {', '.join(Level)}.")] = None
    lat: Annotated[float | None, Query(description="With `lon`: warnings over this point (WGS84).")] = None
    lon: float | None = None
    bbox: Annotated[str | None, Query(description="Warnings that touch west,south,east,north.")] = None

    def within(self, region: str, *, public_only: bool) -> WarningFilter:
        names = [name for given in self.kind or () for name in given.split(",") if name.strip()]
        return WarningFilter(
            region,
            frozenset(parsed("kind", name, one_of(Kind)) for name in names),
            parsed("min_level", self.min_level, one_of(Level)) if self.min_level else Level.UNKNOWN,
            public_only,
            nearby.predicate(self.lat, self.lon, self.bbox),
        )


def _filters(region: SharedRegion, narrowing: Annotated[_Narrowing, Depends()]) -> WarningFilter:
    return narrowing.within(region, public_only=False)


def _public_filters(
    narrowing: Annotated[_Narrowing, Depends()],
    text: Annotated[str | None, Query(alias="region", description="A division code; by default all.")] = None,
) -> WarningFilter:
    region = parsed("region", text, values.parse_region) if text else regions.NATION
    return narrowing.within(region, public_only=True)


Filters = Annotated[WarningFilter, Depends(_filters)]
PublicFilters = Annotated[WarningFilter, Depends(_public_filters)]
