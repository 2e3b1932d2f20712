"""Issuing our own warnings: draft, approve, update, lift."""

import re
from collections.abc import Iterable
from dataclasses import asdict
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from pydantic import Field, StringConstraints

from shanhong import places
from shanhong.domain.access import Principal, Role
from shanhong.domain.errors import InvalidError
from shanhong.domain.findings import quoted
from shanhong.domain.issuing import Edition, Entry, Hazard, Issuance, Wording
from shanhong.domain.times import iso
from shanhong.domain.users import Right, username_of
from shanhong.domain.warnings import Level
from shanhong.formats import values
from shanhong.services import issuing
from shanhong.web.access import Caller, access_rule, allow
from shanhong.web.params import Now, Paging, Region, one_of, page_json, parsed
from shanhong.web.partner_fields import Audit, Body, Line

router = APIRouter(prefix="/v1/issuances", tags=["Issuing"])

_MOST_REGIONS = 200
_admin = allow(Role.ADMIN)

Prose = Annotated[str, StringConstraints(strip_whitespace=True, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f]*$")]


@access_rule
def _staff(principal: Caller) -> Principal:
    """A draft is the office's own business: its users and admin keys see it, and partners do not."""
    return principal if username_of(principal) else _admin(principal)


Staff = Annotated[Principal, Depends(_staff)]
Drafter = Annotated[Principal, Depends(allow(Role.ADMIN, right=Right.DRAFT))]
Approver = Annotated[Principal, Depends(allow(Role.ADMIN, right=Right.APPROVE))]


class WordingBody(Body):
    level: str = Field(description="blue, yellow, orange or red.")
    regions: list[str] | str = Field(description="Codes, or names of provinces, cities and counties.")
    issuer: Line = Field(min_length=1, description="The office, as the public knows it.")
    description: Prose = Field(min_length=1, max_length=2000)
    instruction: Prose = Field("", max_length=1000)
    headline: Line = Field("", description="By default made of the issuer, the hazard and the level.")
    valid_hours: int = Field(24, ge=1, le=720, description="Counted from the approval.")

    def wording(self, hazard: Hazard, caller: Principal) -> Wording:
        level = parsed("level", self.level, one_of(Level))
        return Wording(
            level=level,
            regions=_regions([self.regions] if isinstance(self.regions, str) else self.regions, caller),
            issuer=self.issuer,
            headline=self.headline or hazard.headline(self.issuer, level),
            description=self.description,
            instruction=self.instruction,
            valid_hours=self.valid_hours,
        )


class NewDraft(WordingBody):
    hazard: Hazard


class Seen(Body):
    version: int = Field(description="The version that you read. If it has changed since, the answer is 409.")


class Redraft(WordingBody, Seen):
    pass


class Approval(Seen):
    note: Prose = Field("", max_length=500)


class Reasoned(Seen):
    note: Prose = Field(min_length=1, max_length=500)


def _regions(given: Iterable[str], caller: Principal) -> tuple[str, ...]:
    words = [word for text in given for word in re.split(r"[\s,，、;；]+", text) if word]
    if len(words) > _MOST_REGIONS:
        raise InvalidError(f"最多 {_MOST_REGIONS} 个行政区", f"at most {_MOST_REGIONS} divisions")
    return tuple(dict.fromkeys(_region(word, caller) for word in words))


def _region(word: str, caller: Principal) -> str:
    """A name must be exact and unique: a near miss would warn the wrong county."""
    if values.plain(word)[:1].isdigit():
        return parsed("regions", word, values.parse_region)
    near = [code for code in places.search(word, 200) if caller.covers(code)]
    exact = [code for code in near if word in (places.name(code), places.full_name(code))]
    if len(exact) == 1:
        return exact[0]
    hint = "、".join(places.full_name(code) for code in (exact or near)[:5])
    raise InvalidError(
        f"无法确定行政区 {quoted(word)}，请填写辖区内的全称或代码" + (f"，如：{hint}" if hint else ""),
        f"{quoted(word)} is not exactly one division of your region; give its full name or its code",
    )


def _entry_json(entry: Entry) -> dict[str, Any]:
    return asdict(entry) | {"at": iso(entry.at), "by": entry.by.name}


def _edition_json(edition: Edition) -> dict[str, Any]:
    return {
        "number": edition.number,
        "purpose": edition.draft.purpose,
        "level": edition.draft.wording.level,
        "authors": [author.name for author in edition.draft.authors],
        "approver": edition.approver.name,
        "sent": iso(edition.sent),
        "message_id": edition.message_id or None,
    }


def _summary_json(issuance: Issuance, now: datetime) -> dict[str, Any]:
    return {
        "id": issuance.id,
        "version": issuance.version,
        "hazard": issuance.hazard,
        "stage": issuance.stage(now),
        "purpose": issuance.draft.purpose if issuance.draft else None,
        "warning_id": issuing.warning_id(issuance),
        **asdict(issuance.wording),
    }


def _issuance_json(issuance: Issuance, now: datetime) -> dict[str, Any]:
    return _summary_json(issuance, now) | {
        "editions": [_edition_json(edition) for edition in issuance.editions],
        "record": [_entry_json(entry) for entry in issuance.record],
    }


def _recorded(issuance: Issuance, action: str, now: datetime, audit: Audit) -> dict[str, Any]:
    audit(action, issuance.region, issuance.id, issuance.wording.headline)
    return _issuance_json(issuance, now)


@router.post("", status_code=201)
def draft_warning(body: NewDraft, caller: Drafter, now: Now, audit: Audit) -> dict[str, Any]:
    """Nothing leaves the office until a second person approves."""
    drafted = issuing.draft(caller, body.hazard, body.wording(body.hazard, caller), now)
    return _recorded(drafted, "起草预警", now, audit)


@router.get("")
def list_issuances(
    _: Staff,
    region: Region,
    paging: Paging,
    now: Now,
    only_open: Annotated[bool, Query(alias="open")] = False,
) -> dict[str, Any]:
    page = issuing.page(region, limit=paging.limit, cursor=paging.cursor, only_open=only_open)
    return page_json(page, lambda issuance: _summary_json(issuance, now))


@router.get("/{issuance_id}")
def get_issuance(issuance_id: str, caller: Staff, now: Now) -> dict[str, Any]:
    return _issuance_json(issuing.get(caller, issuance_id), now)


@router.put("/{issuance_id}/draft")
def write_draft(issuance_id: str, body: Redraft, caller: Drafter, now: Now, audit: Audit) -> dict[str, Any]:
    """Edit the open draft or, once the warning is published, draft an update of it."""
    written = issuing.act(
        caller,
        issuance_id,
        body.version,
        lambda known, by: known.write(body.wording(known.hazard, caller), by, now),
    )
    return _recorded(written, "修改预警稿", now, audit)


@router.post("/{issuance_id}/lift")
def draft_lifting(
    issuance_id: str, body: Reasoned, caller: Drafter, now: Now, audit: Audit
) -> dict[str, Any]:
    """Propose to lift the warning. The note is published with the Cancel, once that is approved."""
    step = issuing.act(
        caller, issuance_id, body.version, lambda known, by: known.propose_lifting(body.note, by, now)
    )
    return _recorded(step, "申请解除预警", now, audit)


@router.post("/{issuance_id}/withdraw")
def withdraw_draft(issuance_id: str, body: Seen, caller: Drafter, now: Now, audit: Audit) -> dict[str, Any]:
    """Drop the open draft. What is already published stands."""
    step = issuing.act(caller, issuance_id, body.version, lambda known, by: known.withdraw(by, now))
    return _recorded(step, "撤回预警稿", now, audit)


@router.post("/{issuance_id}/return")
def return_draft(
    issuance_id: str, body: Reasoned, caller: Approver, now: Now, audit: Audit
) -> dict[str, Any]:
    step = issuing.act(
        caller, issuance_id, body.version, lambda known, by: known.send_back(body.note, by, now)
    )
    return _recorded(step, "退回预警稿", now, audit)


@router.post("/{issuance_id}/approve")
def approve_draft(
    issuance_id: str, body: Approval, caller: Approver, now: Now, audit: Audit
) -> dict[str, Any]:
    """Publishes at once. Whoever wrote or edited the draft gets 403."""
    return _recorded(
        issuing.approve(caller, issuance_id, body.version, body.note, now), "签发预警", now, audit
    )
