"""Password hashes: argon2id."""

import secrets
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerifyMismatchError

# OWASP's minimum for argon2id. One lane, because a Lambda of this size has one core at most.
_HASHER = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)


def _as_bytes(password: str) -> bytes:
    # The same keys give full-width or ASCII signs, as the input method happens to be set.
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


def hashed(password: str) -> str:
    return _HASHER.hash(_as_bytes(password))


@cache
def _decoy() -> str:
    return hashed(secrets.token_urlsafe())


def matches(password_hash: str | None, password: str) -> bool:
    """With no hash it takes as long to say no, so the time taken does not tell who has an account."""
    try:
        return _HASHER.verify(password_hash or _decoy(), _as_bytes(password))
    except VerifyMismatchError:
        return False
