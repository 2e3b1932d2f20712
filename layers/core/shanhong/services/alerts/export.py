"""Any public warning, a county's included, in any of the three dialects."""

import time
import zlib
from dataclasses import replace
from functools import lru_cache

from shanhong import places, settings
from shanhong.domain.advice import advice
from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.disclosure import for_the_public
from shanhong.domain.alerts.issues import Issue, issues_of
from shanhong.domain.alerts.message import Alert, Area, Dialect, Info, MessageType, Pair, Reference
from shanhong.domain.alerts.withdrawal import as_the_public_knows
from shanhong.domain.errors import NotFoundError
from shanhong.domain.warnings import HazardWarning, Level
from shanhong.formats.alerts import names
from shanhong.formats.alerts.building import Rendition, with_wording
from shanhong.formats.alerts.cap_writer import token, write_cap
from shanhong.formats.alerts.qxt_writer import write_qxt
from shanhong.formats.alerts.szdb_writer import write_szdb
from shanhong.services import listings
from shanhong.store import alerts as store
from shanhong.store import aws

_KEY_CACHE_SECONDS = 300
_SUPERSEDED = "已由新的预警取代，并非解除 / superseded by a later warning; this is not an all-clear"
_WITHDRAWN = "已撤回公开发布，并非解除 / withdrawn from publication; this is not an all-clear"


def public_warning(warning_id: str, *, or_withdrawn: bool = False) -> HazardWarning:
    """One answer for a warning that is internal and for one that does not exist."""
    warning = listings.get(warning_id)
    if warning and (warning.public or or_withdrawn) and (known := as_the_public_knows(warning)):
        return known
    raise NotFoundError("没有这条公开预警", "there is no such public warning")


def cap_sender() -> str:
    return token(settings.current().cap_sender)


def as_cap(warning: HazardWarning, site: str) -> Rendition:
    """Unsigned. Its references name every earlier version, for a poller that missed some."""
    *earlier, issue = issues_of(warning)
    alert, sender = _worded(warning, issue, site), cap_sender()
    marks = [Pair("shanhong:expiry_assumed", "true")] if warning.expiry_assumed else []
    if warning.details.get("digest") and issue.step.public:
        marks.append(Pair("shanhong:original", f"{token(alert.sender)},{token(alert.identifier)}"))
    published = replace(
        alert,
        identifier=issue.identifier,
        sender=sender,
        sent=issue.step.at,
        type=issue.type,
        note=_WITHDRAWN if issue.withdrawn else alert.note,
        references=tuple(Reference(sender, each.identifier, each.step.at) for each in earlier),
        incidents=warning.id,
        codes=(),  # They claim a national profile, whose rules the hub's copy does not promise.
        infos=tuple(_marked(info, marks) for info in alert.infos),
    )
    return Rendition(f"{warning.id}.xml", write_cap(published))


def _marked(info: Info, marks: list[Pair]) -> Info:
    others = (pair for pair in info.parameters if not pair.name.startswith("shanhong:"))
    return replace(info, parameters=(*others, *marks))


def as_qxt(warning: HazardWarning, site: str) -> Rendition:
    alert, earlier = _with_earlier(warning, site)
    return write_qxt(alert if earlier or alert.dialect is Dialect.QXT_342 else _as_first(alert), earlier)


def as_szdb(warning: HazardWarning, site: str) -> Rendition:
    alert, earlier = _with_earlier(warning, site)
    citable = any(names.SZDB_IDENTIFIER.fullmatch(cited.identifier) for cited in alert.references)
    return write_szdb(alert if earlier or citable else _as_first(alert), earlier)


def _as_first(alert: Alert) -> Alert:
    """An Update of a message that the hub never had, and that this dialect cannot name, is news."""
    return replace(alert, type=MessageType.ALERT, references=())


def _with_earlier(warning: HazardWarning, site: str) -> tuple[Alert, list[Alert]]:
    """The Chinese dialects cite the first message or the previous one, so only those are read."""
    *earlier, issue = issues_of(warning)
    cited = earlier if len(earlier) <= 2 else [earlier[0], earlier[-1]]
    return _worded(warning, issue, site), [_said(warning, each, site) for each in cited]


