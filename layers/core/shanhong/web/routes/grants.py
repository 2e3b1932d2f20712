"""Sharing warnings and readings with a neighbouring county."""

from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends
from pydantic import Field

from shanhong.domain.access import Principal, Role
from shanhong.domain.subscriptions import Grant
from shanhong.domain.times import iso
from shanhong.formats.values import parse_region
from shanhong.services.partners import sharing
from shanhong.web.access import allow
from shanhong.web.params import Now, Paging, Region, page_json, parsed
from shanhong.web.partner_fields import Audit, Body, Line

router = APIRouter(prefix="/v1/grants", tags=["Grants"])

Grantor = Annotated[Principal, Depends(allow(Role.COUNTY))]


class NewGrant(Body):
    region: str = Field(description="Whose warnings and readings are shared.", examples=["430923"])
    to: str = Field(description="Keys and users of exactly this region may read them.", examples=["430922"])
    note: Line = ""


def _grant_json(grant: Grant) -> dict[str, Any]:
    return {
        "id": grant.id,
        "region": grant.region,
        "to": grant.to,
        "note": grant.note,
        "granted_by": grant.granted_by,
        "granted_at": iso(grant.granted_at),
    }


@router.post("", status_code=201)
def create_grant(body: NewGrant, caller: Grantor, now: Now, audit: Audit) -> dict[str, Any]:
    """By the sharing county's own key, or by an admin above it."""
    region, to = parsed("region", body.region, parse_region), parsed("to", body.to, parse_region)
    grant = sharing.grant(caller, region, to, body.note, now)
    audit("授权共享", grant.region, grant.to, grant.note)
    return _grant_json(grant)


@router.get("")
def list_grants(
    region: Region, paging: Paging, side: Literal["given", "received"] = "given"
) -> dict[str, Any]:
    """What is shared from inside the region, or with it."""
    listing = sharing.given if side == "given" else sharing.received
    return page_json(listing(region, limit=paging.limit, cursor=paging.cursor), _grant_json)


@router.delete("/{grant_id}", status_code=204)
def withdraw_grant(grant_id: str, caller: Grantor, now: Now, audit: Audit) -> None:
    """Also ends the subscriptions that rested on it."""
    grant = sharing.withdraw(caller, grant_id, now)
    audit("取消共享", grant.region, grant.to)
