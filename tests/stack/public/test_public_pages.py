import pytest
from lxml import html

from tests.harness.county import ago, message, send, warning

COUNTY = "532923"  # 祥云县
MARKUP = '<img src=x onerror="alert(1)">'


def page(stack, path, status=200):
    answer = stack.http.get(path)
    assert answer.status_code == status, answer.text
    return html.fromstring(answer.text)


def headlines(document):
    return [heading.text_content() for heading in document.cssselect(".warning h3")]


@pytest.fixture(scope="module")
def ids(stack, eventually):
    client, start, old = stack.key("county", COUNTY), ago(minutes=30), ago(hours=30)
    records = [
        warning(f"{COUNTY}100201", start, 1, "立即转移", WarnNM=f"甲村{MARKUP}", WarnDesc="电话0872-3120000"),
        warning(f"{COUNTY}100202", start, 2, stage="已内部告警", WarnNM="内部乙村"),
        warning(f"{COUNTY}100203", start, 3, WarnNM="丙村"),
    ]
    send(client, message(COUNTY, start, *records))
    closing = warning(f"{COUNTY}100203", start, 3, stage="关闭预警", WarnNM="丙村")
    send(client, message(COUNTY, ago(minutes=5), closing))
    send(client, message(COUNTY, old, warning(f"{COUNTY}100204", old, 4, WarnNM="丁村")))
    eventually(lambda: len(headlines(page(stack, f"/?region={COUNTY}"))) == 1)
    found = client.get("/v1/warnings?state=all").json()["items"]
    return {each["headline"][:2]: each["id"] for each in found}


@pytest.mark.parametrize("path", ["/", "/embed/list", "/embed/ticker"])
def test_a_list_shows_the_active_public_warning_with_its_markup_as_text(stack, ids, path):
    text = page(stack, f"{path}?region={COUNTY}").text_content()
    assert f"甲村{MARKUP}" in text
    assert not any(name in text for name in ("乙村", "丙村", "丁村"))


def test_a_warnings_page_gives_advice_and_no_phone_number(stack, ids):
    text = page(stack, f"/warnings/{ids['甲村']}").text_content()
    assert "生效中" in text and "立即按转移路线" in text and "云南省大理白族自治州祥云县" in text
    assert "3120000" not in text


def test_an_internal_warning_is_answered_like_one_that_does_not_exist(stack, ids):
    internal, absent = (stack.http.get(f"/warnings/{each}") for each in (ids["内部"], "none"))
    assert (internal.status_code, internal.text) == (404, absent.text)
    assert headlines(page(stack, "/?q=内部乙村")) == []


def test_an_expired_warning_is_not_called_lifted(stack, ids):
    closed, expired = (page(stack, f"/warnings/{ids[name]}") for name in ("丙村", "丁村"))
    assert closed.cssselect(".state")[0].text == "已解除"
    assert expired.cssselect(".state")[0].text == "已到期"
    assert "到期不代表危险已经过去" in expired.text_content()


def test_search_goes_to_the_one_match_offers_several_and_finds_a_village(stack, ids):
    assert stack.http.get("/?q=云南祥云").headers["location"] == f"/?region={COUNTY}"
    choices = [link.text for link in page(stack, "/?q=朝阳区").cssselect(".choices-list a")]
    assert {"北京市朝阳区", "吉林省长春市朝阳区"} <= set(choices)
    assert headlines(page(stack, "/?region=5329&q=甲村")) == [f"甲村{MARKUP}"]


def test_a_county_that_reports_under_its_former_code_is_not_shown_as_clear(stack, eventually):
    former, present, start = "530321", "530304", ago(minutes=5)  # 马龙县, now 马龙区
    send(
        stack.key("county", former), message(former, start, warning(f"{former}100201", start, WarnNM="戊村"))
    )
    eventually(lambda: headlines(page(stack, f"/?region={present}")) == ["戊村"])
    text = page(stack, f"/?region={present}").text_content()
    assert "马龙区附近有预警" in text and "云南省曲靖市部分地区" in text


def test_a_position_leads_to_its_county_or_says_that_it_found_none(stack):
    assert stack.http.get("/nearby?lon=100.56&lat=25.48").headers["location"] == f"/?region={COUNTY}"
    assert "请按地名查找" in page(stack, "/nearby?lon=0&lat=0", 404).text_content()


@pytest.mark.parametrize("path", ["/?region=abc", "/?page=0", "/embed/poster", "/nearby?lon=nan&lat=1"])
def test_a_mistyped_link_gets_a_page_that_leads_home(stack, path):
    assert page(stack, path, 400).cssselect("main a")[0].get("href") == "/"


@pytest.mark.parametrize("region", ["000000", "11", "1101", "419001", "4419", "990101", "532923100201"])
@pytest.mark.parametrize("path", ["/?region={}", "/subscribe?region={}", "/places/{}.geojson"])
def test_every_sort_of_division_has_its_pages(stack, path, region):
    assert stack.http.get(path.format(region)).status_code == 200


def test_only_embeds_may_be_framed_by_other_sites(stack):
    assert "frame-ancestors *" in stack.http.get("/embed/badge?region=53").headers["content-security-policy"]
    assert "frame-ancestors 'none'" in stack.http.get("/?region=53").headers["content-security-policy"]


def test_the_builder_drops_a_county_that_is_not_in_the_chosen_province(stack):
    built = page(stack, "/subscribe?tier=53&tier=4309&tier=430923&kind=weather&kind=flash_flood&style=map")
    frame = html.fromstring(built.cssselect("#snippet")[0].text)
    assert frame.get("src") == f"{stack.url}/embed/map?region=53&kind=flash_flood,weather"


def test_places_are_found_without_a_key(stack):
    assert stack.http.get("/places?q=祥云").json()["items"][0]["code"] == f"{COUNTY}000000000"
    assert len(stack.http.get("/places?parent=53").json()["items"]) == 16
    assert stack.http.get("/places/5329.geojson").json()["outline"]["properties"]["name"] == "大理白族自治州"
