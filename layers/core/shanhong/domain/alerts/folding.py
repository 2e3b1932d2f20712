"""From a chain to the warning that everyone sees."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from shanhong.domain.alerts.chains import Chain, Link
from shanhong.domain.alerts.message import Alert
from shanhong.domain.warnings import HazardWarning, Shape, Step

# A warning is one DynamoDB item and one SNS message. Its CAP has the whole text.
_MOST_TEXT = 10_000
_MOST_TITLE = 1_000
_MOST_STEPS = 60

_RESTATED = "标识与先前的消息相同，以后发的为准 / an earlier message had this identifier; the later stands"


@dataclass(frozen=True)
class Extent:
    regions: tuple[str, ...]
    shapes: tuple[Shape, ...] = ()


def fold(
    warning_id: str, chain: Chain, alert: Alert, extent: Extent, lifetime: timedelta, details: dict[str, Any]
) -> HazardWarning:
    """`alert` is the chain's current message."""
    info = alert.lead
    if info is None:
        raise ValueError("an Alert or an Update has an info block")
    starts_at = info.effective or info.onset or chain.current.at
    last = chain.last
    areas = (
        area.description
        for block in alert.in_force
        if block.language == info.language
        for area in block.areas
    )
    return HazardWarning(
        id=warning_id,
        kind=info.kind,
        level=info.level,
        public=alert.public,
        public_since=next(link.at for link in chain.links if link.public) if alert.public else None,
        status=alert.status,
        regions=extent.regions,
        shapes=extent.shapes,
        hazard=_cut(info.event, _MOST_TITLE),
        headline=_cut(info.headline or info.title or info.event or info.description, _MOST_TITLE),
        description=_cut(info.description, _MOST_TEXT),
        instruction=_cut(info.instruction, _MOST_TEXT),
        issuer=_cut("、".join(filter(None, (info.issuer, *info.co_issuers))), _MOST_TITLE),
        area=_cut("、".join(dict.fromkeys(filter(None, areas))), _MOST_TITLE),
        web=info.web if info.web.lower().startswith(("http://", "https://")) and len(info.web) < 2000 else "",
        starts_at=starts_at,
        updated_at=max(link.at for link in chain.links),
        expires_at=alert.ends_at or _assumed_end(chain.current.at, starts_at, lifetime),
        expiry_assumed=alert.ends_at is None,
        closed_at=last.at if last.lifts else None,
        version=len(chain.links),
        details=details,
        history=tuple(_step(link, chain) for link in (chain.links[0], *chain.links[1:][1 - _MOST_STEPS :])),
    )


def _assumed_end(sent: datetime, starts_at: datetime, lifetime: timedelta) -> datetime:
    """A warning for the day after tomorrow must not expire before it starts."""
    return (sent if starts_at < sent + lifetime else starts_at) + lifetime


def _step(link: Link, chain: Chain) -> Step:
    details = {"identifier": link.identifier, "message_id": link.message_id, "digest": link.digest}
    return Step(
        at=link.at,
        level=chain.current.level if link.cancels else link.level,
        headline=link.headline,
        description=link.summary,
        stage=link.type.value,
        public=link.public,
        closed=link.lifts,
        details=details | ({"note": _RESTATED} if chain.restates(link) else {}),
    )


def _cut(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"
