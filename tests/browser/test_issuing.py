import pytest

from tests.harness.county import everything

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "虚构河将超警戒水位 <img src=x onerror=alert(1)>"


def click(page, name):
    page.get_by_role("button", name=name, exact=True).or_(
        page.get_by_role("link", name=name, exact=True)
    ).click()


def test_an_officer_drafts_and_a_leader_returns_approves_and_lifts(
    stack, site, console, make_user, eventually
):
    officer, leader = console(make_user("officer", "3509")), console(make_user("leader", "3509"))
    for page in (officer, leader):
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(f"{site}/console/issuing")

    def published():
        return [(each["level"], each["state"]) for each in everything(stack.admin, "/v1/warnings", **where)]

    where = {"region": "350922", "kind": "hydrology", "state": "all"}
    click(officer, "起草预警")
    officer.get_by_label("类别").select_option("flood")
    officer.get_by_label("等级").select_option("yellow")
    click(officer, "古田县")
    officer.get_by_label("发布单位").fill("示例市水文局")
    officer.get_by_label("预警内容").fill(MARKUP)
    click(officer, "提交审批")
    expect(officer.locator("#draft")).to_contain_text("须由另一人签发")
    expect(officer.get_by_role("button", name="签发")).to_have_count(0)

    leader.reload()
    leader.locator("#waiting").get_by_role("link", name="示例市水文局发布洪水黄色预警").click()
    expect(leader.locator("#draft")).to_contain_text(MARKUP)
    click(leader, "退回")
    leader.get_by_label("退回原因").fill("应为橙色")
    click(leader, "确定退回")
    expect(leader.locator("#draft")).to_contain_text("退回原因：应为橙色")

    officer.reload()
    click(officer, "修改")
    officer.get_by_label("等级").select_option("orange")
    click(officer, "提交审批")
    expect(officer.locator("#draft")).to_contain_text("示例市水文局发布洪水橙色预警")
    assert published() == []

    leader.reload()
    click(leader, "签发并发布")
    expect(leader.locator("#standing")).to_contain_text("已发布")
    eventually(lambda: published() == [("orange", "active")])

    officer.reload()
    click(officer, "申请解除")
    officer.get_by_label("解除原因").fill("水位已退")
    click(officer, "提交审批")
    expect(officer.locator("#draft")).to_contain_text("拟解除")
    leader.reload()
    click(leader, "签发并解除")
    expect(leader.locator("#standing")).to_contain_text("已解除")
    eventually(lambda: published() == [("orange", "closed")])
