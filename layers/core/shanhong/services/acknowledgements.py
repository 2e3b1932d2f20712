"""What is ringing in an office, and acknowledging it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import islice

from shanhong import settings
from shanhong.domain.access import Principal
from shanhong.domain.acknowledgements import (
    Acknowledgement,
    Acknowledgements,
    AlarmSettings,
    Call,
    Source,
    last_rise,
)
from shanhong.domain.records import StationAlarm, level_of
from shanhong.domain.totals import countable
from shanhong.domain.users import Right, User
from shanhong.domain.warnings import WarningFilter
from shanhong.services import audit, listings
from shanhong.services.county import queries
from shanhong.services.water import notices
from shanhong.store.acknowledgements import ACKNOWLEDGEMENTS, ALARM_SETTINGS, call_key
from shanhong.store.collection import Key

# Every open console asks every few seconds, so the reading is bounded.
MAX_STATION_ALARMS = 500
MAX_PENDING = 200

# For each office, the calls known to be answered. No answer is taken back, and a raised call is another.
_answered_in: dict[str, set[Call]] = {}


def warning_calls(wanted: WarningFilter, now: datetime) -> list[Call]:
    return [Call.of(warning) for warning in countable(listings.active(wanted, now), now)]


def station_calls(region: str, now: datetime) -> list[Call]:
    """The latest open alarms. One that is never closed lapses like a warning with no end."""
    query = queries.Query(region, now - settings.current().warning_lifetime, limit=MAX_STATION_ALARMS)
    found = queries.alarms(query, open_only=True).items
    return sorted(map(_station_call, found), key=_urgency)


def notice_calls(region: str, now: datetime) -> list[Call]:
    return [
        Call(
            source=Source.NOTICE,
            id=notice.id,
            level=notice.level,
            headline=f"{notice.station_name}超{notice.grade}，县级未报该级预警",
            region=notice.region,
            starts_at=notice.first_at,
            station=notice.station,
        )
        for notice in notices.open_notices(region, now)
    ]


def standing(calls: Iterable[Call]) -> dict[Call, tuple[Acknowledgement, ...]]:
    """For each call, the acknowledgements of every office that still answer it."""
    keys = {call: call_key(call.source, call.id) for call in calls}
    found = ACKNOWLEDGEMENTS.get_many(keys.values())
    return {call: found[key].standing(call) if key in found else () for call, key in keys.items()}


def by_office(calls: Iterable[Call], office: str) -> dict[Call, Acknowledgement]:
    answers = ((call, entry) for call, entries in standing(calls).items() for entry in entries)
    return {call: entry for call, entry in answers if entry.region == office}


def history(source: Source, call_id: str) -> tuple[Acknowledgement, ...]:
    found = ACKNOWLEDGEMENTS.get(call_key(source, call_id))
    return found.entries if found else ()


def pending(wanted: AlarmSettings, now: datetime) -> list[Call]:
    """What the office has still to acknowledge, the gravest first, up to `MAX_PENDING`."""
    office = wanted.region
    calls = warning_calls(WarningFilter(office, wanted.kinds), now) if wanted.kinds else []
    calls += station_calls(office, now) if wanted.station_alarms else []
    calls += notice_calls(office, now) if wanted.notices else []
    ringing = sorted((call for call in calls if wanted.rings_for(call.level)), key=_urgency)
    return list(islice(_unanswered(ringing, office), MAX_PENDING))


def _unanswered(calls: list[Call], office: str) -> Iterator[Call]:
    known = _answered_in[office] = _answered_in.get(office, set()).intersection(calls)
    doubtful = (call for call in calls if call not in known)
    while chunk := list(islice(doubtful, 100)):
        known.update(by_office(chunk, office))
        yield from (call for call in chunk if call not in known)


def current(office: str, source: Source, now: datetime) -> list[Call]:
    if source is Source.WARNING:
        return warning_calls(WarningFilter(office), now)
    return station_calls(office, now) if source is Source.STATION else notice_calls(office, now)


def acknowledge(user: User, calls: Iterable[Call], now: datetime, ip: str = "") -> None:
    """`calls` are as the user saw them: one that has risen since goes on ringing."""
    user.require(Right.ACKNOWLEDGE)
    for call in calls:
        entry = Acknowledgement(
            username=user.username,
            name=user.name,
            region=user.region,
            at=now,
            level=call.level,
            raised_at=call.raised_at,
        )
        saved = ACKNOWLEDGEMENTS.update(call_key(call.source, call.id), partial(_answered, call, entry))
        if entry in saved.entries:
            audit.record(
                user, "确认报警", user.region, now, call.headline, f"{call.level.chinese}；{call.id}", ip
            )


def alarm_settings(office: str) -> AlarmSettings:
    return ALARM_SETTINGS.get(Key(office)) or AlarmSettings(region=office)


def set_alarm_settings(admin: Principal, wanted: AlarmSettings, now: datetime, ip: str = "") -> None:
    admin.require_region(wanted.region)
    ALARM_SETTINGS.put(wanted)
    extras = [name for name in ("station_alarms", "notices") if getattr(wanted, name)]
    detail = f"{wanted.min_level.chinese}及以上；{', '.join([*sorted(wanted.kinds), *extras]) or '全部关闭'}"
    audit.record(admin, "修改报警设置", wanted.region, now, detail=detail, ip=ip)


def _answered(call: Call, entry: Acknowledgement, before: Acknowledgements | None) -> Acknowledgements:
    """The first of an office to acknowledge is the one on record."""
    known = before or Acknowledgements(call.source, call.id)
    return known if known.by_office(call, entry.region) else replace(known, entries=(*known.entries, entry))


def _station_call(listed: queries.Listed[StationAlarm]) -> Call:
    alarm = listed.record
    return Call(
        source=Source.STATION,
        id=listed.id,
        level=level_of(alarm.grade),
        headline=alarm.name or f"{alarm.station} {alarm.grade}",
        region=alarm.reporter,
        starts_at=alarm.starts_at,
        raised_at=last_rise((each.reported_at, level_of(each.grade)) for each in listed.history),
        station=alarm.station,
    )


def _urgency(call: Call) -> tuple[int, float, str]:
    return -call.level.rank, -call.since.timestamp(), call.id
