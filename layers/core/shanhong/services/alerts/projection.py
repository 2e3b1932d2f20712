"""Apply alerts: file each one, then bring every warning that it touches up to date."""

from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Lock

from shanhong.domain.alerts import withdrawal
from shanhong.domain.alerts.chains import Chain, Link, chains, key_of, name_of
from shanhong.domain.alerts.folding import fold
from shanhong.domain.alerts.message import Alert, Dialect
from shanhong.domain.warnings import HazardWarning, Status
from shanhong.formats.alerts.alert_json import alert_details
from shanhong.formats.alerts.reading import Reading
from shanhong.services.alerts import placing
from shanhong.services.alerts.nearby import STATED_REGIONS
from shanhong.services.projection import Projection
from shanhong.store import alerts as store
from shanhong.store.collection import Key
from shanhong.store.warnings import WARNINGS

_AT_ONCE = 6
# The boundaries are prepared geometries, which GEOS does not let threads share.
_matching = Lock()


def project(reading: Reading, projection: Projection) -> None:
    sender = projection.message.sender
    alerts = {
        store.digest_of(sender.name, alert): alert for alert in reading.alerts if alert.warns or alert.lifts
    }
    if len(alerts) > 1:
        _drop_unchanged(alerts, projection)
    # Each takes half a dozen round trips, and a feed's first poll can hold hundreds.
    with ThreadPoolExecutor(_AT_ONCE) as pool:
        list(pool.map(partial(_apply, projection), alerts, alerts.values()))


def _apply(projection: Projection, digest: str, alert: Alert) -> None:
    sender = projection.message.sender
    link = Link.of(alert, digest, projection.message.id, sender.region, projection.message.received_at)
    store.keep(digest, alert)
    store.file(sender.name, alert.status, link)
    _settle(link, alert, projection)


def warning_ids(source: str, alerts: Iterable[Alert]) -> list[str]:
    """The warnings that the alerts are part of, as their chains stand now."""
    ids = []
    for alert in alerts:
        if alert.dialect in (Dialect.HYDROLOGY_XML, Dialect.HYDROLOGY_JSON):  # These have no chains.
            ids.append(key_of(source, alert.status, name_of(alert)))
            continue
        link = Link.of(alert, store.digest_of(source, alert))
        for chain in chains(store.connected(source, alert.status, link)):
            if any(each.digest == link.digest for each in chain.links):
                ids.append(key_of(source, alert.status, chain.root))
    return ids


def _drop_unchanged(alerts: dict[str, Alert], projection: Projection) -> None:
    """A polled feed repeats its records. One batch read finds those that are applied already."""
    source = projection.message.sender.name
    keys = (Key(key_of(source, alert.status, name_of(alert))) for alert in alerts.values())
    for stored in WARNINGS.get_many(keys).values():
        if alerts.pop(stored.warning.details["digest"], None):
            projection.homes.add(stored.warning.home)  # An earlier try may have stopped before the totals.


def _settle(link: Link, alert: Alert, projection: Projection) -> None:
    """Messages of one chain may be applied at once, so look again until nothing has joined it."""
    source = projection.message.sender.name
    applied: set[Link] = set()
    while (links := store.connected(source, alert.status, link)) != applied:
        for chain in chains(links):
            current = alert if chain.current.digest == link.digest else store.kept(chain.current.digest)
            warning = _warning(chain, current, projection)
            projection.save(warning.id, partial(_unless_overtaken, warning))
            for provisional in _provisional_ids(chain, source, alert.status):
                projection.withdraw(provisional, warning.id)
        applied = links


def _unless_overtaken(warning: HazardWarning, stored: HazardWarning | None) -> HazardWarning | None:
    """A chain only grows, so a slow writer cannot bring back what a faster one has cancelled."""
    return None if stored and stored.version > warning.version else warning


def _provisional_ids(chain: Chain, source: str, status: Status) -> Iterable[str]:
    """Warnings that were begun for a part of the chain, before the message that joins them came."""
    keys = [Key(key_of(source, status, name)) for name in chain.names - {chain.root}]
    return [key.partition for key in WARNINGS.get_many(keys)]


def _warning(chain: Chain, alert: Alert, projection: Projection) -> HazardWarning:
    source = projection.message.sender.name
    with _matching:
        extent = placing.extent_of(alert, chain.current.within)
    stated = placing.stated_regions(alert)
    details = {"source": source, "digest": chain.current.digest, "alert": alert_details(alert)}
    if stated != extent.regions:
        details[STATED_REGIONS] = list(stated)
    if public := chain.while_public():
        last = _warning(public, store.kept(public.current.digest), projection)
        details[withdrawal.LAST_PUBLIC] = withdrawal.facts_of(last, chain.links[len(public.links)].at)
    return fold(key_of(source, alert.status, chain.root), chain, alert, extent, projection.lifetime, details)
