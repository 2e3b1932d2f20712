"""Names for divisions of every tier."""

from collections.abc import Iterable

from shanhong import places
from shanhong.domain import regions

_TIERS = {9: ("乡镇", 6), 12: ("村", 9), 15: ("组", 12)}


def known(code: str) -> str | None:
    return places.name(code)


def name(code: str) -> str:
    """A division that no table names is shown by its tier and digits, such as 村201."""
    digits = regions.prefix(code)
    tier, start = _TIERS.get(len(digits), ("政区", 0))
    return known(code) or f"{tier}{digits[start:]}"


def joined(codes: Iterable[str]) -> str:
    return "".join(map(name, codes))


def children(code: str) -> list[str]:
    return list(places.children(code))
