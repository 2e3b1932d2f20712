"""Roles: the four that are built in, and those that an office defines for itself."""

import secrets
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.errors import ConflictError, NotFoundError
from shanhong.domain.users import BUILT_IN_ROLES, Right, UserRole
from shanhong.services import audit
from shanhong.store.collection import Key
from shanhong.store.users import ACCOUNTS, ALL, ROLES


def get(role_id: str) -> UserRole | None:
    return BUILT_IN_ROLES.get(role_id) or ROLES.get(Key(ALL, role_id))


def concerning(region: str) -> list[UserRole]:
    """The roles that some user of this region could hold."""
    own = (role for role in ROLES.query(ALL) if regions.overlaps(region, role.region))
    return [*BUILT_IN_ROLES.values(), *sorted(own, key=lambda role: (role.region, role.name))]


def describe(rights: Iterable[Right]) -> str:
    held = set(rights)
    return "、".join(right.chinese for right in Right if right in held) or "仅查阅"


def create(admin: Principal, name: str, rights: Iterable[Right], now: datetime, ip: str = "") -> UserRole:
    role = UserRole(secrets.token_hex(6), name, frozenset(rights), admin.region)
    return _save(admin, role, "新建角色", now, ip)


def change(
    admin: Principal, role_id: str, name: str, rights: Iterable[Right], now: datetime, ip: str = ""
) -> UserRole:
    role = replace(_editable(admin, role_id), name=name, rights=frozenset(rights))
    own = ACCOUNTS.get(Key(ALL, admin.username))
    if own and own.role == role.id and not own.user(role).can(Right.ADMINISTER):
        raise ConflictError(
            "这是您自己的角色，不能去掉其中的系统管理权限；请由另一位管理员操作",
            "this is your own role, and you cannot demote yourself; ask another administrator",
        )
    return _save(admin, role, "修改角色", now, ip)


def delete(admin: Principal, role_id: str, now: datetime, ip: str = "") -> None:
    role = _editable(admin, role_id)
    if holders := sum(account.role == role_id for account in ACCOUNTS.query(ALL)):
        raise ConflictError(
            f"还有 {holders} 个用户使用该角色，请先为他们更换角色",
            f"{holders} user(s) still hold this role; give them another first",
        )
    ROLES.delete(Key(ALL, role_id))
    audit.record(admin, "删除角色", role.region, now, role.name, ip=ip)


def _save(admin: Principal, role: UserRole, action: str, now: datetime, ip: str) -> UserRole:
    if any(other.name == role.name and other.id != role.id for other in concerning(role.region)):
        raise ConflictError(f"角色“{role.name}”已存在", f"a role named {role.name} exists")
    ROLES.put(role)
    audit.record(admin, action, role.region, now, role.name, describe(role.rights), ip)
    return role


def _editable(admin: Principal, role_id: str) -> UserRole:
    role = get(role_id)
    if role is None:
        raise NotFoundError("没有这个角色", "no such role")
    if role.built_in:
        raise ConflictError("内置角色不能修改，请新建一个角色", "a built-in role is fixed; make a new one")
    admin.require_region(role.region)
    return role
