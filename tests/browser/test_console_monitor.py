import re

import pytest

from tests.harness import county
from tests.harness.county import ago, message, send, warning

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

MARKUP = "<img src=x><b id=injected>'\"</b>"

# Headless Chromium has no speaker and no desktop, so note what the page asks of each.
LISTEN = """
window.tones = 0;
window.notified = [];
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function (...args) {
  window.tones += this.frequency.value > 500;  // not the low tone for stale data
  start.apply(this, args);
};
window.Notification = class {
  static permission = "granted";
  static requestPermission() {}
  constructor(title) { notified.push(title); }
};
"""


def let_time_pass(page, until, eventually):
    """Runs the page's own timers early, so that the test need not wait out each poll."""
    eventually(lambda: page.clock.fast_forward(10_000) or page.wait_for_timeout(300) or until())


def test_an_officer_signs_in_hears_a_new_warning_acknowledges_it_and_drills_down(
    stack, site, visitor, make_user, eventually
):
    account, sender, start = make_user(region="5107"), stack.key("county", "510726"), ago(minutes=10)
    page = visitor()
    page.expected_errors.append("401")
    page.add_init_script(LISTEN)
    page.clock.install()
    page.goto(f"{site}/console")
    page.get_by_label("用户名").fill(account.username)
    page.get_by_label("密码").fill("not-the-right-password")
    page.get_by_role("button", name="登录").click()
    expect(page.get_by_role("alert")).to_have_text("用户名或密码不正确")
    page.get_by_label("密码").fill(account.password)
    page.get_by_role("button", name="登录").click()
    expect(page.get_by_text("当前没有生效的预警")).to_be_visible()
    page.get_by_role("heading", name="预警监视").click()
    page.evaluate("window.neverReloaded = true")

    alarm, listed, shape = (
        page.locator("#alarm"),
        page.locator("#list-warning"),
        page.locator("[data-code^='510726']"),
    )
    for minutes, grade, level, name in ((10, "准备转移", "orange", "橙色"), (5, "立即转移", "red", "红色")):
        page.evaluate("window.tones = 0")
        send(sender, message("510726", ago(minutes=minutes), warning("510726101201", start, grade=grade)))
        let_time_pass(
            page, lambda grade=grade: alarm.is_visible() and grade in listed.inner_text(), eventually
        )
        expect(shape).to_have_attribute("data-level", level)
        eventually(lambda: page.evaluate("window.tones"))
        assert page.evaluate("window.notified")[-1] == f"{name}：虚构村山洪{grade}"

        alarm.get_by_role("button", name="确认", exact=True).click()
        expect(alarm).to_be_hidden()
        expect(listed).to_contain_text("已确认")
    assert page.evaluate("window.neverReloaded")

    shape.dispatch_event("click")
    for tier, below in (("北川羌族自治县", "乡镇101"), ("乡镇101", "村201")):
        expect(page.locator(".regions [aria-current]")).to_have_text(tier)
        page.locator("#divisions").get_by_role("link", name=below).click()
    expect(page).to_have_url(f"{site}/console?region=510726101201000")
    listed.get_by_role("link").click()
    expect(page.locator("#timeline")).to_contain_text(f"绵阳市 {account.name} 确认红色报警")
    recorded = stack.admin.get("/v1/audit", params={"region": "5107", "q": account.username}).json()["items"]
    assert [entry["action"] for entry in recorded].count("确认报警") == 2


def test_the_national_map_leads_to_a_province(site, console, make_user):
    page = console(make_user("viewer", "000000"))
    page.goto(f"{site}/console")
    expect(page.locator("#map .inset .outline").first).to_be_attached()
    page.locator("[data-code='510000000000000']").dispatch_event("click")
    expect(page.locator(".regions > a")).to_have_text(["全国", "四川省"])
    expect(page.locator("#map [data-code]")).to_have_count(21)


def test_a_screen_that_cannot_update_says_so_and_says_when_its_session_has_ended(
    stack, site, console, make_user, eventually
):
    account = make_user(region="5108")
    page = console(account)
    page.expected_errors += ["ERR_INTERNET_DISCONNECTED", "401"]
    page.clock.install()
    page.goto(f"{site}/console", wait_until="networkidle")
    banner = page.locator("#stale")
    expect(banner).to_be_hidden()

    page.context.set_offline(True)
    let_time_pass(page, banner.is_visible, eventually)
    expect(banner).to_contain_text("数据已停止更新")
    page.context.set_offline(False)
    let_time_pass(page, banner.is_hidden, eventually)

    stack.admin.patch(f"/v1/users/{account.username}", json={"disabled": True})
    let_time_pass(page, banner.get_by_role("link", name="重新登录").is_visible, eventually)


