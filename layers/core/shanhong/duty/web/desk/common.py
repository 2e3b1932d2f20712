"""What the duty pages of the console share: their tabs, and the caller behind a view."""

from typing import Any

from fastapi import Response

from shanhong.duty.domain.callers import Caller
from shanhong.duty.services import offices
from shanhong.duty.web import callers
from shanhong.web.shell.pages import View

ROOT = "/console/duty"

# A menu entry's title, and its tabs: (label, path under ROOT). A register's page is named after it.
SECTIONS = {
    "值班要情": (("已签发", "/reports"), ("待签发", "/reports?drafts=1")),
    "值班动态": (
        *(("按周", "/roster"), ("排班", "/roster/shifts"), ("替换班记录", "/roster/swaps")),
        *(
            ("值班统计", "/roster/statistics"),
            ("统计信息", "/roster/figures"),
            ("值班设置", "/roster/settings"),
        ),
    ),
    "通讯录": (("人员", "/contacts"), ("单位", "/contacts/units"), ("职务", "/contacts/posts")),
    "预案": (
        *(("查阅", "/plans"), ("预案内容", "/plans/passages"), ("指挥机构", "/plans/commanders")),
        *(("响应级别", "/plans/levels"), ("任务分解", "/plans/tasks")),
    ),
    "短信": (("发送", "/sms"), ("常用短信", "/sms/phrases"), ("分组", "/sms/groups")),
}


def caller_of(view: View) -> Caller:
    return callers.of_user(view.request, view.user, view.region, view.now)


def render(view: View, template: str, section: str, **context: Any) -> Response:
    tabs = [(label, _in_region(view, ROOT + path)) for label, path in SECTIONS[section]]
    within = [office.region for office in offices.within(view.region)]
    context["offices_below"] = [] if view.region in within else within
    return view.render(
        f"duty/console/{template}.html", title=section, tabs=tabs, caller=caller_of(view), **context
    )


def _in_region(view: View, path: str) -> str:
    """The shell carries the region along only on links that have no query of their own."""
    return f"{path}&region={view.region}" if "?" in path and "region" in view.request.query_params else path
