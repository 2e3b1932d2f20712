"""订阅与共享: subscriptions and their failures, saved feeds, grants, and the cascade."""

from typing import Annotated, Any

from fastapi import Depends, Response

from shanhong.domain.cascade import ForwardState
from shanhong.domain.issuing import COLOURS
from shanhong.domain.subscriptions import Protocol, Standing, Subscription
from shanhong.domain.users import Right
from shanhong.services.partners import deliveries, robots, saved_filters, sharing, subscriptions, upper_hubs
from shanhong.web import feeds
from shanhong.web.routes.saved_filters import feed_urls
from shanhong.web.shell import wording
from shanhong.web.shell.navigation import NavItem
from shanhong.web.shell.pages import View, console_router, page

router = console_router()
NAV = [NavItem("订阅与共享", "/console/partners", group="发布", order=55, icon="send", right=Right.SUBSCRIBE)]

ManagerPage = Annotated[View, Depends(page(Right.SUBSCRIBE))]
AdminPage = Annotated[View, Depends(page(Right.ADMINISTER))]

_PAGE = 25
_WORDS: dict[str, Any] = {
    "protocols": {
        Protocol.WECOM: "企业微信群机器人",
        Protocol.DINGTALK: "钉钉群机器人",
        Protocol.EMAIL: "电子邮件",
        Protocol.HTTPS: "HTTPS",
        Protocol.SQS: "SQS 队列",
    },
    "standings": {Standing.ACTIVE: "已生效", Standing.PENDING: "待对方确认", Standing.MISSING: "已失效"},
    "events": {"issued": "发布", "updated": "更新", "closed": "结束", "expired": "到期", "test": "测试"},
    "forward_states": {
        ForwardState.WAITING: "待发",
        ForwardState.REFUSED: "被拒收",
        ForwardState.DELIVERED: "已送达",
    },
    "levels": {"": "不限"} | {level.value: f"{level.chinese}及以上" for level in COLOURS},
    "kinds": wording.KINDS,
}


def _render(view: View, name: str, **context: Any) -> Response:
    return view.render(f"console/partners/{name}.html", title="订阅与共享", **context, **_WORDS)


def _health(subscription: Subscription) -> dict[str, Any]:
    return {
        "standing": subscriptions.standing(subscription),
        "trouble": robots.trouble(subscription.id) if subscription.protocol.is_robot else "",
        "failed": deliveries.collected(subscription, limit=10),
    }


@router.get("/partners")
def subscription_list(view: ManagerPage, cursor: str | None = None) -> Response:
    listed = subscriptions.page(view.principal, limit=_PAGE, cursor=cursor)
    return _render(
        view, "subscriptions", listed=listed, health={each.id: _health(each) for each in listed.items}
    )


@router.get("/partners/subscriptions/{subscription_id}")
def subscription_page(view: ManagerPage, subscription_id: str, cursor: str | None = None) -> Response:
    subscription = subscriptions.get(view.principal, subscription_id)
    failures = deliveries.failures(subscription, limit=100, cursor=cursor)
    return _render(
        view, "subscription", subscription=subscription, failures=failures, health=_health(subscription)
    )


@router.get("/partners/feeds")
def saved_feeds(view: ManagerPage, cursor: str | None = None) -> Response:
    listed = saved_filters.page(view.principal, limit=_PAGE, cursor=cursor)
    urls = {saved.id: feed_urls(saved, view.request) for saved in listed.items}
    return _render(view, "feeds", listed=listed, urls=urls, formats=feeds.FORMATS)


@router.get("/partners/grants")
def grants(view: ManagerPage, cursor: str | None = None) -> Response:
    given = sharing.given(view.region, limit=_PAGE, cursor=cursor)
    return _render(view, "grants", given=given, received=sharing.received(view.region, limit=200).items)


@router.get("/partners/cascade")
def cascade(view: AdminPage) -> Response:
    return _render(view, "cascade", hubs=upper_hubs.page(view.principal, limit=upper_hubs.MOST_HUBS).items)


@router.get("/partners/cascade/{hub_id}")
def upper_hub(view: AdminPage, hub_id: str, cursor: str | None = None) -> Response:
    hub, state = upper_hubs.get(view.principal, hub_id), view.parameter("state", ForwardState)
    forwards = upper_hubs.forwards(hub, state, limit=50, cursor=cursor)
    return _render(view, "upper_hub", hub=hub, state=state, forwards=forwards)
