"""Sorting things into the subdivisions of the region in view."""

from shanhong import places
from shanhong.domain import regions
from shanhong.services import place_names


def subdivision(region: str, code: str) -> str | None:
    """The subdivision that holds `code`, passing over tiers such as 市辖区 that exist only in codes."""
    child = regions.child_towards(region, code)
    if child and is_nominal(child):
        return regions.child_towards(child, code) or child
    return child


def is_nominal(code: str) -> bool:
    return places.name(code) is not None and code not in (regions.NATION, *places.lineage(code))


def seen_from(region: str, code: str) -> str:
    """Where `code` is, leaving out what the reader of `region` already knows: 安化县 东坪镇 甲村."""
    line = [own for own in regions.lineage(code) if own != region and regions.contains(region, own)]
    return " ".join(place_names.name(own) for own in line if not is_nominal(own)) or place_names.name(code)
