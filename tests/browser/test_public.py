import pytest

from tests.harness.county import ago, message, send, warning

expect = pytest.importorskip("playwright.sync_api").expect

PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
COUNTY = "532822"
MARKUP = "<img src=x onerror=alert(1)>甲村"


def warn(stack, county, name, **more):
    start = ago(minutes=10)
    record = warning(f"{county}100201", start, grade="立即转移", WarnNM=name, **more)
    send(stack.key("county", county), message(county, start, record))


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= PHONE["viewport"]["width"]


@pytest.fixture(scope="module")
def warned(stack, eventually):
    warn(stack, COUNTY, MARKUP, WarnDesc="x" * 200)
    eventually(lambda: stack.http.get(f"/feeds/warnings.geojson?region={COUNTY}").json()["features"])


def test_on_a_phone_a_visitor_finds_a_place_and_reads_what_to_do(visitor, site, warned):
    page = visitor(**PHONE)
    page.goto(f"{site}/?region=53")
    page.get_by_label("按地名查找").fill("勐海")
    page.get_by_role("button", name="查找").click()
    expect(page.locator("h1")).to_have_text("勐海县有 1 条预警生效中")
    expect(page.locator(".division[data-level=red]")).to_have_count(1)
    assert fits_the_screen(page)
    page.get_by_role("link", name=MARKUP).click()
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator(".advice")).to_contain_text("立即按转移路线")
    assert fits_the_screen(page)


def test_a_count_on_the_map_leads_down_and_ones_position_leads_to_the_county(visitor, site, warned):
    page = visitor(geolocation={"longitude": 100.45, "latitude": 21.96}, permissions=["geolocation"])
    page.goto(f"{site}/?region=53")
    page.get_by_title("西双版纳傣族自治州：1 条预警，最高红色").click()
    expect(page.locator("h1")).to_contain_text("西双版纳傣族自治州有 1 条")
    page.get_by_role("button", name="我的位置").click()
    expect(page.locator("h1")).to_contain_text("勐海县")


def test_an_open_page_shows_a_new_warning_and_says_when_it_is_cut_off(stack, visitor, site, eventually):
    page = visitor()
    page.clock.install()
    page.goto(f"{site}/?region=5331")
    expect(page.locator("h1")).to_contain_text("目前没有预警")
    warn(stack, "533122", "乙村")
    eventually(lambda: stack.http.get("/feeds/warnings.geojson?region=5331").json()["features"])
    page.clock.fast_forward(30_000)
    expect(page.locator(".warning h3")).to_have_text("乙村")
    expect(page.locator(".count-marker")).to_have_text("1")

    page.expected_errors.append("ERR_INTERNET_DISCONNECTED")
    page.context.set_offline(True)
    page.clock.fast_forward(30_000)
    expect(page.get_by_role("alert")).to_contain_text("可能已过时")
    page.context.set_offline(False)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_the_builder_gives_a_working_feed_and_each_of_four_embeds(visitor, site, warned):
    page = visitor()
    page.goto(f"{site}/subscribe?region=53")
    page.locator("#tier-2").select_option("5328")
    page.get_by_label("最低级别").select_option("red")
    expect(page.locator("#feed-1")).to_have_text(f"{site}/feeds/rss.xml?region=5328&min_level=red")
    shown = {"ticker": ".ticker b", "map": ".count-marker", "badge": ".badge b", "list": ".warning h3"}
    said = {"ticker": MARKUP, "map": "1", "badge": "1 条预警，最高红色", "list": MARKUP}
    for style, selector in shown.items():
        page.locator(f"[name=style][value={style}]").check()
        expect(page.locator("#snippet")).to_contain_text(f"{site}/embed/{style}?region=5328")
        expect(page.frame_locator("iframe").locator(selector)).to_have_text(said[style])
