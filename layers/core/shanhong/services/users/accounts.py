"""Making and changing users. An administrator manages those of their own region."""

import secrets
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from shanhong import places
from shanhong.domain import regions, users
from shanhong.domain.access import Principal
from shanhong.domain.errors import ConflictError, InvalidError, NotFoundError
from shanhong.domain.users import Account, Right, User, UserRole
from shanhong.services import audit
from shanhong.services.users import passwords, roles
from shanhong.store.collection import Key, Page
from shanhong.store.users import ACCOUNTS, ALL, ATTEMPTS


@dataclass(frozen=True, slots=True, kw_only=True)
class Changes:
    """None leaves a field as it is."""

    name: str | None = None
    role: str | None = None
    region: str | None = None
    extra_rights: frozenset[Right] | None = None
    disabled: bool | None = None
    password: str | None = None


def stored(username: str) -> Account | None:
    return ACCOUNTS.get(Key(ALL, users.fold_username(username)))


def user_of(account: Account) -> User:
    return account.user(roles.get(account.role))


def get(username: str) -> User | None:
    account = stored(username)
    return user_of(account) if account else None


def stored_within(region: str) -> list[Account]:
    return [account for account in ACCOUNTS.query(ALL) if regions.contains(region, account.region)]


def within(region: str) -> list[User]:
    known = {role.id: role for role in roles.concerning(region)}
    return [account.user(known.get(account.role)) for account in stored_within(region)]


def page(region: str, *, limit: int, cursor: str | None = None) -> Page[Account]:
    return ACCOUNTS.page(
        ALL, limit=limit, cursor=cursor, where=lambda each: regions.contains(region, each.region)
    )


def none_yet() -> bool:
    return next(ACCOUNTS.query(ALL, page_size=1), None) is None


def managed(admin: Principal, username: str) -> Account:
    return _manageable(admin, stored(username))


def create(
    admin: Principal,
    *,
    username: str,
    name: str,
    password: str,
    role: str,
    region: str,
    now: datetime,
    extra_rights: Iterable[Right] = (),
    ip: str = "",
) -> Account:
    admin.require_region(region)
    username = users.fold_username(username)
    if not users.is_username(username):
        raise InvalidError(
            "用户名应为 2 至 32 位字母、数字或 . _ -，以字母或数字开头",
            "a username is 2 to 32 letters, digits or . _ -, and starts with a letter or digit",
        )
    users.check_new_password(password, username)
    account = Account(
        username=username,
        name=name,
        role=role,
        region=region,
        password_hash=passwords.hashed(password),
        generation=new_generation(),
        created_at=now,
        extra_rights=frozenset(extra_rights),
    )
    detail = _describe(account, _role_for(account))
    if not ACCOUNTS.create(account):
        raise ConflictError(f"用户名 {username} 已被使用", f"the username {username} is taken")
    ATTEMPTS.delete(Key(username))
    audit.record(admin, "新建用户", region, now, username, detail, ip)
    return account


def change(admin: Principal, username: str, changes: Changes, now: datetime, ip: str = "") -> Account:
    username = users.fold_username(username)
    password_hash = None
    if changes.password is not None:
        users.check_new_password(changes.password, username)
        password_hash = passwords.hashed(changes.password)

    def apply(current: Account | None) -> Account:
        before = _manageable(admin, current)
        after = _changed(before, changes, password_hash)
        admin.require_region(after.region)
        user = after.user(_role_for(after))
        if after.disabled or after.region != before.region or not user.can(Right.ADMINISTER):
            _refuse_self(admin, username)
        return after

    account = ACCOUNTS.update(Key(ALL, username), apply)
    detail = _describe(account, _role_for(account))
    if password_hash:
        ATTEMPTS.delete(Key(username))
        detail += "；已重设密码"
    audit.record(admin, "修改用户", account.region, now, username, detail, ip)
    return account


def unlock(admin: Principal, username: str, now: datetime, ip: str = "") -> None:
    account = managed(admin, username)
    ATTEMPTS.delete(Key(account.username))
    audit.record(admin, "解除锁定", account.region, now, account.username, ip=ip)


def delete(admin: Principal, username: str, now: datetime, ip: str = "") -> None:
    account = managed(admin, username)
    _refuse_self(admin, account.username)
    ACCOUNTS.delete(Key(ALL, account.username))
    audit.record(admin, "删除用户", account.region, now, account.username, account.name, ip)


def new_generation() -> str:
    return secrets.token_hex(8)


def _changed(account: Account, changes: Changes, password_hash: str | None) -> Account:
    return replace(
        account,
        name=changes.name or account.name,
        role=changes.role or account.role,
        region=changes.region or account.region,
        extra_rights=account.extra_rights if changes.extra_rights is None else changes.extra_rights,
        disabled=account.disabled if changes.disabled is None else changes.disabled,
        password_hash=password_hash or account.password_hash,
        generation=new_generation() if password_hash or changes.disabled else account.generation,
    )


def _manageable(admin: Principal, account: Account | None) -> Account:
    if account is None:
        raise NotFoundError("没有这个用户", "no such user")
    admin.require_region(account.region)
    return account


def _refuse_self(admin: Principal, username: str) -> None:
    if admin.username == username:
        raise ConflictError(
            "不能停用、删除自己，也不能改动自己的辖区或管理权限；请由另一位管理员操作",
            "you cannot disable, delete, move or demote yourself; ask another administrator",
        )


def _role_for(account: Account) -> UserRole:
    role = roles.get(account.role)
    if role is None or not regions.contains(role.region, account.region):
        usable = (
            r.id for r in roles.concerning(account.region) if regions.contains(r.region, account.region)
        )
        choices = ", ".join(usable)
        raise InvalidError(f"该辖区没有此角色，可选：{choices}", f"no such role here; choose from: {choices}")
    return role


def _describe(account: Account, role: UserRole) -> str:
    parts = [account.name, role.name, places.name(account.region) or account.region]
    if account.extra_rights:
        parts.append(f"另加：{roles.describe(account.extra_rights)}")
    return "；".join([*parts, "已停用"] if account.disabled else parts)
