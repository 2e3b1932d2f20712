"""Drafting, approving and publishing our own warnings.

An approved edition goes through the message log as CAP, like any agency's alert. So it is archived,
chained, announced and replayed by the same code, and there is no second way to make a warning.
"""

import logging
import secrets
from collections.abc import Callable
from datetime import datetime

from shanhong.domain.access import Principal, Role
from shanhong.domain.alerts.chains import key_of
from shanhong.domain.errors import ConflictError, NotFoundError
from shanhong.domain.issuing import Edition, Hazard, Issuance, Person, Wording
from shanhong.domain.messages import Outcome, Receipt, Submission
from shanhong.domain.times import in_beijing
from shanhong.domain.users import username_of
from shanhong.domain.warnings import Status
from shanhong.formats import issued
from shanhong.formats.alerts.cap_writer import write_cap
from shanhong.services import ingest
from shanhong.store.collection import Key, Page
from shanhong.store.issuing import ISSUANCES, OPEN

# The source in the message log. No key can have a name that starts with @, so none can alter these chains.
SOURCE = "@issuing"

Step = Callable[[Issuance, Person], Issuance]

_log = logging.getLogger(__name__)


def draft(caller: Principal, hazard: Hazard, wording: Wording, now: datetime) -> Issuance:
    blank = Issuance(f"{in_beijing(now):%Y%m%d}-{secrets.token_hex(5)}", hazard)
    drafted = blank.write(wording, person(caller), now)
    caller.require_region(drafted.region)
    ISSUANCES.replace(drafted, None)
    return drafted


def get(caller: Principal, issuance_id: str) -> Issuance:
    return _visible(caller, ISSUANCES.get(Key(issuance_id)))


def page(region: str, *, limit: int, cursor: str | None = None, only_open: bool = False) -> Page[Issuance]:
    """Last changed first. The open ones have a draft, or an edition still to publish."""
    return ISSUANCES.timeline(region, limit=limit, cursor=cursor, label=OPEN.__eq__ if only_open else None)


def act(caller: Principal, issuance_id: str, version: int, step: Step) -> Issuance:
    """Take a step on the version that the caller read."""

    def change(known: Issuance | None) -> Issuance:
        issuance = _visible(caller, known)
        issuance.require_version(version)
        changed = step(issuance, person(caller))
        caller.require_region(changed.region)
        return changed

    return ISSUANCES.update(Key(issuance_id), change)


def approve(caller: Principal, issuance_id: str, version: int, note: str, now: datetime) -> Issuance:
    approved = act(caller, issuance_id, version, lambda issuance, by: issuance.approve(note, by, now))
    try:
        result = _publish(approved, now)
    except Exception:
        # The approval stands, and must not be reported as failed: the schedule publishes it.
        _log.exception("An approved warning is not yet published", extra={"issuance": issuance_id})
        return approved
    if result.draft:
        raise ConflictError(
            f"未能发布，已退回：{result.record[-1].note}", "not published; the draft was returned"
        )
    return result


def publish_overdue(now: datetime) -> None:
    for issuance in ISSUANCES.due(now):
        _publish(issuance, now)


def warning_id(issuance: Issuance) -> str | None:
    if not (issuance.editions and issuance.editions[0].message_id):
        return None
    return key_of(SOURCE, Status.ACTUAL, (issued.SENDER, issued.identifier(issuance, 1)))


def _publish(issuance: Issuance, now: datetime) -> Issuance:
    edition = issuance.editions[-1]
    receipt = _submit(issuance, edition, now)

    def noted(known: Issuance | None) -> Issuance:
        if known is None or known.unsent != edition:  # The request and the schedule both got here.
            return known or issuance
        if receipt.status is Outcome.REJECTED:
            return known.refused("; ".join(finding.message for finding in receipt.findings), now)
        return known.published(receipt.id, now)

    return ISSUANCES.update(Key(issuance.id), noted)


def _submit(issuance: Issuance, edition: Edition, now: datetime) -> Receipt:
    """The same edition always gives the same bytes, so submitting it twice publishes it once."""
    office = Principal(SOURCE, SOURCE, Role.AGENCY, issuance.region)
    return ingest.submit(Submission("alerts", write_cap(issued.alert(issuance, edition)), office, now))


def _visible(caller: Principal, issuance: Issuance | None) -> Issuance:
    if issuance is None:
        raise NotFoundError("没有这份预警稿", "no such issuance")
    caller.require_region(issuance.region)
    return issuance


def person(caller: Principal) -> Person:
    """Two keys of one source are one person."""
    return Person(caller.id if username_of(caller) else f"source:{caller.name}", caller.name)