def _worded(warning: HazardWarning, issue: Issue, site: str) -> Alert:
    alert = _said(warning, issue, site)
    if not alert.infos:
        current = store.kept(warning.details["digest"])
        alert = with_wording(alert, [for_the_public(current)])
    infos = (
        replace(
            info,
            expires=info.expires if info.ends_at else warning.expires_at,
            issuer=info.issuer or warning.issuer,
        )
        for info in alert.infos
    )
    return replace(alert, infos=tuple(infos))


def _said(warning: HazardWarning, issue: Issue, site: str) -> Alert:
    """One version as a message that anyone may read."""
    digest = issue.step.details.get("digest")
    if digest is None:
        return for_the_public(_from_county(warning, issue, site))
    if not issue.step.public:  # An internal Cancel: the end is public, its wording is not.
        return Alert(issue.identifier, cap_sender(), issue.step.at, MessageType.CANCEL)
    alert = store.kept(digest)
    if issue.withdrawn:
        infos = (replace(info, headline=issue.prefix + info.headline, resources=()) for info in alert.infos)
        alert = replace(alert, infos=tuple(infos))
    if alert.resources and digest == warning.details["digest"]:
        alert = _with_links(alert, digest, f"{site}/feeds/attachments/{warning.id}")
    return for_the_public(alert)


def _with_links(alert: Alert, digest: str, folder: str) -> Alert:
    """Point at the hub's copy of each file that it holds."""
    named = enumerate(zip(alert.resources, names.attachment_names(alert), strict=True), 1)
    held = {
        resource: replace(resource, uri=f"{folder}/{name}", size=size)
        for number, (resource, name) in named
        if (size := store.attachment_size(digest, number)) is not None
    }
    return alert.with_resources(lambda resource: held.get(resource, resource))


def _from_county(warning: HazardWarning, issue: Issue, site: str) -> Alert:
    step, region = issue.step, warning.regions[0]
    level = warning.level if step.level is Level.UNKNOWN else step.level
    grade = step.grade or warning.grade
    response = {Level.RED: ("Evacuate",), Level.ORANGE: ("Prepare",)}.get(level, ("Monitor",))
    info = Info(
        event="山洪灾害",
        level=level,
        kind=warning.kind,
        headline=issue.prefix + step.headline,
        description=_SUPERSEDED if issue.superseded else step.description or step.headline,
        instruction="" if step.closed else "\n".join(advice(warning.kind, warning.hazard, level)),
        event_codes=(Pair(hazards.NATIONAL_SCHEME, "11A51"),),
        responses=() if issue.superseded else ("AllClear",) if step.closed else response,
        urgency="Past" if step.closed else "Immediate" if level is Level.RED else "Expected",
        effective=warning.starts_at,
        expires=warning.expires_at,
        issuer=warning.issuer or f"{places.full_name(warning.home)}山洪灾害监测预警平台",
        web=f"{site}/warnings/{warning.id}",
        parameters=(Pair("预警等级", grade),) if grade else (),
        areas=(Area(warning.area or places.full_name(region), warning.regions, warning.shapes),),
    )
    # Villages are warned together, in one second, and SZDB/Z 128 tells messages apart by sender and
    # second alone. So the unit and spare digits of the sender's code stand for the warning.
    code = f"{region[:6]}332{zlib.crc32(warning.id.encode()) % 100_000:05}"
    note = _SUPERSEDED if issue.superseded else ""
    return Alert(
        issue.identifier, code, step.at, issue.type, dialect=Dialect.SZDB_128, note=note, infos=(info,)
    )


def signed_if_configured(document: bytes) -> bytes:
    if not (secret := settings.current().cap_signing_secret):
        return document
    from shanhong.formats.alerts.signatures import signed

    return signed(document, _signing_pem(secret, int(time.monotonic() // _KEY_CACHE_SECONDS)))


@lru_cache(maxsize=1)
def _signing_pem(secret: str, _period: int) -> str:
    """Read again every few minutes, so that a changed key takes effect with no deployment."""
    return str(aws.client("secretsmanager").get_secret_value(SecretId=secret)["SecretString"])
