"""Text messages from a phone."""

from typing import Annotated

from fastapi import Form, Response

from shanhong.domain.errors import InvalidError
from shanhong.duty.services import texts
from shanhong.duty.web.phone.screen import Field, OnScreen, phone_router
from shanhong.duty.web.views import TextDesk
from shanhong.formats.values import BadValueError, parse_time

router = phone_router()


@router.get("/texts")
def desk(screen: OnScreen, cursor: str | None = None) -> Response:
    page = texts.recent(screen.caller, 20, cursor)
    return screen.render("texts", "短信", back="/m", page=page, desk=TextDesk.of(screen.caller))


@router.post("/texts")
def send(
    screen: OnScreen,
    groups: Annotated[list[str], Form(default_factory=list)],
    content: Field = "",
    to: Field = "",
    send_at: Field = "",
) -> Response:
    try:
        when = parse_time(send_at) if send_at else None
    except BadValueError as bad:
        raise InvalidError(f"定时发送的时间{bad.chinese}", bad.english) from None
    text = texts.compose(screen.caller, content, [to], groups, when)
    return screen.done(f"/m/texts/{text.id}", text.summary)


@router.get("/texts/{text_id}")
def outcome(screen: OnScreen, text_id: str) -> Response:
    return screen.render("text", "发送情况", back="/m/texts", text=texts.get(screen.caller, text_id))


@router.post("/texts/{text_id}/cancel")
def cancel(screen: OnScreen, text_id: str) -> Response:
    return screen.done(f"/m/texts/{texts.cancel(screen.caller, text_id).id}", "已取消")
