"""The health of county platforms and agencies, worked out from the message log when someone asks."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from functools import partial

from shanhong import places, settings
from shanhong.domain import health, regions
from shanhong.domain.access import Principal, Role
from shanhong.domain.errors import InvalidError
from shanhong.domain.health import AgencyHealth, CountyHealth, Delivery, Heartbeat
from shanhong.domain.messages import Message
from shanhong.domain.warnings import Kind, WarningFilter
from shanhong.services import listings
from shanhong.services.basedata import assets
from shanhong.services.basedata.rows import catalogues
from shanhong.store import heartbeats, messages
from shanhong.store.collection import Page
from shanhong.store.keys import KEYS
from shanhong.store.paging import from_cursor, take

RECENT_MESSAGES = 30
RECENT = timedelta(hours=24)

_ENTRIES_A_COUNTY = 50


def season_start() -> tuple[int, int]:
    """The month and day by which each county owes the year's workbook."""
    day = settings.current().season_start
    return day.month, day.day


def beat(sender: Principal, region: str, software: str, now: datetime) -> Heartbeat:
    sender.require_region(region)
    if not regions.is_county_or_below(region):
        raise InvalidError(
            "心跳须属于一个县，请用 region 参数指定", "a heartbeat is a county's; pass `region`"
        )
    heartbeat = Heartbeat(regions.county_of(region), now, sender.name, software)
    heartbeats.save(heartbeat)
    return heartbeat


def counties(region: str, now: datetime, *, limit: int, cursor: str | None = None) -> Page[CountyHealth]:
    """In order of code: each county in the table of divisions, and any other that has a key or a warning."""
    open_warnings = _open_warnings(region, now)
    imported = {entry.county: entry.first_workbooks for entry in catalogues(regions.county_of(region))}
    keyed = (regions.county_of(key.region) for key in KEYS.within(region) if key.role is Role.COUNTY)
    known = {*_listed_counties(regions.county_of(region)), *keyed, *open_warnings, *imported}
    after = from_cursor(cursor) if cursor else ""
    codes = take(
        ((code, code) for code in sorted(known) if code > after and regions.is_county_or_below(code)), limit
    )
    beats = heartbeats.latest(codes.items)

    def judged(county: str) -> CountyHealth:
        return _county(county, beats.get(county), imported.get(county, {}), open_warnings[county], now)

    with ThreadPoolExecutor(8) as pool:
        return Page(list(pool.map(judged, codes.items)), codes.next)


def silent_counties(region: str, now: datetime) -> list[str]:
    """Counties with an open warning whose regular report is overdue."""
    provinces: dict[str, set[str]] = defaultdict(set)
    for county in _open_warnings(region, now):
        provinces[regions.province_of(county)].add(county)
    with ThreadPoolExecutor(8) as pool:
        found = pool.map(partial(_not_heard, since=now - health.SILENT_AFTER), provinces.values())
        return sorted(county for silent in found for county in silent)


def _not_heard(counties: set[str], since: datetime) -> set[str]:
    """One pass over their province's log; county by county only if another's flood of messages fills it."""
    waiting, most = set(counties), _ENTRIES_A_COUNTY * len(counties)
    for examined, county in enumerate(messages.reporting(regions.common_ancestor(counties), since)):
        waiting.discard(county)
        if not waiting:
            break
        if examined >= most:
            return {each for each in waiting if each not in messages.reporting(each, since)}
    return waiting


def agencies(region: str, now: datetime) -> list[AgencyHealth]:
    """Each source that holds an agency key inside the region, over the last day."""
    keys = [key for key in KEYS.within(region) if key.role is Role.AGENCY and not key.revoked_at]
    products = list(assets.products(region, now - RECENT * 2, None)) if keys else []

    def judged(source: str, area: str) -> AgencyHealth:
        sent = messages.page(area, limit=RECENT_MESSAGES, source=source, since=now - RECENT).items
        files = [
            Delivery(p.uploaded_at, p.at)
            for p in products
            if p.source == source and p.uploaded_at >= now - RECENT
        ]
        return health.agency_health(source, area, sent, files)

    with ThreadPoolExecutor(8) as pool:
        return list(pool.map(lambda pair: judged(*pair), sorted({(key.name, key.region) for key in keys})))


def _county(
    county: str,
    heartbeat: Heartbeat | None,
    workbooks: Mapping[int, datetime],
    open_warnings: int,
    now: datetime,
) -> CountyHealth:
    latest = messages.page(county, limit=RECENT_MESSAGES)
    own = [one for one in latest.items if one.route == "reports" or one.sender.role is Role.COUNTY]
    recent = [one for one in own if one.received_at >= now - RECENT]
    last_message_at = max(map(health.heard_at, own), default=None)
    last_report_at = _last_report_at(county, latest, now)
    return CountyHealth(
        region=county,
        connection=health.connection(heartbeat, last_message_at, now),
        heartbeat_at=heartbeat.at if heartbeat else None,
        software=heartbeat.software if heartbeat else "",
        last_report_at=last_report_at,
        last_message_at=last_message_at,
        messages=len(recent),
        delay_seconds=health.typical_delay(health.deliveries(recent)),
        error_rate=health.error_rate(recent),
        base_data=health.base_data_state(list(workbooks.values()), season_start(), now),
        base_data_at=max(workbooks.values(), default=None),
        open_warnings=open_warnings,
        silent=health.is_silent(open_warnings, last_report_at, now),
    )


def _last_report_at(county: str, latest: Page[Message], now: datetime) -> datetime | None:
    """A repeat of old bytes is no news, so a platform stuck resending one report counts as silent."""
    report = next(filter(health.is_report, latest.items), None)
    if report is None and latest.next:
        report = next(filter(health.is_report, messages.within(county, now - RECENT)), None)
    return report.received_at if report else None


def _open_warnings(region: str, now: datetime) -> Counter[str]:
    active = listings.active(WarningFilter(regions.county_of(region), frozenset({Kind.FLASH_FLOOD})), now)
    reporters = (health.reporter_of(warning) for warning in active)
    return Counter(county for county in reporters if county and regions.is_county_or_below(county))


def _listed_counties(region: str) -> Iterator[str]:
    if regions.is_county_or_below(region):
        yield region
    else:
        for child in places.children(region):
            yield from _listed_counties(child)
