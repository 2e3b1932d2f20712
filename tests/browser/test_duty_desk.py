"""The duty platform's pages in the console."""

import pytest

from shanhong.duty.web.desk.common import ROOT, SECTIONS
from tests.harness.duty import LEADER, Room

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

MARKUP = "<b onclick='x()'>甲</b>"


def click(page, name):
    button = page.get_by_role("button", name=name, exact=True)
    button.wait_for()
    page.wait_for_load_state()  # a button that opens a dialog needs the page's script
    button.click()


def test_a_manager_edits_the_address_book_and_is_shown_duplicates_before_an_import(stack, console, site):
    room = Room(stack).staff()
    page = console(room.leader)
    page.goto(f"{site}/console/duty/contacts")
    page.get_by_role("row", name=LEADER).get_by_role("button", name="修改").click()
    page.get_by_label("职务").fill(MARKUP)
    click(page, "保存")
    expect(page.get_by_role("row", name=LEADER)).to_contain_text(MARKUP)

    sheet = f"姓名,单位,手机\n{LEADER},县防汛办,14000000009\n值班员乙,县防汛办,14000000003\n".encode("gbk")
    click(page, "导入")
    page.get_by_label("文件").set_input_files({"name": "通讯录.csv", "mimeType": "text/csv", "buffer": sheet})
    click(page, "比对")
    expect(page.get_by_role("row", name=LEADER)).to_contain_text("14000000001 14000000009")
    assert len(room.rows("people")) == 2
    click(page, "只导入新增的 1 行")
    expect(page.get_by_role("row", name="值班员乙")).to_be_visible()
    expect(page.get_by_role("row", name=LEADER)).to_contain_text("14000000001")


def test_a_report_is_drafted_edited_and_signed_off_at_the_desk(stack, console, site):
    page = console(Room(stack).leader)
    page.on("dialog", lambda dialog: dialog.accept())
    page.goto(f"{site}/console/duty/reports")
    click(page, "起草")
    page.get_by_label("要情标题").fill(MARKUP)
    page.get_by_label("要情内容").fill("已转移120人。道路中断。")
    click(page, "保存")
    click(page, "修改")
    page.get_by_label("要情内容").fill("已转移150人。道路中断。")
    click(page, "保存")
    expect(page.locator("ins")).to_have_text("已转移150人。")
    click(page, "签发")
    expect(page.locator(".report")).to_contain_text("已签发")
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()


def test_every_page_opens_for_an_administrator(stack):
    room = Room(stack).staff()
    admin = room.session(room.user("admin"))
    for path in (path for tabs in SECTIONS.values() for _, path in tabs):
        assert admin.get(ROOT + path).status_code == 200, path
