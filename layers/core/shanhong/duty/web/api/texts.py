"""Text messages."""

from typing import Annotated, Any

from pydantic import Field

from shanhong.duty.domain.texts import Text
from shanhong.duty.services import texts
from shanhong.duty.web.api.common import Acting, Body, api_router, plain
from shanhong.formats.values import parse_time
from shanhong.web.params import Paging, page_json, parsed

router = api_router()


class NewText(Body):
    content: str
    to: Annotated[tuple[str, ...] | str, Field(description="Names in the address book, or mobiles.")] = ()
    groups: tuple[str, ...] = ()
    send_at: Annotated[str, Field(description="By default, now.")] = ""


def text_json(text: Text) -> dict[str, Any]:
    return plain(text, "held_until", recipients=[plain(each, number=each.masked) for each in text.recipients])


@router.post("/texts", status_code=201)
def send_text(caller: Acting, body: NewText) -> dict[str, Any]:
    """Each recipient's `outcome` is waiting, sent, failed, not_sent or cancelled."""
    when = parsed("send_at", body.send_at, parse_time) if body.send_at else None
    to = [body.to] if isinstance(body.to, str) else body.to
    return text_json(texts.compose(caller, body.content, to, body.groups, when))


@router.get("/texts")
def list_texts(caller: Acting, paging: Paging) -> dict[str, Any]:
    return page_json(texts.recent(caller, paging.limit, paging.cursor), text_json)


@router.get("/texts/{text_id}")
def read_text(caller: Acting, text_id: str) -> dict[str, Any]:
    return text_json(texts.get(caller, text_id))


@router.post("/texts/{text_id}/cancel")
def cancel_text(caller: Acting, text_id: str) -> dict[str, Any]:
    return text_json(texts.cancel(caller, text_id))
