"""API keys."""

from typing import Annotated, Any

from fastapi import APIRouter, Request
from pydantic import BaseModel, Field, StringConstraints

from shanhong.domain.access import ApiKey, Role
from shanhong.domain.times import iso
from shanhong.formats.values import parse_region
from shanhong.formats.warning_json import optional_iso
from shanhong.services import audit, keys
from shanhong.services.partners import subscriptions
from shanhong.web.access import Admin
from shanhong.web.params import Now, Paging, Region, page_json, parsed
from shanhong.web.shell.cookies import client_ip

router = APIRouter(prefix="/v1/keys", tags=["Keys"])


class NewKey(BaseModel, coerce_numbers_to_str=True):
    name: Annotated[
        str,
        StringConstraints(strip_whitespace=True, min_length=1, max_length=64, pattern=r"^[^\x00-\x1f\x7f]+$"),
        Field(description="The source. A new key with the same name carries on its chains."),
    ]
    role: Role
    region: Annotated[str, Field(description="A division code; 000000 is everywhere.", examples=["430923"])]


def _key_json(key: ApiKey) -> dict[str, Any]:
    return {
        "id": key.id,
        "name": key.name,
        "role": key.role,
        "region": key.region,
        "created_at": iso(key.created_at),
        "created_by": key.created_by,
        "revoked_at": optional_iso(key.revoked_at),
    }


@router.post("", status_code=201)
def create_key(wanted: NewKey, admin: Admin, now: Now, request: Request) -> dict[str, Any]:
    """Make a key inside your own region. The `token` is shown this once."""
    key, token = keys.create(
        wanted.name, wanted.role, parsed("region", wanted.region, parse_region), admin, now
    )
    audit.record(admin, "新建密钥", key.region, now, key.name, key.role, client_ip(request))
    return _key_json(key) | {"token": token}


@router.get("")
def list_keys(_: Admin, region: Region, paging: Paging) -> dict[str, Any]:
    return page_json(keys.page(region, limit=paging.limit, cursor=paging.cursor), _key_json)


@router.delete("/{key_id}", status_code=204)
def revoke_key(key_id: str, admin: Admin, now: Now, request: Request) -> None:
    """Takes effect within 10 seconds, and ends the key's subscriptions."""
    key = keys.revoke(key_id, admin, now)
    subscriptions.end_for_key(key.id, now)
    audit.record(admin, "吊销密钥", key.region, now, key.name, key.role, client_ip(request))