def test_markup_in_a_countys_text_is_text_on_every_page(stack, site, console, make_user):
    sender, escaped = stack.key("county", "511123", name=MARKUP), MARKUP.replace("<", "&lt;")
    receipts = []
    for text in county.storm("511123", ago(minutes=1)):
        text = re.sub(r"<(WarnNM|STWarnNM|RspCmder|Sender)>", rf"\g<0>{escaped}", text)
        receipts.append(county.post(sender, text.replace("<![CDATA[", f"<![CDATA[{MARKUP}").encode()))
    county.processed(sender, *receipts)
    (live,) = sender.get("/v1/warnings", params={"kind": "flash_flood"}).json()["items"]

    page = console(make_user("admin", "511123"))
    paths = ["", f"/warnings/{live['id']}", "/messages", f"/messages/{receipts[0]['id']}", "/system/keys"]
    paths += [
        f"/queries/{subject}" for subject in ("warnings", "stations", "responses", "evacuation", "damage")
    ]
    for path in paths:
        page.goto(f"{site}/console{path}")
        expect(page.locator("main")).to_contain_text(MARKUP)
        expect(page.locator("#alarm")).to_contain_text(MARKUP)
        expect(page.locator("#injected, img[src=x]")).to_have_count(0)
        if live["id"] in path:
            expect(page.locator("#readings .chart .bar")).to_have_count(3)

    with page.expect_download() as download:
        page.get_by_role("link", name="导出 Excel").click()
    assert re.fullmatch(r"犍为县灾情明细-\d{8}-\d{8}\.xlsx", download.value.suggested_filename)
    page.emulate_media(media="print")
    expect(page.locator(".sidebar")).to_be_hidden()
    expect(page.get_by_role("heading", name="四川省乐山市犍为县 预警响应灾情查询")).to_be_visible()


def test_an_admin_makes_a_user_and_a_key_and_finds_both_in_the_audit_log(stack, site, console, make_user):
    page = console(make_user("admin", "5113"))
    page.expected_errors.append("400")
    page.goto(f"{site}/console/system")
    page.get_by_role("button", name="新建用户").click()
    for label, text in (
        ("用户名", "night-5113"),
        ("初始密码", "123456789012"),
        ("姓名", "值班员乙"),
        ("辖区", "511321"),
    ):
        page.get_by_role("dialog").get_by_label(label).fill(text)
    page.get_by_role("button", name="创建").click()
    expect(page.get_by_role("dialog")).to_contain_text("密码太简单")
    page.get_by_label("初始密码").fill("a-long-enough-one")
    page.get_by_role("button", name="创建").click()
    expect(page.get_by_role("row", name="值班员乙")).to_contain_text("四川省南充市南部县")

    page.get_by_role("link", name="接口密钥").click()
    page.get_by_role("button", name="新建密钥").click()
    page.get_by_label("名称").first.fill("南部县平台")
    page.get_by_role("button", name="创建").click()
    token = page.locator("#issued pre")
    expect(token).to_contain_text("sh_")
    assert stack.client(token.inner_text()).get("/v1/whoami").json()["name"] == "南部县平台"
    page.get_by_role("button", name="完成").click()
    expect(page.get_by_role("row", name="南部县平台")).to_be_visible()

    page.get_by_role("link", name="报警设置").click()
    page.get_by_label("气象").uncheck()
    page.get_by_role("button", name="保存").click()
    expect(page.get_by_role("status")).to_have_text("报警设置已保存")
    assert "weather" not in stack.admin.get("/v1/alarm-settings", params={"region": "5113"}).json()["kinds"]

    page.get_by_role("link", name="审计日志").click()
    expect(page.locator("tbody td:nth-child(3)")).to_contain_text(
        ["修改报警设置", "新建密钥", "新建用户", "登录"]
    )
    page.get_by_role("button", name="退出登录").click()
    expect(page).to_have_url(f"{site}/console/login")
