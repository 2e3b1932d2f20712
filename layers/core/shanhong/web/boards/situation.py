"""预警监视: one region as it stands now."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.acknowledgements import Acknowledgement, Call, Source
from shanhong.domain.totals import Summary, countable
from shanhong.domain.warnings import HazardWarning, Level, WarningFilter
from shanhong.services import acknowledgements, listings, place_names, readings, summaries
from shanhong.services.basedata import rows
from shanhong.web.boards.divisions import is_nominal, subdivision
from shanhong.web.shell import wording

MAX_LISTED = 200


@dataclass(frozen=True, slots=True)
class Situation:
    summary: Summary
    children: Sequence[Summary]
    quiet: Sequence[str]
    warnings: Sequence[HazardWarning]
    calls: dict[Source, list[Call]]
    answered: dict[Call, Acknowledgement]
    map: dict[str, Any]


def situation(region: str, office: str, now: datetime) -> Situation:
    warnings = countable(listings.active(WarningFilter(region), now), now)
    calls = {
        Source.WARNING: [Call.of(warning) for warning in warnings],
        Source.STATION: acknowledgements.station_calls(region, now),
        Source.NOTICE: acknowledgements.notice_calls(region, now),
    }
    listed = (call for each in calls.values() for call in each[:MAX_LISTED])
    summary = summaries.summary(region, now)
    children = sorted(_children(summary, now), key=_gravity)
    # The gravest last, so that its pin is the one that stays.
    alarms = sorted((*calls[Source.STATION], *calls[Source.NOTICE]), key=lambda call: call.level.rank)
    if regions.is_county_or_below(region):
        drawn = _county_map(region, warnings, alarms)
    else:
        drawn = {
            "levels": _levels(warnings),
            "pins": _subdivision_pins(region, children, alarms),
            "unplaced": 0,
        }
    answered = acknowledgements.by_office(listed, office)
    busy = {child.region for child in children}
    quiet = [code for code in place_names.children(region) if code not in busy]
    return Situation(summary, children, quiet, warnings, calls, answered, drawn)


def path_of(call: Call) -> str:
    if call.source is Source.WARNING:
        return f"/console/warnings/{call.id}"
    return wording.station_path(call.station, regions.county_of(call.region))


def _children(summary: Summary, now: datetime) -> Iterable[Summary]:
    for child in summary.children:
        below = summaries.summary(child.region, now).children if is_nominal(child.region) else ()
        yield from below or (child,)


def _gravity(summary: Summary) -> tuple[list[int], str]:
    return [-summary.by_level.get(level, 0) for level in reversed(Level)], summary.region


def _levels(warnings: Sequence[HazardWarning]) -> dict[str, Level]:
    """The highest level in each county or larger division named. `warnings` come the gravest first."""
    return {regions.county_of(code): each.level for each in reversed(warnings) for code in each.regions}


def _pin(
    kind: str, at: Sequence[float], level: Level, title: str, path: str, **more: object
) -> dict[str, Any]:
    return {"kind": kind, "lon": at[0], "lat": at[1], "level": level, "title": title, "path": path, **more}


def _subdivision_pins(
    region: str, children: Sequence[Summary], alarms: Sequence[Call]
) -> list[dict[str, Any]]:
    """The counts of the table beside the map; a triangle where only stations are in alarm."""
    pins = {}
    for call in alarms:
        if (code := subdivision(region, call.region)) and (centre := places.centre(code)):
            title, path = f"{place_names.name(code)}：测站超警", f"/console?region={code}"
            pins[code] = _pin("raised station", centre, call.level, title, path)
    for child in children:
        if child.active and (centre := places.centre(child.region)):
            level = max(child.by_level, key=lambda level: level.rank)
            title = f"{place_names.name(child.region)}：{child.active} 条预警，最高{level.chinese}"
            path = f"/console?region={child.region}"
            pins[child.region] = _pin("raised", centre, level, title, path, text=str(child.active))
    return list(pins.values())


def _county_map(region: str, warnings: Sequence[HazardWarning], alarms: Sequence[Call]) -> dict[str, Any]:
    """A pin at each village and station that has coordinates. One without is counted, never guessed at."""
    county = regions.county_of(region)
    seats = rows.seats(county)
    pins: dict[str, dict[str, Any]] = {}
    unplaced = 0
    for warning in reversed(warnings):
        own = [code for code in warning.regions if code != county and regions.contains(county, code)]
        unplaced += any(code not in seats for code in own)
        for code in filter(seats.__contains__, own):
            level, path = warning.level, path_of(Call.of(warning))
            title, name = f"{level.chinese}：{warning.headline}", place_names.name(code)
            pins[code] = _pin("", seats[code], level, title, path, text=level.chinese[0], name=name)
    for call in alarms[-MAX_LISTED:]:
        if (station := readings.station_in(county, call.station)) and station.position:
            pins[f"station {call.station}"] = _pin(
                "station", station.position, call.level, call.headline, path_of(call)
            )
    # With villages pinned, shading the whole county red for one of them would overstate it.
    wide = [each for each in warnings if any(regions.contains(code, county) for code in each.regions)]
    shading = _levels(wide if pins and not unplaced else warnings)
    return {"levels": shading, "pins": list(pins.values()), "unplaced": unplaced}
