"""Administrative division codes.

Codes of 2, 4, 6, 9, 12 or 15 digits name one hierarchy: province, city, county, township, village,
hamlet. Every function but `normalise` takes and returns the 15-digit form.
"""

from collections.abc import Iterable
from functools import lru_cache

LENGTHS = (2, 4, 6, 9, 12, 15)
NATION = "0" * 15
# No such county exists. The canary reports from it, and nothing national lists or counts what it sends.
CANARY = "909090".ljust(15, "0")


def normalise(code: str) -> str:
    """Pad a code to 15 digits. Raises ValueError if it is not well formed."""
    if len(code) not in LENGTHS or not (code.isascii() and code.isdigit()):
        raise ValueError("a division code has 2, 4, 6, 9, 12 or 15 digits")
    padded = code.ljust(15, "0")
    if padded.startswith("00") and padded != NATION:
        raise ValueError("a division code does not start with 00")
    return padded


@lru_cache(maxsize=65536)
def prefix(code: str) -> str:
    """The digits that a division shares with everything inside it; empty for the nation."""
    used = len(code.rstrip("0"))
    return code[: next(length for length in (0, *LENGTHS) if length >= used)]


def contains(outer: str, inner: str) -> bool:
    return inner.startswith(prefix(outer))


def overlaps(one: str, other: str) -> bool:
    return contains(one, other) or contains(other, one)


def lineage(code: str) -> list[str]:
    """The nation, each division above this one, and the division itself."""
    return list(dict.fromkeys(code[:length].ljust(15, "0") for length in (0, *LENGTHS)))


def ancestors(code: str) -> list[str]:
    return lineage(code)[:-1]


def province_of(code: str) -> str:
    return code[:2].ljust(15, "0")


def county_of(code: str) -> str:
    """The county that holds a division; a city, a province or the nation stands for itself."""
    return code[:6].ljust(15, "0")


def is_county_or_below(code: str) -> bool:
    return len(prefix(code)) >= 6


def child_towards(outer: str, inner: str) -> str | None:
    """The direct subdivision of `outer` that holds `inner`, if `inner` lies strictly inside."""
    if outer == inner or not contains(outer, inner):
        return None
    line = lineage(inner)
    return line[line.index(outer) + 1]


def common_ancestor(codes: Iterable[str]) -> str:
    """The smallest division that holds all the codes; the nation if there are none."""
    lines = [lineage(code) for code in codes]
    shared = [level[0] for level in zip(*lines, strict=False) if len(set(level)) == 1]
    return shared[-1] if shared else NATION
