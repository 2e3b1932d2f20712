"""Public warnings as CAP, QX/T 342 and SZDB/Z 128, and the feed that a polling hub follows."""

from collections.abc import Callable
from urllib.parse import quote

import msgspec
from fastapi import APIRouter, Request, Response

from shanhong.formats.alerts.building import Rendition
from shanhong.formats.alerts.cap_feed import write_cap_feed
from shanhong.services.alerts import attachments, export, following
from shanhong.web import open_data
from shanhong.web.access import PUBLIC
from shanhong.web.links import base_url
from shanhong.web.params import Now, PublicFilters
from shanhong.web.routes.alerts import download

router = APIRouter(prefix="/feeds", tags=["Feeds"], dependencies=[PUBLIC])

_CAP = "application/cap+xml"
_XML = "application/xml"
_ATOM = "application/atom+xml"

_Endpoint = Callable[..., Response]


def _open(path: str, media_type: str) -> Callable[[_Endpoint], _Endpoint]:
    """GET, with the HEAD and OPTIONS that pollers and browsers send."""

    def register(endpoint: _Endpoint) -> _Endpoint:
        router.get(path, response_class=Response, responses={200: {"content": {media_type: {}}}})(endpoint)
        router.head(path, include_in_schema=False)(endpoint)
        router.options(path, include_in_schema=False)(open_data.preflight)
        return endpoint

    return register


@_open("/cap.xml", _ATOM)
def cap_feed(request: Request, wanted: PublicFilters, now: Now) -> Response:
    """An Atom index of each public warning's latest CAP message. Cancellations stay for 48 hours."""
    warnings, site, sender = following.current(wanted, now), base_url(request), export.cap_sender()
    query = quote(request.url.query, safe="=&%,+")
    url = f"{site}/feeds/cap.xml" + (f"?{query}" if query else "")
    versions = [(each.id, each.version, each.expires_at, each.superseded_at) for each in warnings]
    return open_data.answer(
        request,
        msgspec.msgpack.encode((url, sender, versions)),
        lambda: write_cap_feed(warnings, site=site, url=url, sender=sender, at=now),
        f"{_ATOM}; charset=utf-8",
    )


@_open("/cap/{warning_id}.xml", _CAP)
def cap_message(request: Request, warning_id: str) -> Response:
    """A public warning's latest message as CAP 1.2, also after it ended. Signed if the hub has a key."""
    body = export.as_cap(export.public_warning(warning_id, or_withdrawn=True), base_url(request)).body
    return open_data.answer(
        request, body, lambda: export.signed_if_configured(body), f"{_CAP}; charset=utf-8"
    )


@_open("/qxt342/{warning_id}.xml", _XML)
def qxt342_message(request: Request, warning_id: str) -> Response:
    """As QX/T 342, under its standard file name. 422 names the facts that it lacks."""
    return _named(request, export.as_qxt(export.public_warning(warning_id), base_url(request)))


@_open("/szdb128/{warning_id}.xml", _XML)
def szdb128_message(request: Request, warning_id: str) -> Response:
    """As SZDB/Z 128, under its standard file name. 422 names the facts that it lacks."""
    return _named(request, export.as_szdb(export.public_warning(warning_id), base_url(request)))


def _named(request: Request, rendition: Rendition) -> Response:
    response = open_data.answer(request, rendition.body, lambda: rendition.body, f"{_XML}; charset=utf-8")
    response.headers["Content-Disposition"] = f'attachment; filename="{quote(rendition.file_name)}"'
    return response


@router.get("/attachments/{warning_id}/{name}", response_class=Response)
def public_attachment(warning_id: str, name: str) -> Response:
    """A file of a public warning. The scan of its approval is never public."""
    held = attachments.of_warning(export.public_warning(warning_id))
    response = download(attachments.find([each for each in held if not each.resource.is_approval], name))
    response.headers.update(open_data.CORS)
    return response
