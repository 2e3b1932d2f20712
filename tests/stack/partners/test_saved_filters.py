import feedparser

from tests.harness.county import ago, everything, message, send, warning


def test_a_feed_address_outlives_a_change_of_its_filter_and_lists_nothing_internal(stack, eventually):
    start = ago(minutes=30)
    records = [
        warning("350524101201000", start, 1, "准备转移", WarnNM="甲村"),
        warning("350524101202000", start, 2, "立即转移", WarnNM="乙村"),
        warning("350524101203000", start, 3, "立即转移", "新产生", WarnNM="丙村"),
    ]
    send(stack.admin, message("350524", start, *records))
    partner = stack.key("partner", "3505")
    saved = partner.post("/v1/filters", json={"name": "本县 <预警>", "region": "350524"}).json()
    path, rss = f"/v1/filters/{saved['id']}", saved["feeds"]["rss.xml"]

    def listed():
        feed = feedparser.parse(stack.http.get(rss).content)
        assert not feed.bozo
        return [name for name in "甲乙丙" if any(name in entry.title for entry in feed.entries)]

    eventually(lambda: listed() == ["甲", "乙"])
    assert (
        stack.http.get(rss, headers={"If-None-Match": stack.http.get(rss).headers["ETag"]}).status_code == 304
    )
    assert partner.put(path, json={"region": "350524", "min_level": "red"}).json()["feeds"] == saved["feeds"]
    assert listed() == ["乙"]
    assert {stack.http.get(url).status_code for url in saved["feeds"].values()} == {200}

    other = stack.key("partner", "3505")
    assert (everything(other, "/v1/filters"), other.delete(path).status_code) == ([], 404)
    assert partner.post("/v1/filters", json={"region": "35"}).status_code == 403
    assert partner.delete(path).status_code == 204
    assert stack.http.get(rss).status_code == 404
