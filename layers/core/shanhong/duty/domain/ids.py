"""Identifiers made from content, so that two hubs give the same thing the same id."""

from hashlib import sha256


def digest(*parts: object) -> str:
    return sha256("\x1f".join(map(str, parts)).encode()).hexdigest()[:16]
