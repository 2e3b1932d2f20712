import zipfile

import pytest
import shapely

from infra.demo.base.layers import shapefile_parts
from shanhong import places
from tests.harness.basedata import PNG, xls, yearbook, zipped
from tests.harness.county import ago

expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect

COUNTY = "520121"
MARKUP = "<img src=x>甲村"


def choose(page, name, content):
    page.set_input_files("input[type=file]", {"name": name, "mimeType": "", "buffer": content})
    page.get_by_role("button", name="上传并导入").click()


def test_an_officer_uploads_a_workbook_reads_its_report_and_finds_the_rows(console, make_user, site):
    page = console(make_user("officer", COUNTY))
    sheets = yearbook(COUNTY)
    sheets["行政区划代码表"][2][1] = MARKUP
    sheets["表2 行政区划基本情况"][4][2] = "四百多"
    page.goto(f"{site}/console/uploads")
    choose(page, f"{COUNTY}-20260431-01.xls", xls(sheets))
    page.expected_errors.append("400")
    expect(page.locator("form [role=alert]")).to_contain_text("日期不存在")

    choose(page, f"{COUNTY}-20260401-01.xls", xls(sheets))
    cells = page.locator("#findings tbody td")
    expect(cells).to_contain_text(["错误", "表2 行政区划基本情况", "5", "POPULATION", "四百多"])
    expect(page.get_by_text("部分导入")).to_be_visible()

    page.goto(f"{site}/console/base/tables?table=AD_CD_B")
    page.get_by_label("在本表中查找").fill("甲村")
    page.get_by_role("button", name="查找").click()
    expect(page.locator(".base-rows tbody tr")).to_have_count(1)
    expect(page.locator(".base-rows tbody td").last).to_have_text(MARKUP)
    with page.expect_download() as download:
        page.get_by_role("link", name="xlsx").click()
    assert download.value.suggested_filename.endswith("-AD_CD_B.xlsx")


def test_a_zip_past_4_mb_goes_to_storage_and_its_layer_appears_on_the_map(console, make_user, site):
    county = "520122"
    page, village = console(make_user("officer", county)), f"{county}101201000"
    area = shapely.Point(places.centre(county)).buffer(0.02)
    files = shapefile_parts("dangerarea", [(area, {"DACD": MARKUP, "ADCD": village})])
    files |= {"a.xls": xls(yearbook(county)), "padding.bin": bytes(2**22)}
    page.goto(f"{site}/console/uploads")
    choose(page, "基础数据.zip", zipped(files, zipfile.ZIP_STORED))
    page.get_by_role("link", name="查看基础信息").click()
    expect(page.locator(".stat", has_text="区内人口")).to_contain_text("225")
    page.locator("#base-map .feature.dangerarea").click()
    expect(page.locator(".leaflet-popup")).to_contain_text(MARKUP)


def test_radar_is_drawn_over_the_map_and_steps_back_in_time(stack, console, make_user, site):
    agency = stack.key("agency", "5203")
    for minutes, title in ((50, "较早"), (44, "较晚")):
        params = {
            "kind": "radar",
            "bbox": "106,27,108,29",
            "time": ago(minutes=minutes).isoformat(),
            "title": title,
        }
        agency.post("/v1/products", params=params, content=PNG).raise_for_status()
    page = console(make_user("viewer", "520322"))
    page.goto(f"{site}/console/products")
    expect(page.locator("#product-map img[alt=较晚]")).to_be_visible()
    expect(page.locator(".base-player .tag.strong")).to_contain_text("分钟前")
    page.get_by_label("时次").fill("0")
    expect(page.locator("#product-map img[alt=较早]")).to_be_visible()
    assert page.request.get(f"{site}/console/uploads").status == 403
