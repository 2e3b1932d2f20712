"""Saved filters, and the feeds at their stable addresses."""

from typing import Any

from fastapi import APIRouter, Request, Response

from shanhong.domain.subscriptions import SavedFilter
from shanhong.domain.times import iso
from shanhong.services.partners import saved_filters
from shanhong.web import feeds, open_data
from shanhong.web.access import PUBLIC
from shanhong.web.links import base_url
from shanhong.web.params import Now, Paging, page_json
from shanhong.web.partner_fields import FilterBody, Subscriber, filter_json

router = APIRouter(tags=["Saved filters"])

_FEED = "/feeds/saved/{filter_id}/{name}"


def feed_urls(saved: SavedFilter, request: Request) -> dict[str, str]:
    return {name: base_url(request) + _FEED.format(filter_id=saved.id, name=name) for name in feeds.FORMATS}


def _saved_json(saved: SavedFilter, request: Request) -> dict[str, Any]:
    return {
        "id": saved.id,
        "name": saved.name,
        **filter_json(saved.filter),
        "feeds": feed_urls(saved, request),
        "owner": saved.owner.name,
        "created_at": iso(saved.created_at),
    }


@router.post("/v1/filters", status_code=201)
def save_filter(body: FilterBody, caller: Subscriber, now: Now, request: Request) -> dict[str, Any]:
    """`feeds` gives an address in each format. They need no key, and list public warnings only."""
    return _saved_json(saved_filters.save(caller, body.name, body.filter(), now), request)


@router.get("/v1/filters")
def list_filters(caller: Subscriber, paging: Paging, request: Request) -> dict[str, Any]:
    page = saved_filters.page(caller, limit=paging.limit, cursor=paging.cursor)
    return page_json(page, lambda saved: _saved_json(saved, request))


@router.get("/v1/filters/{filter_id}")
def get_filter(filter_id: str, caller: Subscriber, request: Request) -> dict[str, Any]:
    return _saved_json(saved_filters.get(caller, filter_id), request)


@router.put("/v1/filters/{filter_id}")
def change_filter(filter_id: str, body: FilterBody, caller: Subscriber, request: Request) -> dict[str, Any]:
    """The feed addresses stay the same."""
    return _saved_json(saved_filters.change(caller, filter_id, body.name, body.filter()), request)


@router.delete("/v1/filters/{filter_id}", status_code=204)
def remove_filter(filter_id: str, caller: Subscriber) -> None:
    saved_filters.remove(caller, filter_id)


@router.get(_FEED, dependencies=[PUBLIC], response_class=Response)
@router.head(_FEED, dependencies=[PUBLIC], include_in_schema=False)
def saved_feed(filter_id: str, name: str, now: Now, request: Request) -> Response:
    """`name` is that of any feed under /feeds, such as `rss.xml`."""
    saved = saved_filters.find(filter_id)
    return feeds.respond(request, name, saved.filter, now, saved.name)


router.options(_FEED, dependencies=[PUBLIC], include_in_schema=False)(open_data.preflight)
