"""Make, check and revoke API keys."""

import hashlib
import hmac
import re
import secrets
import time
from dataclasses import replace
from datetime import datetime

from shanhong import settings
from shanhong.domain import regions
from shanhong.domain.access import ApiKey, Principal, Role, SourceName
from shanhong.domain.errors import InvalidError, NotFoundError, UnauthenticatedError
from shanhong.store.collection import Key, Page
from shanhong.store.keys import KEYS, SOURCE_NAMES

FIRST_ADMIN = Principal("first-admin", "admin", Role.ADMIN, regions.NATION)

# How long a process believes a key that it has checked, and so how long a revoked one may still send.
TRUSTED_SECONDS = 10

_TOKEN = re.compile(r"sh_([0-9a-f]{16})_[\w-]{43}", re.ASCII)
_checked: dict[str, tuple[float, Principal]] = {}


def create(name: str, role: Role, region: str, by: Principal, now: datetime) -> tuple[ApiKey, str]:
    """Return the key and its token. A token is 256 random bits, so a plain hash of it is safe to keep."""
    by.require_region(region)
    if name.startswith("@"):
        raise InvalidError("以 @ 开头的名称由系统保留", "names that start with @ are the hub's own sources")
    unclaimed = SourceName(name, regions.NATION if name == FIRST_ADMIN.name else region, regions.NATION)
    SOURCE_NAMES.update(Key(name), lambda source: (source or unclaimed).claimed(region, by))
    key_id = secrets.token_hex(8)
    token = f"sh_{key_id}_{secrets.token_urlsafe(32)}"
    key = ApiKey(key_id, name, role, region, _digest(token), now, by.name)
    KEYS.put(key)
    return key, token


def revoke(key_id: str, by: Principal, now: datetime) -> ApiKey:
    def revoked(key: ApiKey | None) -> ApiKey:
        if key is None:
            raise NotFoundError("没有这个密钥", "no such key")
        by.require_region(key.region)
        return replace(key, revoked_at=key.revoked_at or now)

    key = KEYS.update(Key(key_id), revoked)
    _checked.pop(key.token_sha256, None)
    return key


def page(region: str, *, limit: int, cursor: str | None = None) -> Page[ApiKey]:
    return KEYS.timeline(region, limit=limit, cursor=cursor)


def authenticate(authorization: str | None) -> Principal:
    """Check an Authorization header."""
    scheme, _, token = (authorization or "").strip().partition(" ")
    if scheme.lower() != "bearer" or not (token := token.strip()):
        raise UnauthenticatedError(
            "缺少密钥；请加上请求头 Authorization: Bearer <密钥>",
            "no key; send the header Authorization: Bearer <token>",
        )
    digest = _digest(token)
    if hmac.compare_digest(digest, settings.current().admin_token_sha256):
        return FIRST_ADMIN
    if (known := _checked.get(digest)) and time.monotonic() - known[0] < TRUSTED_SECONDS:
        return known[1]
    key = KEYS.get(Key(match[1])) if (match := _TOKEN.fullmatch(token)) else None
    if key is None or key.revoked_at or not hmac.compare_digest(digest, key.token_sha256):
        raise UnauthenticatedError(
            "密钥无效或已吊销；请向管理员申请", "unknown or revoked key; ask an admin for one"
        )
    _checked[digest] = time.monotonic(), key.principal
    return key.principal


def check_store() -> None:
    """Raises if keys cannot be read, without which the hub can take nothing."""
    KEYS.get(Key(FIRST_ADMIN.id))


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
