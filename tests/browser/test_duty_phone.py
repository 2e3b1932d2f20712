"""The app at /m, at the size of a phone."""

import io

import pytest
from PIL import Image

from tests.harness import county
from tests.harness.duty import CONTENT, LEADER, MOBILES, OFFICER, Room

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

PHONE = {"viewport": {"width": 390, "height": 844}, "is_mobile": True, "has_touch": True}
MARKUP = '<img src=x onerror="alert(1)">'
CACHED = """async () => {
    let text = "";
    for (const name of await caches.keys())
        for (const response of await (await caches.open(name)).matchAll()) text += await response.text();
    return text;
}"""


@pytest.fixture
def room(stack):
    return Room(stack).staff()


@pytest.fixture
def phone(visitor, site):
    def sign_in(account, page=None):
        page = page or visitor(**PHONE)
        page.goto(f"{site}/m")
        page.get_by_label("用户名").fill(account.username)
        page.get_by_label("密码").fill(account.password)
        with page.expect_navigation():
            tap(page, "登录")
        return page

    return sign_in


def tap(page, name):
    button = page.get_by_role("button", name=name, exact=True)
    button.wait_for()
    page.wait_for_load_state()  # a button that opens a sheet needs the page's script
    button.tap()


def tab(page, name):
    page.get_by_role("navigation", name="主菜单").get_by_role("link", name=name).tap()


def test_a_leader_reads_instructs_signs_off_and_finds_a_contact(room, phone, site, eventually):
    report, draft = room.signed(f"道路中断{MARKUP}"), room.draft("水库险情")
    eventually(
        lambda: all(room.call("GET", "/reports", params={"state": s})["items"] for s in ("draft", "signed"))
    )
    page = phone(room.leader)
    expect(page.get_by_role("link", name=f"呼叫{OFFICER}")).to_have_attribute(
        "href", f"tel:{MOBILES[OFFICER]}"
    )

    tab(page, "要情")
    page.get_by_role("link", name=f"道路中断{MARKUP}").tap()
    expect(page.get_by_text(CONTENT)).to_be_visible()
    tap(page, "批示")
    page.get_by_label("批示内容").fill("请立即抢通。")
    tap(page, "已阅。")
    tap(page, "提交批示")
    expect(page.locator("#instructions")).to_contain_text("请立即抢通。已阅。")
    assert [each["leader"] for each in room.report(report)["instructions"]] == [LEADER]

    page.get_by_role("link", name="返回").tap()
    page.get_by_role("link", name="待签发").tap()
    page.get_by_role("link", name="水库险情").tap()
    tap(page, "签发")
    tap(page, "确认签发")
    expect(page.get_by_role("button", name="发布")).to_be_visible()
    assert (room.report(draft)["state"], room.report(draft)["signer"]) == ("signed", LEADER)

    page.get_by_role("link", name="返回").tap()
    tab(page, "通讯录")
    page.get_by_label("查找").fill("防汛办 0002")
    expect(page.get_by_role("link", name=f"呼叫{LEADER}")).to_be_hidden()
    expect(page.get_by_role("link", name=f"呼叫{OFFICER}")).to_be_visible()

    for path in (
        "",
        "warnings",
        "roster",
        "plans",
        "texts",
        "capture",
        "cameras",
        "bulletins",
        "statistics",
        "notices",
        "me",
    ):
        assert page.goto(f"{site}/m/{path}".rstrip("/")).ok, path
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path


@pytest.mark.parametrize("signs_out", ["online", "offline"])
def test_the_roster_and_address_book_open_offline_until_sign_out(room, phone, site, eventually, signs_out):
    page = phone(room.officer)
    page.expected_errors += ["ERR_INTERNET_DISCONNECTED", "ERR_FAILED"]
    eventually(
        lambda: page.evaluate("localStorage.length > 0 && navigator.serviceWorker.controller !== null")
    )
    assert MOBILES[LEADER] in page.evaluate(CACHED)

    page.context.set_offline(True)
    page.goto(f"{site}/m")
    page.get_by_role("link", name="值班表").tap()
    expect(page.get_by_role("status")).to_contain_text("离线副本")
    expect(page.get_by_text(f"带班 {LEADER}")).to_be_visible()
    tab(page, "通讯录")
    page.get_by_label("查找").fill("领导")
    expect(page.get_by_role("link", name=f"呼叫{OFFICER}")).to_be_hidden()
    expect(page.get_by_role("link", name=f"呼叫{LEADER}")).to_be_visible()

    if signs_out == "offline":
        tab(page, "值守")
        tap(page, "退出登录并清除离线数据")
        expect(page.get_by_text("本机没有保存")).to_be_visible()
        page.context.set_offline(False)
    else:
        page.context.set_offline(False)
        page.goto(f"{site}/m/me")
        tap(page, "退出登录")
    expect(page.get_by_label("用户名")).to_be_visible()
    assert page.request.get(f"{site}/v1/duty/contacts").status == 401

    page.context.set_offline(True)
    for path in ("roster", "contacts"):
        page.goto(f"{site}/m/{path}")
        expect(page.get_by_text("本机没有保存")).to_be_visible()
    assert not any(secret in page.evaluate(CACHED) for secret in (LEADER, MOBILES[LEADER]))


