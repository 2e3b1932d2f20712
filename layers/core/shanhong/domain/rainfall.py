"""Rain totals, sliding maxima and grades from readings whose periods may overlap.

A gauge reports the same rain several times over: every five minutes, hourly, in three-hour sums
and once a day. Two rules keep it from being counted twice:

1. A reading whose period is exactly filled by shorter readings gives way to them.
2. Of the rest, the total is the largest sum of readings that do not overlap: the most rain that
   is known to have fallen. Nothing is spread over time or filled in, so a gap stays a gap.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from itertools import accumulate
from operator import itemgetter, le, sub
from typing import NamedTuple

DURATIONS: Mapping[str, int] = {"30m": 30, "1h": 60, "3h": 180, "6h": 360, "12h": 720, "24h": 1440}

# Each grade, heaviest first, with the millimetres at which it starts in 12 and in 24 hours.
GRADES: tuple[tuple[str, float, float], ...] = (
    ("特大暴雨", 140, 250),
    ("大暴雨", 70, 100),
    ("暴雨", 30, 50),
    ("大雨", 15, 25),
    ("中雨", 5, 10),
    ("小雨", 0.1, 0.1),
)

# Sums are made in whole micrometres, so that 0.1 + 0.2 reaches a threshold of 0.3.
_PER_MM = 1000


@dataclass(frozen=True, slots=True)
class Step:
    """A period of a rain series. `mm` is None in a gap; `parts` are finer readings inside it."""

    start: datetime
    end: datetime
    mm: float | None
    parts: tuple["Step", ...] = ()


@dataclass(frozen=True, slots=True)
class Rainfall:
    """The rain of one gauge in one period. A figure that no reading supports is None."""

    total_mm: float | None
    max_mm: Mapping[str, float | None]
    coverage: float
    series: tuple[Step, ...]

    @property
    def grade(self) -> str | None:
        return grade(self.max_mm["12h"], self.max_mm["24h"])


class _Span(NamedTuple):
    end: int
    start: int
    depth: int


_END, _START = itemgetter(0), itemgetter(1)


class RainSeries:
    """The readings of one gauge as (end of the period, minutes, millimetres), one a period."""

    def __init__(self, readings: Iterable[tuple[datetime, int, float]]) -> None:
        spans = []
        for at, minutes, mm in readings:
            if minutes > 0 and mm >= 0:
                end = _seconds(at)
                spans.append(_Span(end, end - minutes * 60, round(mm * _PER_MM)))
        self._spans = _without_filled(sorted(spans))

    def total(self, start: datetime, end: datetime) -> float | None:
        chosen = _heaviest(self._between(start, end))
        return _mm(chosen) if chosen else None

    def sliding(self, minutes: int, start: datetime, end: datetime) -> list[tuple[datetime, float]]:
        """The rain of the last `minutes` at each time a reading ends, counting from `start`."""
        sums = _sliding(self._between(start, end), minutes * 60)
        return [(datetime.fromtimestamp(at, end.tzinfo), depth / _PER_MM) for at, depth in sums]

    def maximum(self, minutes: int, start: datetime, end: datetime) -> float | None:
        return _maxima(self._between(start, end), [minutes])[0]

    def maxima(self, start: datetime, end: datetime) -> dict[str, float | None]:
        return dict(zip(DURATIONS, _maxima(self._between(start, end), DURATIONS.values()), strict=True))

    def coverage(self, start: datetime, end: datetime) -> float:
        """The share of the period that the readings in the total cover."""
        covered = sum(span.end - span.start for span in _heaviest(self._between(start, end)))
        return round(covered / (end - start).total_seconds(), 4) if covered else 0.0

    def rainfall(self, start: datetime, end: datetime) -> Rainfall:
        return Rainfall(
            total_mm=self.total(start, end),
            max_mm=self.maxima(start, end),
            coverage=self.coverage(start, end),
            series=tuple(self._steps(start, end)),
        )

    def _between(self, start: datetime, end: datetime) -> list[_Span]:
        return _inside(self._spans, _seconds(start), _seconds(end))

    def _steps(self, start: datetime, end: datetime) -> Iterator[Step]:
        def step(span: _Span, parts: Iterable[_Span] = ()) -> Step:
            since, until = (datetime.fromtimestamp(t, end.tzinfo) for t in (span.start, span.end))
            return Step(since, until, span.depth / _PER_MM, tuple(step(part) for part in parts))

        reached = start.replace(microsecond=0)
        for span in _heaviest(self._between(start, end)):
            finer = [other for other in _inside(self._spans, span.start, span.end) if other != span]
            counted = step(span, _heaviest(finer))
            if counted.start > reached:
                yield Step(reached, counted.start, None)
            yield counted
            reached = counted.end
        if reached < end.replace(microsecond=0):
            yield Step(reached, end, None)


def grade(max_12h: float | None, max_24h: float | None) -> str | None:
    """The heavier of the grades that the wettest 12 and the wettest 24 hours earn."""
    for name, in_12h, in_24h in GRADES:
        if (max_12h or 0) >= in_12h or (max_24h or 0) >= in_24h:
            return name
    return None


@lru_cache(maxsize=4096)
def _seconds(moment: datetime) -> int:
    """Every gauge reports at the same few times."""
    return int(moment.timestamp())


def _mm(spans: Iterable[_Span]) -> float:
    return sum(span.depth for span in spans) / _PER_MM


def _inside(spans: Sequence[_Span], start: int, end: int) -> list[_Span]:
    ending = spans[bisect_left(spans, (start + 1,)) : bisect_left(spans, (end + 1,))]
    return [span for span in ending if span.start >= start]


def _disjoint(spans: Sequence[_Span]) -> bool:
    return all(map(le, map(_END, spans), map(_START, spans[1:])))


def _without_filled(spans: list[_Span]) -> list[_Span]:
    if _disjoint(spans):
        return spans
    ends_from: defaultdict[int, list[int]] = defaultdict(list)
    for span in spans:
        ends_from[span.start].append(span.end)
    return [span for span in spans if not _filled(span, ends_from)]


def _filled(span: _Span, ends_from: Mapping[int, list[int]]) -> bool:
    frontier = [end for end in ends_from[span.start] if end < span.end]
    seen = set(frontier)
    while frontier:
        for end in ends_from.get(frontier.pop(), ()):
            if end == span.end:
                return True
            if end < span.end and end not in seen:
                seen.add(end)
                frontier.append(end)
    return False


def _heaviest(spans: list[_Span]) -> list[_Span]:
    """Weighted interval scheduling. Among equal sums, the widest cover, then the finest."""
    if _disjoint(spans):
        return spans
    ends = [span.end for span in spans]
    best = [(0, 0, 0)]
    for span in spans:
        depth, covered, count = best[bisect_right(ends, span.start)]
        best.append(max(best[-1], (depth + span.depth, covered + span.end - span.start, count + 1)))
    chosen, index = [], len(spans)
    while index:
        if best[index] == best[index - 1]:
            index -= 1
        else:
            chosen.append(spans[index - 1])
            index = bisect_right(ends, spans[index - 1].start)
    return chosen[::-1]


def _maxima(spans: list[_Span], durations: Iterable[int]) -> list[float | None]:
    if not (spans and _disjoint(spans)):
        return [_maximum(spans, minutes) for minutes in durations]
    # The usual gauge, thousands of times for a ranking: one running sum serves every duration.
    ends, starts, depths = zip(*spans, strict=True)
    sums, shortest = [0, *accumulate(depths)], min(map(sub, ends, starts))

    def most(seconds: int) -> int:
        if seconds >= ends[-1] - starts[0]:
            return int(sums[-1])
        return int(max(map(sub, sums[1:], [sums[bisect_left(starts, end - seconds)] for end in ends])))

    return [most(minutes * 60) / _PER_MM if minutes * 60 >= shortest else None for minutes in durations]


def _maximum(spans: list[_Span], minutes: int) -> float | None:
    depths = [depth for _, depth in _sliding(spans, minutes * 60)]
    return max(depths) / _PER_MM if depths else None


def _sliding(spans: list[_Span], seconds: int) -> Iterator[tuple[int, int]]:
    spans = [span for span in spans if span.end - span.start <= seconds]
    if _disjoint(spans):
        starts = [span.start for span in spans]
        sums = [0, *accumulate(span.depth for span in spans)]
        for count, span in enumerate(spans, 1):
            yield span.end, sums[count] - sums[bisect_left(starts, span.end - seconds)]
    else:
        for end in sorted({span.end for span in spans}):
            yield end, sum(span.depth for span in _heaviest(_inside(spans, end - seconds, end)))
