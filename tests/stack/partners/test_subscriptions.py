import json

import pytest

from shanhong.services import keys
from shanhong.services.partners import subscriptions
from tests.harness.county import ago, everything, message, send, station, warning
from tests.mocks.queues import closed


def subscribe(client, queue, region, **more):
    body = {"protocol": "sqs", "endpoint": queue.arn, "region": region} | more
    return client.post("/v1/subscriptions", json=body)


def subscribed(client, queue, region, **more):
    answer = subscribe(client, queue, region, **more)
    assert answer.status_code == 201, answer.text
    return f"/v1/subscriptions/{answer.json()['id']}"


def report(stack, county, start, minutes_ago, **fields):
    body = message(county, ago(minutes=minutes_ago), warning(f"{county}101201000", start, **fields))
    send(stack.admin, body)


def heard(queue):
    return [(each["event"], each["warning"] and each["warning"]["level"]) for each in queue.messages()]


def in_sns(stack, queue):
    pages = stack.aws("sns").get_paginator("list_subscriptions_by_topic")
    listed = pages.paginate(TopicArn=stack.env["SHANHONG_TOPIC_ARN"]).search("Subscriptions")
    return [each["SubscriptionArn"] for each in listed if each["Endpoint"] == queue.arn]


def test_each_queue_hears_its_region_level_and_kind_and_then_the_downgrade(stack, eventually):
    partner = stack.key("partner", "3501")
    county, red, weather, elsewhere = (stack.queue() for _ in range(4))
    subscribed(partner, red, "3501", min_level="RED", kinds=["flash_flood"])
    subscribed(partner, weather, "3501", kinds=["weather"])
    subscribed(partner, elsewhere, "350122")
    subscribed(partner, county, 350121)
    start = ago(hours=1)
    for count, grade in enumerate(["准备转移", "立即转移", "准备转移"], 1):
        report(stack, "350121", start, 10 - count, grade=grade)
        eventually(lambda count=count: len(county.messages()) == count)
    assert heard(county) == [("issued", "orange"), ("updated", "red"), ("updated", "orange")]
    assert heard(red) == [("updated", "red"), ("updated", "orange")]
    assert heard(weather) == heard(elsewhere) == []


def test_a_key_subscribes_only_inside_its_region(stack):
    county, queue = stack.key("county", "350205"), stack.queue()
    assert [subscribe(county, queue, region).status_code for region in ("350206", "3502", "000000")] == [
        403
    ] * 3
    assert subscribe(stack.http, queue, "350205").status_code == 401
    assert in_sns(stack, queue) == []
    path = subscribed(county, queue, "350205101")
    assert county.put(path, json={"region": "3502"}).status_code == 403
    assert stack.admin.put(path, json={"region": "3502"}).status_code == 403


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"protocol": "sms"}, "sqs, https, email"),
        ({"endpoint": "queue-name"}, "ARN"),
        ({"protocol": "email"}, "email address"),
        ({"protocol": "https"}, "https://"),
        ({"protocol": "wecom"}, "qyapi.weixin.qq.com"),
        ({"region": "35012"}, "division code"),
        ({"min_level": "purple"}, "orange"),
        ({"kinds": ["flood"]}, "flash_flood"),
        ({"kind": "weather"}, "kind"),
        ({"internal": False}, "warning.public"),
        ({"secret": "SEC1"}, "DingTalk"),
    ],
)
def test_a_bad_request_is_refused_with_its_cause(stack, change, cause):
    body = {"protocol": "sqs", "endpoint": stack.queue().arn, "region": "35"} | change
    answer = stack.admin.post("/v1/subscriptions", json=body)
    assert answer.status_code == 400
    assert cause in answer.json()["detail"]


def test_an_endpoint_has_one_subscription_which_only_its_owner_sees_and_changes(stack, eventually):
    owner, other, queue = stack.key("partner", "3503"), stack.key("partner", "3503"), stack.queue()
    path = subscribed(owner, queue, "350302")
    assert subscribed(owner, queue, "350302") == path
    assert (
        subscribe(owner, queue, "350303").status_code == subscribe(other, queue, "350302").status_code == 409
    )
    assert other.get(path).status_code == other.delete(path).status_code == 404
    assert everything(other, "/v1/subscriptions") == []
    assert stack.key("admin", "350302").get(path).status_code == 404

    assert owner.put(path, json={"region": "350303", "name": "值班室"}).status_code == 200
    [listed] = everything(owner, "/v1/subscriptions")
    assert (listed["region"], listed["name"], listed["status"]) == ("350303000000000", "值班室", "active")
    report(stack, "350303", ago(hours=1), 5)
    eventually(lambda: heard(queue) == [("issued", "orange")])


def test_removing_a_subscription_removes_it_from_sns_with_its_dead_letter_queue(stack):
    queue = stack.queue()
    path = subscribed(stack.admin, queue, "350402")
    attributes = stack.aws("sns").get_subscription_attributes(SubscriptionArn=in_sns(stack, queue)[0])
    dead_letters = json.loads(attributes["Attributes"]["RedrivePolicy"])["deadLetterTargetArn"]
    name = dead_letters.rpartition(":")[2]
    assert stack.aws("sqs").list_queues(QueueNamePrefix=name).get("QueueUrls")
    into_our_own = {"protocol": "sqs", "endpoint": dead_letters, "region": "35"}
    assert stack.admin.post("/v1/subscriptions", json=into_our_own).status_code == 400

    assert stack.admin.delete(path).status_code == 204
    assert stack.admin.get(path).status_code == 404
    assert in_sns(stack, queue) == []
    assert not stack.aws("sqs").list_queues(QueueNamePrefix=name).get("QueueUrls")


