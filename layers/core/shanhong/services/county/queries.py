"""County records as they stand, with their bare ids resolved to the records that they mean."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from typing import Generic, TypeVar

from shanhong.domain import regions, totals
from shanhong.domain.numbers import Mention, Mentioner, Number, named_by
from shanhong.domain.records import Damage, Feedback, Response, StationAlarm, TextSent
from shanhong.domain.restating import Case, R, changes, record_id
from shanhong.domain.warnings import HazardWarning
from shanhong.store import county
from shanhong.store.collection import Collection, Key, Page, sortable
from shanhong.store.warnings import WARNINGS

T = TypeVar("T")
C = TypeVar("C", Feedback, Damage)


@dataclass(frozen=True, slots=True)
class Listed(Generic[T]):
    """`links` are the ids of the warnings that a record names (for feedback, the responses).

    `history` is each report that changed it. `restated` marks a count that a later one replaces.
    """

    id: str
    record: T
    links: tuple[str, ...] = ()
    history: tuple[T, ...] = ()
    restated: bool = False


@dataclass(frozen=True, slots=True)
class Story:
    """Everything that a county reported about one warning, oldest first."""

    alarms: Sequence[Listed[StationAlarm]] = ()
    texts: Sequence[Listed[TextSent]] = ()
    responses: Sequence[Listed[Response]] = ()
    feedback: Sequence[Listed[Feedback]] = ()
    damage: Sequence[Listed[Damage]] = ()


@dataclass(frozen=True, slots=True)
class Query:
    region: str
    since: datetime | None = None
    until: datetime | None = None
    limit: int = 200
    cursor: str | None = None


def alarms(query: Query, *, open_only: bool = False) -> Page[Listed[StationAlarm]]:
    """By the time of their latest report. A station belongs to a county, so a township has none."""
    page = county.ALARMS.timeline(
        query.region,
        limit=query.limit,
        cursor=query.cursor,
        since=query.since,
        until=query.until,
        where=(lambda case: case.latest.ends_at is None) if open_only else None,
    )
    return Page(_cases(page.items), page.next)


def every(page_of: Callable[[Query], Page[Listed[T]]], query: Query) -> Iterator[Listed[T]]:
    """In large pages, for each page of the nation asks every province again."""
    query = replace(query, limit=5000)
    while True:
        page = page_of(query)
        yield from page.items
        if page.next is None:
            return
        query = replace(query, cursor=page.next)


def texts(query: Query) -> Page[Listed[TextSent]]:
    return _case_page(county.TEXTS, query)


def responses(query: Query) -> Page[Listed[Response]]:
    return _case_page(county.RESPONSES, query)


def responses_since(region: str, since: datetime) -> Iterator[Response]:
    """Each as it stands, without its links and history."""
    return (case.latest for case in county.RESPONSES.within(region, since))


def feedback(query: Query) -> Page[Listed[Feedback]]:
    return _count_page(county.FEEDBACK, query)


def damage(query: Query) -> Page[Listed[Damage]]:
    return _count_page(county.DAMAGE, query)


def story(warning: HazardWarning, region: str = regions.NATION) -> Story:
    """Only what lies inside `region`, the reader's own. Empty for a warning that no county reported."""
    stored = WARNINGS.get(Key(warning.id))
    if stored is None or not stored.reports:
        return Story()
    reporter, number = stored.reports[-1].reporter, stored.reports[-1].number
    mentions = _mentions({warning.id: Number(reporter, "warning", number)})
    answered = _fetch(county.RESPONSES, map(Key, _ids(mentions, "response")))
    mentions += _mentions({case.id: Number(reporter, "response", case.latest.number) for case in answered})
    fed_back = _fetch(county.FEEDBACK, map(county.count_key, _ids(mentions, "feedback")))
    damaged = _fetch(county.DAMAGE, map(county.count_key, _ids(mentions, "damage")))
    # Texts and stations name no division, so they belong to the warning's.
    whole = regions.contains(region, warning.extent)
    stations = {station for report in stored.reports for station in report.stations}
    return Story(
        alarms=_cases(_alarms_of(warning, reporter, stations) if whole and stations else []),
        texts=_cases(_fetch(county.TEXTS, map(Key, _ids(mentions, "text"))) if whole else []),
        responses=_cases([case for case in answered if regions.contains(region, case.latest.region)]),
        feedback=_counts(county.FEEDBACK, [row for row in fed_back if regions.contains(region, row.region)]),
        damage=_counts(county.DAMAGE, [row for row in damaged if regions.contains(region, row.region)]),
    )


