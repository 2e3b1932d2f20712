"""预警监视: one region as it stands now."""

from collections import defaultdict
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
    draw = _county_map if regions.is_county_or_below(region) else _wide_map
    answered = acknowledgements.by_office(listed, office)
    busy = {child.region for child in children}
    quiet = [code for code in place_names.children(region) if code not in busy]
    return Situation(summary, children, quiet, warnings, calls, answered, draw(region, warnings, calls))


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


def _wide_map(
    region: str, warnings: Sequence[HazardWarning], calls: dict[Source, list[Call]]
) -> dict[str, Any]:
    """Subdivisions shaded by level, with a count on each; a triangle where only stations are in alarm."""
    inside: dict[str | None, list[HazardWarning]] = defaultdict(list)
    for warning in warnings:
        for child in {subdivision(region, code) for code in warning.regions}:
            inside[child].append(warning)
    stations: dict[str | None, list[Call]] = defaultdict(list)
    for call in (*calls[Source.STATION], *calls[Source.NOTICE]):
        stations[subdivision(region, call.region)].append(call)

    pins = []
    for code in places.children(region):
        centre, name, path = places.centre(code), place_names.name(code), f"/console?region={code}"
        if centre and (found := inside[code]):
            title = f"{name}：{len(found)} 条预警，最高{found[0].level.chinese}"
            pins.append(_pin("raised", centre, found[0].level, title, path, text=str(len(found))))
        elif centre and stations[code]:
            level = max((call.level for call in stations[code]), key=lambda level: level.rank)
            pins.append(_pin("raised station", centre, level, f"{name}：测站超警", path))
    return {"levels": _levels(warnings), "pins": pins, "unplaced": 0}


def _county_map(
    region: str, warnings: Sequence[HazardWarning], calls: dict[Source, list[Call]]
) -> dict[str, Any]:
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
    alarms = sorted((*calls[Source.STATION], *calls[Source.NOTICE]), key=lambda call: call.level.rank)
    for call in alarms[-MAX_LISTED:]:
        if (station := readings.station_in(county, call.station)) and station.position:
            pins[f"station {call.station}"] = _pin(
                "station", station.position, call.level, call.headline, path_of(call)
            )
    # With villages pinned, shading the whole county red for one of them would overstate it.
    wide = [each for each in warnings if any(regions.contains(code, county) for code in each.regions)]
    shading = _levels(wide if pins and not unplaced else warnings)
    return {"levels": shading, "pins": list(pins.values()), "unplaced": unplaced}
