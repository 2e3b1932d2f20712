"""How writes are spread, so that no partition key takes every county's."""

import zlib

from shanhong.domain import regions

_KNOWN = (
    "00 11 12 13 14 15 21 22 23 31 32 33 34 35 36 37 41 42 43 44 45 46 50 51 52 53 54 61 62 63 64 65 71 81 82"
)
_OTHER = "99"

PROVINCES = (*_KNOWN.split(), _OTHER)
NATIONAL = PROVINCES[0]
SHARDS = tuple(str(number) for number in range(8))


def province(region: str) -> str:
    """The partition of a region. Codes of no known province share one, so readers can list them all."""
    if region[:6] == regions.CANARY[:6]:
        return "canary"
    return region[:2] if region[:2] in PROVINCES else _OTHER


def provinces_in(region: str) -> tuple[str, ...]:
    return PROVINCES if region == regions.NATION else (province(region),)


def shard(text: str) -> str:
    return SHARDS[zlib.crc32(text.encode()) % len(SHARDS)]