def _alarms_of(warning: HazardWarning, reporter: str, stations: set[str]) -> list[Case[StationAlarm]]:
    """Alarms at the warning's stations during it, among those last reported from the day before it on."""
    recent = county.ALARMS.within(reporter, warning.starts_at - timedelta(days=1))
    found = [
        case
        for case in recent
        if case.latest.station in stations
        and case.latest.starts_at <= warning.ends_at
        and (case.latest.ends_at or warning.starts_at) >= warning.starts_at
    ]
    return sorted(found, key=lambda case: (case.latest.starts_at, case.id))


def _mentions(records: dict[str, Number]) -> list[Mention]:
    threads = county.THREADS.get_many(map(county.thread_key, records.values()))
    found = ((record, threads.get(county.thread_key(number))) for record, number in records.items())
    return [mention for record, thread in found if thread for mention in thread.mentions_of(record)]


def _ids(mentions: Iterable[Mention], kind: Mentioner) -> list[str]:
    return [mention.id for mention in sorted(mentions) if mention.kind == kind]


def _fetch(collection: Collection[T], keys: Iterable[Key]) -> list[T]:
    ordered = list(dict.fromkeys(keys))
    found = collection.get_many(ordered)
    return [found[key] for key in ordered if key in found]


def _case_page(collection: Collection[Case[R]], query: Query) -> Page[Listed[R]]:
    page = collection.timeline(
        query.region, limit=query.limit, cursor=query.cursor, since=query.since, until=query.until
    )
    return Page(_cases(page.items), page.next)


def _count_page(collection: Collection[C], query: Query) -> Page[Listed[C]]:
    until = query.until
    page = collection.timeline(
        query.region,
        limit=query.limit,
        cursor=query.cursor,
        since=query.since,
        label=(lambda starts_at: starts_at <= sortable(until)) if until else None,
        where=lambda row: totals.in_period(row, query.since, until),
    )
    return Page(_counts(collection, page.items), page.next)


def _cases(cases: Sequence[Case[R]]) -> list[Listed[R]]:
    links = _links([case.latest for case in cases])
    return [
        Listed(case.id, case.latest, named, tuple(changes(case.reports)))
        for case, named in zip(cases, links, strict=True)
    ]


def _rivals(collection: Collection[C], rows: Sequence[C]) -> Iterable[C]:
    """The rows that may restate these, read county by county."""
    starts: dict[str, list[datetime]] = defaultdict(list)
    for row in rows:
        starts[regions.county_of(row.region)].append(row.starts_at)
    return (row for home, found in starts.items() for row in county.rows_at(collection, home, min(found)))


def _counts(collection: Collection[C], rows: Sequence[C]) -> list[Listed[C]]:
    counted = totals.counted(_rivals(collection, rows))
    restated = {record_id(row) for row, standing in counted if row.figures and not standing}
    return [
        Listed(record_id(row), row, named, restated=record_id(row) in restated)
        for row, named in zip(rows, _links(rows), strict=True)
    ]


def _links(records: Sequence[object]) -> list[tuple[str, ...]]:
    named = [
        named_by(each) if isinstance(each, TextSent | Response | Feedback | Damage) else None
        for each in records
    ]
    threads = county.THREADS.get_many(
        county.thread_key(number) for each in named if each for number in each[0]
    )

    def resolved(numbers: list[Number], mention: Mention) -> tuple[str, ...]:
        found = (threads.get(county.thread_key(number)) for number in numbers)
        return tuple(filter(None, (thread.meant_at(mention.at) for thread in found if thread)))

    return [resolved(*each) if each else () for each in named]
