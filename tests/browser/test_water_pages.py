import pytest

from tests.harness import county
from tests.harness.county import ago
from tests.harness.water import csv, hour, import_table, send_rain, send_table

expect = pytest.importorskip("playwright.sync_api").expect

MARKUP = "<img src=x>甲站"
VILLAGE = "421222101201000"


@pytest.fixture(scope="module")
def officer(stack, make_user):
    own = stack.key("county", "421222")
    stations = csv(
        ("STCD", "STNM", "LGTD", "LTTD", "STTP"),
        ("42122201", MARKUP, 113.8, 29.25, "PP"),
        ("42122202", "乙站", 113.9, 29.2, "PP"),
        ("42122203", "丙河站", 113.85, 29.3, "ZZ"),
        ("42122204", "丁水库", 113.75, 29.2, "RR"),
        ("42122205", "戊站", 113.7, 29.2, "PP"),
    )
    send_table(own, "ST_STBPRP_B", stations)
    import_table(
        own,
        "ADWarnRule_B",
        ("ADCD", "STCD", "WARNGRADEID", "1HPT", "3HPT"),
        (VILLAGE, "42122201", 31, 60, 90),
    )
    camera = ("C1", "丁水库大坝", "421222", 113.75, 29.2, "rtsp://127.0.0.1/invented")
    import_table(own, "Camera_B", ("CAMCD", "NAME", "ADCD", "LGTD", "LTTD", "URL"), camera)
    send_rain(own, ("42122201", hour(3), 30), ("42122201", hour(1), 65), ("42122202", hour(1), 12))
    send_table(own, "ST_RVFCCH_B", csv(("STCD", "WRZ", "GRZ"), ("42122203", 90, 92)))
    send_table(
        own, "ST_RIVER_R", csv(("STCD", "TM", "Z"), ("42122203", hour(2), 89), ("42122203", hour(1), 90.4))
    )
    send_table(
        own, "ST_RSVRFSR_B", csv(("STCD", "FSLTDZ", "BGMD", "EDMD"), ("42122204", 150, "0101", "1231"))
    )
    send_table(own, "ST_RSVR_R", csv(("STCD", "TM", "RZ"), ("42122204", hour(1), 151)))
    stack.invoke("watch")
    return make_user("officer", "4212")


def test_an_officer_plays_the_rain_and_follows_a_notice_to_the_gauge(console, site, officer):
    page = console(officer)
    page.expected_errors.append("503")
    page.route("**/v1/rain/isohyets?*", lambda route: route.fulfill(status=503), times=1)
    page.goto(f"{site}/console/water?hours=6")
    page.get_by_role("button", name="重试").click()
    expect(page.locator("#gauges tbody tr").first).to_contain_text(MARKUP)
    expect(page.locator("#silent-gauges")).to_contain_text("戊站")
    expect(page.locator("#map-period")).to_contain_text("最大 95 mm")
    expect(page.locator(".rain-band").first).to_be_attached()

    page.get_by_role("button", name="播放过程").click()
    expect(page.locator("#map-period")).to_contain_text("最大 65 mm")
    page.get_by_role("button", name="累计").click()
    expect(page.locator("#map-period")).to_contain_text("最大 95 mm")

    page.get_by_role("link", name="1 条超指标提示").click()
    page.locator("#open-notices").get_by_role("link", name=MARKUP).click()
    expect(page.locator("h1").first).to_have_text(MARKUP)
    expect(page.locator(".chart .bar")).to_have_count(2)
    expect(page.locator(".chart .limit-name")).to_have_text(["立即转移 60", "立即转移 90"])
    expect(page.locator("figure").first).to_contain_text("缺测")


def test_rivers_and_reservoirs_are_charted_with_their_limits_and_cameras_open(console, site, officer):
    page = console(officer)
    for tab, name, status, limits in (
        ("rivers", "丙河站", "超警戒", ["警戒水位 90", "保证水位 92"]),
        ("reservoirs", "丁水库", "超汛限", ["汛限水位 150"]),
    ):
        page.goto(f"{site}/console/water/{tab}")
        expect(page.get_by_role("row", name=name)).to_contain_text(status)
        page.get_by_role("link", name=name).click()
        expect(page.locator(".chart .limit-name")).to_have_text(limits)

    page.goto(f"{site}/console/water/cameras")
    expect(page.locator("#camera-map .gauge")).to_have_count(1)
    page.get_by_role("button", name="查看").click()
    expect(page.locator("#viewer")).to_contain_text("rtsp://127.0.0.1/invented")


def test_platform_health_puts_the_troubled_county_first_and_shows_only_the_officers_city(
    stack, console, site, officer
):
    faulty = stack.key("county", "421281")
    county.send(faulty, county.message("421281", ago(), county.station("42128101", hour(40))))
    county.post(faulty, b"not xml", "rejected")
    page = console(officer)
    page.goto(f"{site}/console/health")
    first = page.locator("#counties tbody tr").first
    expect(first).to_contain_text("赤壁市")
    expect(first).to_contain_text("50%")
    expect(page.locator("#counties tbody tr")).to_have_count(6)
    for path in ("health?region=42", "water?region=4206"):
        assert page.request.get(f"{site}/console/{path}").status == 403