def test_revoking_a_key_ends_its_subscriptions_but_not_one_that_its_successor_took_over(stack):
    old, ended, kept = stack.key("partner", "3504"), stack.queue(), stack.queue()
    new = stack.key("partner", "3504", name=old.name)
    subscribed(old, ended, "350403")
    assert subscribed(old, kept, "350403") == subscribed(new, kept, "350403")
    assert stack.admin.delete(f"/v1/keys/{old.id}").status_code == 204
    assert (len(in_sns(stack, ended)), len(in_sns(stack, kept))) == (0, 1)


def test_a_subscription_that_slipped_in_as_its_key_was_revoked_is_ended_by_the_schedule(stack):
    partner, queue = stack.key("partner", "3504"), stack.queue()
    subscribed(partner, queue, "350403")
    keys.revoke(partner.id, keys.FIRST_ADMIN, ago())
    stack.invoke("deliver")
    assert in_sns(stack, queue) == []


def test_a_test_message_reaches_one_subscriber_alone_and_holds_no_warning(stack, eventually):
    partner, tested, everywhere = stack.key("partner"), stack.queue(), stack.queue()
    paths = [subscribed(partner, everywhere, "000000"), subscribed(partner, tested, "3505", min_level="red")]
    event_id = partner.post(f"{paths[1]}/test").json()["event_id"]
    [received] = eventually(tested.messages)
    assert (received["event_id"], received["event"], received["warning"]) == (event_id, "test", None)
    assert event_id not in [each["event_id"] for each in everywhere.messages()]
    partner.delete(paths[0])


def test_a_failed_delivery_is_listed_for_its_subscriber_and_resent_to_it_alone(stack, eventually):
    partner, broken, sound = stack.key("partner", "3506"), stack.queue(), stack.queue()
    path, sound_path = subscribed(partner, broken, "350622"), subscribed(partner, sound, "350622")
    with closed(stack, broken):
        report(stack, "350622", ago(hours=1), 5)
        [failure] = eventually(lambda: everything(partner, f"{path}/failures"))
    assert [failure["message"]] == eventually(sound.messages)
    assert everything(partner, f"{sound_path}/failures") == []

    assert partner.post(f"{path}/failures/{failure['id']}/resend").json() == {"resent": 1}
    assert eventually(broken.messages) == sound.messages() == [failure["message"]]
    assert everything(partner, f"{path}/failures") == []
    assert partner.post(f"{path}/failures/{failure['id']}/resend").status_code == 404


def test_resending_the_issue_of_a_warning_that_has_since_closed_tells_of_the_closing(stack, eventually):
    queue, start = stack.queue(), ago(hours=1)
    path = subscribed(stack.admin, queue, "350623")
    with closed(stack, queue):
        report(stack, "350623", start, 9)
        eventually(lambda: everything(stack.admin, f"{path}/failures"))
    report(stack, "350623", start, 5, stage="关闭预警", WarnETM=ago(minutes=5))
    [closing] = eventually(queue.messages)

    stack.admin.post(f"{path}/failures/resend")
    eventually(lambda: len(queue.messages()) == 2)
    assert heard(queue) == [("closed", "orange")] * 2
    assert queue.messages()[1]["event_id"] == closing["event_id"]


def test_a_subscription_that_sns_has_lost_says_so_and_can_be_attached_again(stack, eventually):
    queue = stack.queue()
    path = subscribed(stack.admin, queue, "350624")
    stack.aws("sns").unsubscribe(SubscriptionArn=in_sns(stack, queue)[0])
    assert stack.admin.get(path).json()["status"] == "missing"
    assert stack.admin.post(f"{path}/test").status_code == 409
    assert subscriptions.reattach() == 1
    assert stack.admin.post(f"{path}/test").status_code == 202
    eventually(lambda: heard(queue) == [("test", None)])


def test_a_neighbour_reads_and_hears_a_countys_warnings_only_while_it_is_granted_them(stack, eventually):
    upstream, downstream = stack.key("county", "350721"), stack.key("county", "350722")
    theirs, own = stack.queue(), stack.queue()
    grant = {"region": "350721", "to": "350722"}

    def status(path, client=downstream):
        return client.get(path, params={"region": "350721"}).status_code

    assert downstream.post("/v1/grants", json=grant).status_code == 403
    assert status("/v1/warnings") == 403
    given = upstream.post("/v1/grants", json=grant).json()
    assert (
        everything(downstream, "/v1/grants", side="received") == everything(upstream, "/v1/grants") == [given]
    )
    subscribed(downstream, theirs, "350721")
    subscribed(downstream, own, "350722")
    report(stack, "350721", ago(hours=1), 5, stage="新产生")
    eventually(lambda: heard(theirs) == [("issued", "orange")])
    eventually(lambda: len(everything(downstream, "/v1/warnings", region="350721")) == 1)
    send(upstream, message("350721", ago(minutes=2), station("35072101", ago(minutes=2), rain=12.5)))
    period = {"from": ago(hours=3).isoformat(), "to": ago().isoformat()}
    assert downstream.get("/v1/stations/35072101/rain", params=period).json()["total_mm"] == 12.5
    assert status("/v1/base/AD_Info_B") == 403
    assert status("/v1/messages") == status("/v1/warnings", stack.key("county", "350723")) == 403
    assert downstream.post("/v1/grants", json=grant | {"to": "350723"}).status_code == 403
    forged = message("350721", ago(minutes=1), warning("350721101201000", ago(minutes=1), number=2))
    assert downstream.post("/v1/reports", content=forged).status_code == 403

    assert upstream.delete(f"/v1/grants/{given['id']}").status_code == 204
    eventually(lambda: status("/v1/warnings") == 403)
    assert (len(in_sns(stack, theirs)), len(in_sns(stack, own))) == (0, 1)