def test_a_red_warning_appears_unasked_and_is_acknowledged_photographed_and_drafted(room, phone, eventually):
    page = phone(room.officer)
    expect(page.get_by_text("没有生效的预警")).to_be_visible()
    start = county.ago(minutes=1)
    county.send(
        room.admin,
        county.message(
            room.region, start, county.warning(f"{room.region}100201000", start, grade="立即转移")
        ),
    )
    eventually(lambda: room.admin.get("/v1/warnings").json()["items"])
    page.evaluate("dispatchEvent(new Event('online'))")  # spares the wait for the next pulse
    expect(page.locator("#live")).to_contain_text("虚构村山洪立即转移")
    page.get_by_role("alert").filter(has_text="红色预警未确认").tap()
    tap(page, "确认收到")
    expect(page.locator(".facts")).to_contain_text(OFFICER)

    photo = io.BytesIO()
    Image.new("RGB", (64, 48), "gray").save(photo, "JPEG")
    page.get_by_role("link", name="现场采集").tap()
    page.get_by_label("说明").fill("甲村桥头")
    page.get_by_label("拍照").set_input_files(
        {"name": "桥.jpg", "mimeType": "image/jpeg", "buffer": photo.getvalue()}
    )
    expect(page.get_by_text("已上传 桥.jpg")).to_be_visible()
    (stored,) = eventually(lambda: room.admin.get("/v1/media").json()["items"])
    assert (stored["title"], stored["region"]) == ("甲村桥头", f"{room.region}100201000")

    page.get_by_role("link", name="返回").tap()
    tap(page, "转为要情")
    expect(page.get_by_role("button", name="提醒领导签发")).to_be_visible()
    expect(page.get_by_role("button", name="签发", exact=True)).to_have_count(0)


def test_an_edit_survives_a_dead_network_and_a_clash(room, phone, site):
    draft, mine, theirs = room.draft(), CONTENT.replace("120", "130"), CONTENT.replace("120", "220")
    page = phone(room.officer)
    page.expected_errors += ["ERR_INTERNET_DISCONNECTED", "ERR_FAILED"]
    page.goto(f"{site}/m/reports/{draft['id']}/edit")
    page.get_by_label("内容").fill(mine)
    page.context.set_offline(True)
    tap(page, "保存")
    expect(page.get_by_text("内容还在")).to_be_visible()
    page.context.set_offline(False)

    room.call("PATCH", f"/reports/{draft['id']}", json={"base": draft["stamp"], "content": theirs})
    page.reload()
    expect(page.get_by_text("已恢复")).to_be_visible()
    tap(page, "保存")
    expect(page.get_by_text("别人同时修改了同一处")).to_be_visible()
    expect(page.get_by_text(mine)).to_be_visible()
    expect(page.get_by_label("内容")).to_have_value(theirs)


def test_a_bound_account_is_refused_on_another_phone_until_an_admin_unbinds_it(room, phone, site):
    first = phone(room.leader)
    first.goto(f"{site}/m/me")
    tap(first, "绑定本机")
    expect(first.get_by_role("button", name="解除绑定")).to_be_visible()
    first.goto("about:blank")
    assert room.session(room.leader).get("/m/contacts").headers["location"].startswith("/m/login")

    second = phone(room.leader)
    second.expected_errors.append("403")
    expect(second.get_by_role("alert")).to_contain_text("已绑定其他设备")
    room.call("DELETE", f"/devices/{room.leader.username}", 204)
    expect(phone(room.leader, second).get_by_text("当前值班")).to_be_visible()
    first.goto(f"{site}/m/contacts")
    expect(first.get_by_label("用户名")).to_be_visible()
