"""Sessions. Only a token's hash is stored, and the user is read afresh on every request."""

import hashlib
import secrets
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from shanhong.domain.errors import NotFoundError
from shanhong.domain.users import Account, Session, User
from shanhong.services.users import accounts
from shanhong.store.collection import Key, StaleError
from shanhong.store.users import ACCOUNTS, ALL, SESSIONS

# A wall screen polls all night; noting every poll would cost a write each time.
_NOTE_ACTIVITY_EVERY = timedelta(minutes=5)


class SignedIn(NamedTuple):
    user: User
    session: Session


def start(user: User, now: datetime, device: str = "") -> tuple[str, Session]:
    token = secrets.token_urlsafe(32)
    session = Session(
        token_sha256=_key(token).partition,
        username=user.username,
        generation=_existing(accounts.stored(user.username)).generation,
        csrf=secrets.token_urlsafe(24),
        started_at=now,
        seen_at=now,
        device=device,
    )
    SESSIONS.put(session)
    return token, session


def resume(token: str, now: datetime) -> SignedIn | None:
    stored = SESSIONS.read(_key(token))
    if stored is None or now >= stored.value.expires_at:
        return None
    session = stored.value
    account = accounts.stored(session.username)
    if account is None or account.disabled or account.generation != session.generation:
        return None
    if now - session.seen_at >= _NOTE_ACTIVITY_EVERY:
        session = replace(session, seen_at=now)
        with suppress(StaleError):  # conditional, so that it cannot bring back a session that just ended
            SESSIONS.replace(session, stored.rev)
    return SignedIn(accounts.user_of(account), session)


def end(token: str) -> None:
    SESSIONS.delete(_key(token))


def end_all(username: str) -> None:
    generation = accounts.new_generation()
    ACCOUNTS.update(Key(ALL, username), lambda account: replace(_existing(account), generation=generation))


def _key(token: str) -> Key:
    return Key(hashlib.sha256(token.encode()).hexdigest())


def _existing(account: Account | None) -> Account:
    if account is None:
        raise NotFoundError("没有这个用户", "no such user")
    return account
