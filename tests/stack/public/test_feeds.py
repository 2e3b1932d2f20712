from urllib.parse import urljoin

import pytest

from tests.harness.county import ago, message, send, warning
from tests.harness.feeds import listed, titles

FEEDS = ["hydrology.xml", "hydrology.json", "rss.xml", "atom.xml", "warnings.geojson"]
COUNTY = "530124"
AWKWARD = "<script>x</script> & ]]> 致电13800138000"


@pytest.fixture(scope="module")
def county(stack, eventually):
    client, start = stack.key("county", COUNTY), ago(minutes=30)
    records = [
        warning(f"{COUNTY}100201", start, 1, "准备转移", WarnNM="甲村", WarnDesc=AWKWARD, remark="内部备注"),
        warning(f"{COUNTY}100202", start, 2, "立即转移", WarnNM="乙村"),
        warning(f"{COUNTY}100203", start, 3, "立即转移", "已内部告警", WarnNM="内部丙村"),
    ]
    send(client, message(COUNTY, start, *records))
    eventually(lambda: len(listed(stack, "rss.xml", region=COUNTY)) == 2)
    return client


@pytest.mark.parametrize("name", FEEDS)
def test_a_feed_lists_public_warnings_by_severity_and_nothing_internal(stack, county, name):
    answer = stack.http.get(f"/feeds/{name}", params={"region": COUNTY, "state": "all"})
    assert titles(name, answer) == ["乙村", "甲村"]
    assert "内部" not in answer.text
    assert "致电" in answer.text and "13800138000" not in answer.text


@pytest.mark.parametrize("name", FEEDS)
def test_a_feed_is_compressed_open_to_any_origin_and_conditional(stack, county, name):
    path = f"/feeds/{name}?region={COUNTY}"
    first = stack.http.get(path, headers={"Accept-Encoding": "gzip"})
    assert first.headers["content-encoding"] == "gzip"
    assert first.headers["access-control-allow-origin"] == "*"
    again = stack.http.get(path, headers={"If-None-Match": first.headers["etag"]})
    assert (again.status_code, again.content, again.headers["etag"]) == (304, b"", first.headers["etag"])
    plain = stack.http.get(path, headers={"Accept-Encoding": "identity"})
    assert "content-encoding" not in plain.headers
    assert titles(name, plain) == titles(name, first)


def test_head_and_a_browsers_preflight_are_answered(stack):
    assert stack.http.head("/feeds/rss.xml?region=53").headers["etag"]
    asked = {"Origin": "http://127.0.0.1:1", "Access-Control-Request-Method": "GET"}
    allowed = stack.http.options("/feeds/rss.xml", headers=asked)
    assert allowed.status_code == 204
    assert "If-None-Match" in allowed.headers["access-control-allow-headers"]


def test_feeds_take_the_filters_of_the_warnings_route(stack, county):
    assert listed(stack, "atom.xml", region=COUNTY, min_level="red") == ["乙村"]
    assert listed(stack, "atom.xml", region=f"{COUNTY}100201") == ["甲村"]
    assert listed(stack, "atom.xml", region=COUNTY, kind="weather") == []
    refused = stack.http.get("/feeds/atom.xml?min_level=purple")
    assert refused.status_code == 400 and "min_level" in refused.json()["detail"]


@pytest.mark.parametrize("staged", [False, True])
def test_a_records_links_lead_to_its_page_and_its_icon(stack, county, staged):
    site = stack.staged_url if staged else stack.url
    record = stack.http.get(f"{site}/feeds/hydrology.json?region={COUNTY}").json()["Data"][0]
    assert record["UnitName"] == "云南省昆明市富民县山洪灾害监测预警平台"
    page = urljoin(site, record["Url"])
    assert page.startswith(site) and record["WRIcon"].startswith(site)
    assert "乙村" in stack.http.get(page).text
    assert stack.http.get(record["WRIcon"]).headers["content-type"] == "image/svg+xml"


def test_a_warning_gets_a_new_number_when_raised_and_leaves_when_closed(stack, eventually):
    code, start = "530125", ago(minutes=30)
    client, path = stack.key("county", code), f"/feeds/hydrology.json?region={code}"
    seen = [stack.http.get(path)]
    for minutes, grade, stage in (
        (30, "准备转移", "已外部告警"),
        (20, "立即转移", "已外部告警"),
        (10, "立即转移", "关闭预警"),
    ):
        send(client, message(code, ago(minutes=minutes), warning(f"{code}100201", start, 1, grade, stage)))
        held = {"If-None-Match": seen[-1].headers["etag"]}
        eventually(lambda held=held: stack.http.get(path, headers=held).status_code == 200)
        seen.append(stack.http.get(path))
    before, [issued], [raised], after = (answer.json()["Data"] for answer in seen)
    assert before == after == []
    assert (issued["WRLevel"], raised["WRLevel"]) == ("橙色", "红色")
    assert issued["WRInfoID"] != raised["WRInfoID"] and issued["Url"] == raised["Url"]
