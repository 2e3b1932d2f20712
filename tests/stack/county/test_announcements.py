"""From a county's POST to a partner's queue and the feeds."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

from tests.harness import county
from tests.harness.county import ago, everything


def subscribed(stack, region, **wanted):
    queue = stack.queue()
    body = {"protocol": "sqs", "endpoint": queue.arn, "region": region, **wanted}
    answer = stack.key("partner", region).post("/v1/subscriptions", json=body)
    assert answer.status_code == 201, answer.text
    return queue


def heard(queue):
    events = {event["event_id"]: event for event in queue.messages()}.values()
    return [
        (event["event"], event["warning"]["level"])
        for event in sorted(events, key=lambda each: each["sequence"])
    ]


def test_subscribers_hear_by_region_level_and_kind_and_to_the_end(stack, eventually):
    inside, covered = subscribed(stack, "1305"), subscribed(stack, "130521101201001")
    red = subscribed(stack, "130521", min_level="red", kinds=["flash_flood"])
    deaf = [
        subscribed(stack, "130522"),
        subscribed(stack, "130521102"),
        subscribed(stack, "1305", kinds=["weather"]),
    ]
    sender, start = stack.key("county", "130521"), ago(minutes=10)
    steps = [
        ("准备转移", "已外部告警"),
        ("立即转移", "已外部告警"),
        ("准备转移", "已外部告警"),
        ("准备转移", "关闭预警"),
    ]
    for minute, (grade, stage) in enumerate(steps):
        record = county.warning("130521101201", start, 1, grade, stage)
        county.send(sender, county.message("130521", start + timedelta(minutes=minute), record))
    all_of_it = [("issued", "orange"), ("updated", "red"), ("updated", "orange"), ("closed", "orange")]
    eventually(lambda: heard(inside) == heard(covered) == all_of_it and heard(red) == all_of_it[1:])
    assert [queue.messages() for queue in deaf] == [[], [], []]


def test_an_internal_warning_reaches_partners_and_no_feed_until_it_goes_outside(stack, eventually):
    queue, sender, start = subscribed(stack, "130523"), stack.key("county", "130523"), ago(minutes=10)
    feeds = ("rss.xml", "atom.xml", "hydrology.xml", "hydrology.json", "warnings.geojson")

    def send(minutes, stage):
        record = county.warning("130523101201", start, stage=stage, WarnNM="内部虚构村")
        county.send(sender, county.message("130523", ago(minutes=minutes), record))
        return ["内部虚构村" in stack.http.get(f"/feeds/{feed}").text for feed in feeds]

    assert send(3, "已内部告警") == [False] * 5
    assert [event["warning"]["public"] for event in eventually(queue.messages)] == [False]
    assert send(2, "已外部告警") == [True] * 5
    assert send(1, "关闭预警") == [False] * 5


def test_an_expiry_shows_at_once_and_is_announced_by_the_sweep(stack, eventually):
    queue, sender = subscribed(stack, "1306"), stack.key("county", "130623")
    nearly_a_day = ago(hours=24, seconds=-6)
    county.send(sender, county.message("130623", nearly_a_day, county.warning("130623101201", nearly_a_day)))
    eventually(lambda: everything(sender, "/v1/warnings") == [])
    assert stack.admin.get("/v1/summary?region=1306").json()["warnings"]["active"] == 0
    stack.invoke("sweep")
    eventually(lambda: heard(queue) == [("issued", "orange"), ("expired", "orange")])
    (expired,) = {
        event["event_id"]: event["warning"] for event in queue.messages() if event["sequence"] == 2
    }.values()
    assert (expired["state"], expired["expiry_assumed"], expired["closed_at"]) == ("expired", True, None)


def test_300_counties_on_16_threads_are_each_counted_once_and_heard(stack, eventually):
    codes = [f"14{city:02d}{number:02d}" for city in range(1, 11) for number in range(21, 51)]
    queue = subscribed(stack, "14")

    def report(code):
        body = county.message(code, ago(), county.warning(f"{code}101201", ago(), grade="立即转移"))
        return county.post(stack.key("county", code), body)

    with ThreadPoolExecutor(16) as pool:
        receipts = list(pool.map(report, codes))
    county.processed(stack.admin, *receipts, timeout=300)
    summary = stack.admin.get("/v1/summary?region=14").json()
    assert summary["warnings"] == {"active": 300, "by_level": {"red": 300}}
    assert [city["warnings"]["active"] for city in summary["children"]] == [30] * 10
    assert (
        sorted(each["regions"][0][:6] for each in everything(stack.admin, "/v1/warnings", region="14"))
        == codes
    )

    def counties_heard():
        return sorted(
            {event["event_id"]: event["warning"]["regions"][0][:6] for event in queue.messages()}.values()
        )

    eventually(lambda: counties_heard() == codes, timeout=300)
