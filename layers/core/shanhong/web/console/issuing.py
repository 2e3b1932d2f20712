"""预警发布: drafting and approving our own warnings."""

from typing import Annotated, Any

from fastapi import Depends, Response

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.issuing import COLOURS, Action, Hazard, Purpose, Stage
from shanhong.domain.users import Right
from shanhong.services import issuing
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import Page, View, console_router, page

router = console_router()
NAV = [NavItem("预警发布", "/console/issuing", group="发布", order=50, icon="pen")]

DrafterPage = Annotated[View, Depends(page(Right.DRAFT))]

_WORDS: dict[str, Any] = {
    "hazards": {hazard.value: hazard.chinese for hazard in Hazard},
    "colours": {level.value: level.chinese for level in COLOURS},
    "purposes": {Purpose.ISSUE: "发布", Purpose.UPDATE: "更新", Purpose.LIFT: "解除"},
    "stages": {
        Stage.PENDING: "待审批",
        Stage.RETURNED: "已退回",
        Stage.PUBLISHING: "正在发布",
        Stage.PUBLISHED: "已发布",
        Stage.EXPIRED: "已到期",
        Stage.LIFTED: "已解除",
        Stage.WITHDRAWN: "已撤回",
    },
    "steps": {
        Action.DRAFTED: "起草",
        Action.EDITED: "修改",
        Action.RETURNED: "退回",
        Action.WITHDRAWN: "撤回",
        Action.APPROVED: "签发",
        Action.PUBLISHED: "已对外发出",
        Action.FAILED: "未能发出",
    },
}


def _as_typed(code: str) -> str:
    """A division in words that the form reads back as the same division."""
    return places.full_name(code) if code in places.lineage(code) else regions.prefix(code)


@router.get("/issuing")
def issuances(view: Page, cursor: str | None = None) -> Response:
    return view.render(
        "console/issuing/list.html",
        title="预警发布",
        waiting=issuing.page(view.region, limit=50, only_open=True).items,
        listed=issuing.page(view.region, limit=30, cursor=cursor),
        **_WORDS,
    )


@router.get("/issuing/new")
def new_draft(view: DrafterPage) -> Response:
    last = issuing.page(view.user.region, limit=1).items
    return _form(view, "起草预警", issuance=None, typed="", issuer=last[0].wording.issuer if last else "")


@router.get("/issuing/{issuance_id}")
def issuance_page(view: Page, issuance_id: str) -> Response:
    issuance = issuing.get(view.principal, issuance_id)
    return view.render(
        "console/issuing/one.html",
        title="预警稿",
        issuance=issuance,
        stage=issuance.stage(view.now),
        own=bool(issuance.draft and issuance.draft.written_by(issuing.person(view.principal))),
        warning_id=issuing.warning_id(issuance),
        **_WORDS,
    )


@router.get("/issuing/{issuance_id}/edit")
def edit_draft(view: DrafterPage, issuance_id: str) -> Response:
    issuance = issuing.get(view.principal, issuance_id)
    title = "更新预警" if issuance.editions else "修改预警稿"
    typed = "、".join(map(_as_typed, issuance.wording.regions))
    return _form(view, title, issuance=issuance, typed=typed, issuer=issuance.wording.issuer)


def _form(view: View, title: str, **context: Any) -> Response:
    nearby = [code for code in (view.region, *view.subdivisions()) if code != regions.NATION]
    choices = {code: _as_typed(code) for code in nearby}
    return view.render("console/issuing/form.html", title=title, choices=choices, **context, **_WORDS)
