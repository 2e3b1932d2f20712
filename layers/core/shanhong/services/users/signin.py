"""Checking a password, with lock-out."""

import math
import time
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from shanhong.domain import users
from shanhong.domain.errors import InvalidError, UnauthenticatedError
from shanhong.domain.users import Account, Attempts, User
from shanhong.services import audit
from shanhong.services.users import accounts, passwords, sessions
from shanhong.services.users.sessions import SignedIn
from shanhong.store.collection import Key
from shanhong.store.users import ACCOUNTS, ALL, ATTEMPTS

_BEING_JUDGED = timedelta(seconds=2)


def check_password(username: str, password: str, now: datetime, ip: str = "") -> User:
    """Raises `UnauthenticatedError`, in the same words whether or not the user exists."""
    username = users.fold_username(username)
    if not users.is_username(username) or len(password) > users.MAX_PASSWORD:
        raise _wrong()
    attempts = _counted(username, now)
    account = accounts.stored(username)
    if not passwords.matches(account.password_hash if account else None, password) or account is None:
        if account:
            detail = "连续失败，账号已锁定" if attempts.locked(now) else f"第 {attempts.count} 次"
            audit.record(accounts.user_of(account), "登录失败", account.region, now, detail=detail, ip=ip)
        raise _wrong()
    ATTEMPTS.delete(Key(username))
    if account.disabled:
        raise UnauthenticatedError("账号已停用，请联系系统管理员", "the account is disabled")
    return accounts.user_of(account)


def sign_in(
    username: str, password: str, now: datetime, ip: str = "", device: str = ""
) -> tuple[str, SignedIn]:
    """A new session's token, and who it belongs to."""
    user = check_password(username, password, now, ip)
    token, session = sessions.start(user, now, device)
    audit.record(user, "登录", user.region, now, ip=ip)
    return token, SignedIn(user, session)


def change_password(user: User, current: str, new: str, now: datetime, ip: str = "") -> None:
    """Ends every session of the user, the caller's too."""
    users.check_new_password(new, user.username)
    try:
        check_password(user.username, current, now, ip)
    except UnauthenticatedError as refusal:
        # The session is still good: a 401 would send the page to sign-in.
        raise InvalidError(refusal.chinese, refusal.english) from None
    password_hash = passwords.hashed(new)

    def apply(account: Account | None) -> Account:
        if account is None:
            raise _wrong()
        return replace(account, password_hash=password_hash, generation=accounts.new_generation())

    ACCOUNTS.update(Key(ALL, user.username), apply)
    audit.record(user, "修改密码", user.region, now, ip=ip)


def locked(usernames: Iterable[str], now: datetime) -> set[str]:
    found = ATTEMPTS.get_many(Key(username) for username in usernames)
    return {attempts.username for attempts in found.values() if attempts.locked(now)}


def _counted(username: str, now: datetime) -> Attempts:
    """A try is counted before it is judged, so guesses sent all at once get no more than one by one.

    A SOAP terminal sends its password with every call, and may make many at once. So a lock only moments
    old is waited on: the tries that made it may still prove right, and lift it.
    """
    give_up = time.monotonic() + _BEING_JUDGED.total_seconds()
    while True:
        try:
            return ATTEMPTS.update(Key(username), lambda earlier: _count(username, earlier, now))
        except UnauthenticatedError:
            held = ATTEMPTS.get(Key(username))
            if time.monotonic() > give_up or (held and now - held.last_at > _BEING_JUDGED):
                raise
        time.sleep(0.2)


def _count(username: str, earlier: Attempts | None, now: datetime) -> Attempts:
    if earlier is None:
        return Attempts(username, 1, now)
    if earlier.locked(now):
        minutes = math.ceil((earlier.lapses_at - now).total_seconds() / 60)
        raise UnauthenticatedError(
            f"连续输错 {users.MAX_ATTEMPTS} 次，账号已锁定。请 {minutes} 分钟后再试，或请系统管理员解锁",
            f"locked after {users.MAX_ATTEMPTS} failures; wait {minutes} min or ask an administrator",
        )
    return earlier.one_more(now)


def _wrong() -> UnauthenticatedError:
    return UnauthenticatedError("用户名或密码不正确", "wrong username or password")
