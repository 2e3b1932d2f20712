"""Names, centres and boundaries of divisions, and the level icons. None of it is secret."""

from typing import Annotated, Any

import msgspec
from fastapi import APIRouter, Query, Request, Response

from shanhong import places
from shanhong.domain.warnings import Level
from shanhong.formats.icons import level_icon
from shanhong.formats.values import parse_region
from shanhong.places import boundaries
from shanhong.web import open_data
from shanhong.web.access import PUBLIC
from shanhong.web.params import parsed

router = APIRouter(tags=["Places"], dependencies=[PUBLIC])

_FOR_A_DAY = "public, max-age=86400"


def _static(request: Request, body: bytes, media_type: str) -> Response:
    return open_data.answer(request, body, lambda: body, media_type, _FOR_A_DAY)


def _place(code: str) -> dict[str, Any]:
    return {
        "code": code,
        "name": places.name(code),
        "full_name": places.full_name(code),
        "centre": places.centre(code),
        "leaf": not places.children(code),
    }


@router.get("/places")
def find_places(
    request: Request,
    q: Annotated[str, Query(max_length=60, description="A name or a code")] = "",
    parent: Annotated[str, Query(description="Without `q`: list this division's subdivisions")] = "000000",
) -> Response:
    """Provinces, cities and counties: the 20 that best match `q`, or the subdivisions of `parent`."""
    codes = places.search(q) if q else places.children(parsed("parent", parent, parse_region))
    found = {"items": [_place(code) for code in codes], "next": None}
    return _static(request, msgspec.json.encode(found), "application/json")


@router.get("/places/{code}.geojson")
def place_boundaries(request: Request, code: str) -> Response:
    """A division's subdivisions, with its own `outline` and `bbox`, and the `credit` that a map must show."""
    code = parsed("code", code, parse_region)
    collection, outline = boundaries.children(code), boundaries.feature(code)
    collection |= {
        "outline": outline and outline | {"geometry": collection.get("outline", outline["geometry"])},
        "credit": boundaries.credit(),
        "lineage": [{"code": each, "name": places.name(each)} for each in places.lineage(code)],
    }
    if box := boundaries.bounds(code):
        collection["bbox"] = box
    return _static(request, msgspec.json.encode(collection), "application/geo+json")


@router.get("/icons/{level}.svg")
def icon(request: Request, level: Level) -> Response:
    """The icon of a warning level."""
    return _static(request, level_icon(level), "image/svg+xml")
