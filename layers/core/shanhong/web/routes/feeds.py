"""The public feeds."""

from collections.abc import Callable

from fastapi import APIRouter, Request, Response

from shanhong.web import feeds, open_data
from shanhong.web.access import PUBLIC
from shanhong.web.params import Now, PublicFilters

router = APIRouter(prefix="/feeds", tags=["Feeds"], dependencies=[PUBLIC])


def _endpoint(name: str) -> Callable[..., Response]:
    def feed(request: Request, wanted: PublicFilters, now: Now) -> Response:
        """Active public warnings, most severe first, complete in one answer.

        Send the last `ETag` as `If-None-Match` to get 304 while nothing has changed.
        """
        return feeds.respond(request, name, wanted, now)

    return feed


for _name, _format in feeds.FORMATS.items():
    router.get(
        f"/{_name}",
        summary=_name,
        response_class=Response,
        responses={
            200: {"content": {_format.media_type.partition(";")[0]: {}}},
            304: {"description": "Nothing has changed"},
            307: {"description": "Too large to return directly: follow the link"},
        },
    )(_endpoint(_name))
    router.head(f"/{_name}", include_in_schema=False)(_endpoint(_name))
    router.options(f"/{_name}", include_in_schema=False)(open_data.preflight)
