"""Totals. Feedback and damage reports restate; they do not add."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from shanhong.domain import regions
from shanhong.domain.records import C, Count
from shanhong.domain.warnings import HazardWarning, Level, State, Status

DEFAULT_PERIOD = timedelta(days=7)

Figures = dict[str, int]


@dataclass(frozen=True, slots=True)
class Tally:
    """Active warnings and the default period's figures, true until `valid_until` unless more is reported."""

    by_level: dict[Level, int] = field(default_factory=dict)
    figures: Figures = field(default_factory=dict)
    valid_until: datetime | None = None

    def holds_at(self, now: datetime) -> bool:
        return self.valid_until is None or now < self.valid_until


@dataclass(frozen=True, slots=True)
class Summary:
    """A figure that nobody has reported is absent from `figures`: it is unknown, not zero."""

    region: str
    by_level: dict[Level, int]
    figures: Figures
    children: tuple["Summary", ...] = ()

    @property
    def active(self) -> int:
        return sum(self.by_level.values())


def in_period(row: Count, since: datetime | None, until: datetime | None) -> bool:
    """The row's period shares more than an end with this one, or is an instant within it."""
    if row.starts_at == row.ends_at:
        return (since is None or since <= row.ends_at) and (until is None or row.starts_at <= until)
    return (since is None or since < row.ends_at) and (until is None or row.starts_at < until)


def _overlap(one: Count, other: Count) -> bool:
    return in_period(one, other.starts_at, other.ends_at) or in_period(other, one.starts_at, one.ends_at)


def counted(rows: Iterable[C]) -> list[tuple[C, Figures]]:
    """Each row with those of its figures that no later report of an overlapping period restates."""
    standing: dict[tuple[str, str], list[Count]] = defaultdict(list)
    result = []
    for row in sorted(rows, key=_recency, reverse=True):
        figures = {}
        for name, figure in row.figures.items():
            if not any(_overlap(row, later) for later in standing[row.region, name]):
                standing[row.region, name].append(row)
                figures[name] = figure
        result.append((row, figures))
    return result


def _recency(row: Count) -> tuple[object, ...]:
    counted_at = row.counted_at or row.ends_at
    return row.reported_at, counted_at, row.ends_at, -row.starts_at.timestamp(), sorted(row.figures.items())


def own_figures(rows: Iterable[Count]) -> dict[str, Figures]:
    """For each division, the sum of its own disjoint periods."""
    return standing_figures(counted(rows))


def standing_figures(rows: Iterable[tuple[Count, Figures]]) -> dict[str, Figures]:
    """As `own_figures`, of rows that are already `counted`."""
    own: dict[str, Figures] = defaultdict(dict)
    for row, figures in rows:
        _add(own[row.region], figures)
    return dict(own)


def total(region: str, own: Mapping[str, Figures]) -> Figures:
    """Per figure, the larger of a division's own and the sum of its subdivisions' totals."""
    result: Figures = {}
    for child, inside in _by_child(region, own).items():
        _add(result, total(child, inside))
    for name, figure in own.get(region, {}).items():
        result[name] = max(figure, result.get(name, 0))
    return result


def _by_child(region: str, own: Mapping[str, Figures]) -> dict[str, dict[str, Figures]]:
    below: dict[str, dict[str, Figures]] = defaultdict(dict)
    for code, figures in own.items():
        if child := regions.child_towards(region, code):
            below[child][code] = figures
    return below


def _add(into: Figures, figures: Figures) -> None:
    for name, figure in figures.items():
        into[name] = into.get(name, 0) + figure


def countable(warnings: Iterable[HazardWarning], now: datetime) -> list[HazardWarning]:
    return [each for each in warnings if each.status is Status.ACTUAL and each.state(now) is State.ACTIVE]


def tally(region: str, warnings: Iterable[HazardWarning], rows: Iterable[Count], now: datetime) -> Tally:
    active = countable(warnings, now)
    recent = [row for row in rows if row.ends_at > now - DEFAULT_PERIOD]
    changes = [warning.expires_at for warning in active] + [row.ends_at + DEFAULT_PERIOD for row in recent]
    by_level = Counter(warning.level for warning in active)
    return Tally(dict(by_level), total(region, own_figures(recent)), min(changes, default=None))


def rolled_up(region: str, tallies: Mapping[str, Tally]) -> Tally:
    inside = {code: each for code, each in tallies.items() if regions.contains(region, code)}
    by_level = sum((Counter(each.by_level) for each in inside.values()), Counter[Level]())
    figures = total(region, {code: each.figures for code, each in inside.items()})
    changes = [each.valid_until for each in inside.values() if each.valid_until]
    return Tally(dict(by_level), figures, min(changes, default=None))


def summarise(
    region: str,
    warnings: Iterable[HazardWarning],
    counts: Mapping[str, dict[Level, int]],
    own: Mapping[str, Figures],
) -> Summary:
    """`counts` stand for the active warnings that lie within one subdivision; `warnings` are the rest."""
    concerned = [warning for warning in warnings if warning.concerns(region)]
    named = {code for warning in concerned for code in warning.regions}
    named |= {code for source in (counts, own) for code, found in source.items() if found}
    children = sorted({child for code in named if (child := regions.child_towards(region, code))})

    def of(code: str, inside: Mapping[str, Figures], below: tuple[Summary, ...] = ()) -> Summary:
        by_level = Counter(warning.level for warning in concerned if warning.concerns(code))
        for home, found in counts.items():
            if regions.contains(code, home):
                by_level.update(found)
        ordered = dict(sorted(by_level.items(), key=lambda pair: -pair[0].rank))
        return Summary(code, ordered, total(code, inside), below)

    parts = _by_child(region, own)
    return of(region, own, tuple(of(child, parts.get(child, {})) for child in children))
