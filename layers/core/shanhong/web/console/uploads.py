"""数据上传: sending a county's base data, and the report that comes back."""

from typing import Annotated

from fastapi import Depends, Response

from shanhong.domain.users import Right
from shanhong.services.basedata import exports, imports
from shanhong.web.basedata.transfer import storage_csp
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import View, console_router, page

router = console_router()
NAV = [NavItem("数据上传", "/console/uploads", group="运行", order=75, icon="upload", right=Right.UPLOAD)]

_Uploader = Annotated[View, Depends(page(Right.UPLOAD))]


@router.get("/uploads")
def upload_page(view: _Uploader, cursor: str | None = None) -> Response:
    jobs = imports.page(view.region, limit=20, cursor=cursor)
    return view.render("console/basedata/uploads.html", csp=storage_csp(), title="数据上传", jobs=jobs)


@router.get("/uploads/{import_id}")
def import_report(import_id: str, view: _Uploader) -> Response:
    return view.render(
        "console/basedata/report.html",
        title="导入报告",
        job=imports.get(import_id, view.principal),
        levels=exports.LEVEL_NAMES,
        chinese=_chinese,
    )


def _chinese(message: str) -> str:
    """The first half of a message. A quoted cell that holds the separator holds it in both halves."""
    pieces = message.split(" / ")
    return " / ".join(pieces[: (len(pieces) + 1) // 2])
