import pytest

from tests.harness.county import ago, message, send, warning
from tests.mocks.queues import closed
from tests.mocks.server import MockServer, hub_answers

expect = pytest.importorskip("playwright.sync_api").expect


def fill(page, opener, submit, **fields):
    page.get_by_role("button", name=opener).click()
    dialog = page.locator("dialog[open]")
    for name, value in fields.items():
        field = dialog.locator(f"[name={name}]")
        field.select_option(value) if name == "protocol" else field.fill(value)
    dialog.get_by_role("button", name=submit, exact=True).click()


def test_an_officer_subscribes_a_queue_sees_a_failed_delivery_and_resends_it(
    stack, site, console, make_user, eventually
):
    page, queue = console(make_user("officer", "350923")), stack.queue()
    page.goto(f"{site}/console/partners")
    fill(page, "新建订阅", "订阅", protocol="sqs", endpoint=queue.arn, name="<b>应急局</b>")
    expect(page.get_by_role("heading", name="<b>应急局</b>")).to_contain_text("已生效")

    with closed(stack, queue):
        record = warning("350923101201000", ago(minutes=5), WarnNM="<i>虚构村</i>")
        send(stack.admin, message("350923", ago(minutes=5), record))
        eventually(lambda: page.reload() and "<i>虚构村</i>" in page.locator("#failures").inner_text())
    page.get_by_role("button", name="全部重发").click()
    expect(page.locator("#failures")).to_contain_text("没有未送达的消息")
    assert [each["event"] for each in eventually(queue.messages)] == ["issued"]


def test_an_administrator_saves_a_feed_shares_a_county_and_adds_an_upper_hub(site, console, make_user):
    page = console(make_user("admin", "350924"))
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"{site}/console/partners/feeds")
    fill(page, "新建订阅源", "保存", name="县政府网站")
    assert page.request.get(page.get_by_role("link", name="Atom").get_attribute("href")).status == 200

    page.get_by_role("link", name="邻县共享").click()
    fill(page, "授权共享", "授权", region="350924", to="350925")
    expect(page.get_by_role("row", name="寿宁县")).to_contain_text("周宁县")

    with MockServer(hub_answers) as hub:
        page.get_by_role("link", name="级联转报").click()
        fill(page, "添加上级平台", "保存", name="省级平台", url=hub.url, token="good")
        page.get_by_role("button", name="测试连接").click()
        expect(page.locator(".toast")).to_contain_text("连接正常")
        page.get_by_role("button", name="删除").click()
        expect(page.get_by_text("本平台不向上级转报")).to_be_visible()
