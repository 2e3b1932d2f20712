"""Pages and their opaque cursors."""

import base64
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Generic, TypeVar

from shanhong.domain.errors import InvalidError

T = TypeVar("T")


@dataclass(frozen=True, slots=True)
class Page(Generic[T]):
    items: list[T]
    next: str | None = None


def to_cursor(position: str) -> str:
    return base64.urlsafe_b64encode(b"1" + position.encode()).decode().rstrip("=")


def from_cursor(cursor: str) -> str:
    try:
        raw = base64.urlsafe_b64decode(cursor + "==")
        if raw[:1] == b"1" and 1 < len(raw) <= 1000:
            return raw[1:].decode()
    except ValueError:
        pass
    raise InvalidError("cursor 无效；请使用上一页的 next", "bad cursor; pass the `next` of the page before")


def take(positioned: Iterable[tuple[str, T]], limit: int) -> Page[T]:
    """The first `limit` of (position, value) pairs, with a cursor only if more follow."""
    taken = list(islice(positioned, limit + 1))
    more = len(taken) > limit
    return Page([value for _, value in taken[:limit]], to_cursor(taken[limit - 1][0]) if more else None)
