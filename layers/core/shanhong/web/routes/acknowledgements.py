"""The alarm bar: what rings in the caller's office, acknowledging it, and the office's settings."""

from dataclasses import asdict, replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from pydantic import AwareDatetime, BaseModel, Field

from shanhong.domain.acknowledgements import AlarmSettings, Call, Source
from shanhong.domain.users import Right
from shanhong.domain.warnings import Kind, Level
from shanhong.services import acknowledgements
from shanhong.services.users.sessions import SignedIn
from shanhong.web.access import Admin, Caller, access_rule
from shanhong.web.boards.divisions import seen_from
from shanhong.web.boards.situation import path_of
from shanhong.web.params import Now, Region
from shanhong.web.shell import cookies

router = APIRouter(prefix="/v1", tags=["Console"])

_MOST_AT_ONCE = 50


class Seen(BaseModel):
    """A call as it was shown. If it has risen since, it goes on ringing."""

    source: Source = Source.WARNING
    id: str
    level: Level
    raised_at: AwareDatetime | None = None

    def limited(self, call: Call) -> Call:
        """Nobody can acknowledge ahead: what was seen counts for no more than what is."""
        level = min(self.level, call.level, key=lambda each: each.rank)
        raised_at = min(self.raised_at, call.raised_at) if self.raised_at and call.raised_at else None
        return replace(call, level=level, raised_at=raised_at)


class AcknowledgementsIn(BaseModel):
    items: list[Seen] = Field(min_length=1, max_length=_MOST_AT_ONCE)


class AlarmSettingsIn(BaseModel):
    min_level: Level = Level.BLUE
    kinds: frozenset[Kind] = frozenset(Kind)
    station_alarms: bool = False
    notices: bool = True
    repeat_seconds: int = Field(10, ge=3, le=300)


@router.get("/acknowledgements/pending")
def pending(caller: Caller, now: Now) -> dict[str, Any]:
    """The 50 gravest of what your region's office has yet to acknowledge, and their number, up to 200."""
    wanted = acknowledgements.alarm_settings(caller.region)
    calls = acknowledgements.pending(wanted, now)
    return {
        "items": [
            {**asdict(call), "place": seen_from(caller.region, call.region), "path": path_of(call)}
            for call in calls[:_MOST_AT_ONCE]
        ],
        "next": None,
        "total": len(calls),
        "more": len(calls) == acknowledgements.MAX_PENDING,
        "repeat_seconds": wanted.repeat_seconds,
        "may_acknowledge": Right.ACKNOWLEDGE in caller.rights,
    }


@router.post("/acknowledgements")
def acknowledge(
    body: AcknowledgementsIn,
    who: Annotated[SignedIn, Depends(access_rule(cookies.required))],
    now: Now,
    request: Request,
) -> dict[str, list[str]]:
    """For a signed-in user, not a key. What has ended meanwhile, or is not in your region, is passed over."""
    sources = {seen.source for seen in body.items}
    live = (call for source in sources for call in acknowledgements.current(who.user.region, source, now))
    by_id = {(call.source, call.id): call for call in live}
    calls = [seen.limited(call) for seen in body.items if (call := by_id.get((seen.source, seen.id)))]
    acknowledgements.acknowledge(who.user, calls, now, cookies.client_ip(request))
    return {"acknowledged": [call.id for call in calls]}


@router.get("/alarm-settings")
def alarm_settings(region: Region) -> AlarmSettings:
    return acknowledgements.alarm_settings(region)


@router.put("/alarm-settings")
def set_alarm_settings(
    body: AlarmSettingsIn, admin: Admin, region: Region, now: Now, request: Request
) -> AlarmSettings:
    wanted = AlarmSettings(region=region, **dict(body))
    acknowledgements.set_alarm_settings(admin, wanted, now, cookies.client_ip(request))
    return wanted
