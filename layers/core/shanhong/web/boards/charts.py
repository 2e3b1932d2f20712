"""A station's readings against its thresholds, in the form that `timeChart` draws."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Any

from shanhong.domain.observations import Point, Quantity
from shanhong.domain.thresholds import Threshold
from shanhong.domain.times import iso
from shanhong.services.water.story import StationStory

_GAP = timedelta(hours=3)


def station_charts(story: StationStory) -> Iterator[dict[str, Any]]:
    frame = {"from": iso(story.start), "to": iso(story.end), "height": 11}
    if steps := [step for step in story.rain.series if step.mm is not None]:
        # A limit for three hours' rain says nothing about a bar of one hour.
        spans = {(step.end - step.start) / timedelta(minutes=1) for step in steps}
        rules = (
            rule for rule in story.thresholds if rule.quantity is Quantity.RAIN and rule.minutes in spans
        )
        bars = [{"start": iso(step.start), "end": iso(step.end), "value": step.mm} for step in steps]
        yield {**frame, "unit": "mm", "bars": bars, "limits": _limits(rules)}
    if story.levels:
        rules = (rule for rule in story.thresholds if rule.quantity is Quantity.LEVEL)
        line = {"name": "水位", "points": list(_broken_at_gaps(story.levels))}
        yield {**frame, "unit": "m", "lines": [line], "limits": _limits(rules)}


def _limits(rules: Iterable[Threshold]) -> list[dict[str, Any]]:
    distinct = {(f"{rule.grade}（{rule.measure}）", rule.value, rule.level) for rule in rules}
    return [{"name": name, "value": value, "level": level} for name, value, level in sorted(distinct)]


def _broken_at_gaps(points: Iterable[Point]) -> Iterator[dict[str, Any]]:
    last: datetime | None = None
    for point in points:
        if last and point.at - last > _GAP:
            yield {"time": iso(last), "value": None}
        yield {"time": iso(point.at), "value": point.value}
        last = point.at
