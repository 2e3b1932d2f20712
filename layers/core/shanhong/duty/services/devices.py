"""Binding an account to one phone or terminal, and keeping others out (8.7.3)."""

from collections.abc import Iterable
from datetime import datetime

from shanhong.domain.errors import ConflictError, ForbiddenError, InvalidError, NotFoundError
from shanhong.domain.users import Right, User
from shanhong.duty.domain.callers import Caller
from shanhong.duty.domain.devices import Binding, hashed
from shanhong.duty.services import trail
from shanhong.duty.store.collections import BINDINGS
from shanhong.services import audit
from shanhong.services.users import accounts, sessions
from shanhong.store.collection import Key


def binding_of(username: str) -> Binding | None:
    return bindings_of([username]).get(username)


def bindings_of(usernames: Iterable[str]) -> dict[str, Binding]:
    """Less those left by a deleted account, which would give its phone a hold on a namesake."""
    return {
        binding.username: binding
        for binding in BINDINGS.get_many(map(Key, usernames)).values()
        if (account := accounts.stored(binding.username)) and account.created_at <= binding.bound_at
    }


def admit(username: str, device: str) -> None:
    if (binding := binding_of(username)) and not binding.admits(device):
        raise ForbiddenError(
            "该账号已绑定其他设备；更换设备请联系管理员解除绑定",
            "this account is bound to another device: send its DeviceId, or have an admin unbind it",
        )


def admit_at_sign_in(user: User, device: str, now: datetime, ip: str) -> None:
    """The right password from the wrong device is what an administrator most wants to find in the log."""
    try:
        admit(user.username, device)
    except ForbiddenError:
        audit.record(user, "登录失败", user.region, now, detail="不是绑定的设备", ip=ip)
        raise


def bind(caller: Caller, username: str, device: str, label: str) -> None:
    """Users bind their own account. An admin binds any in their region, and may replace a binding."""
    if username != caller.username:
        username = _administered(caller, username)
    if not 8 <= len(device.strip()) <= 100:
        raise InvalidError("设备码应为 8 到 100 个字符", "a device code has 8 to 100 characters")
    binding = Binding(username, hashed(device), label.strip()[:50] or "未命名设备", caller.now, caller.name)
    if caller.can(Right.ADMINISTER):
        _sign_out(caller, username)
        BINDINGS.put(binding)
    else:
        BINDINGS.update(Key(username), lambda _: _unless_bound(binding))
    trail.record(caller, "绑定设备", username, binding.label)


def _unless_bound(binding: Binding) -> Binding:
    if binding_of(binding.username):
        raise ConflictError("该账号已绑定设备", "the account is already bound")
    return binding


def unbind(caller: Caller, username: str, device: str = "") -> None:
    """From the bound device itself, or by an admin: a password alone must not be enough."""
    if username == caller.username and device:
        admit(username, device)
    else:
        username = _administered(caller, username)
        _sign_out(caller, username)
    BINDINGS.delete(Key(username))
    trail.record(caller, "解除设备绑定", username)


def _sign_out(admin: Caller, username: str) -> None:
    """The phone that loses its binding may be a lost phone, and its session would last for days."""
    if username != admin.username and binding_of(username):
        sessions.end_all(username)


def _administered(caller: Caller, username: str) -> str:
    caller.require(Right.ADMINISTER)
    user = accounts.get(username)
    if user is None:
        raise NotFoundError("没有这个用户", "no such user")
    caller.require_region(user.region)
    return user.username
