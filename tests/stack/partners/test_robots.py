"""Rate limits and failures. The clock is set a day ahead, so the stack's own schedule keeps out of it."""

import uuid
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta
from types import SimpleNamespace

import pytest

from shanhong import clock
from shanhong.domain.announcements import Event, EventType, event_for
from shanhong.domain.errors import InvalidError
from shanhong.domain.subscriptions import Protocol
from shanhong.domain.warnings import HazardWarning, Kind, Level, WarningFilter
from shanhong.formats.warning_json import event_json
from shanhong.services.keys import FIRST_ADMIN
from shanhong.services.partners import deliveries, robots, subscriptions
from shanhong.store import topic
from shanhong.store.collection import Key
from shanhong.store.warnings import WARNINGS
from tests.harness.alerts import issue
from tests.mocks.robots import Robots
from tests.unit.alerts.wire import cap, geocode

REGION = "350921000000000"


@pytest.fixture
def time(monkeypatch):
    time = SimpleNamespace(now=clock.now() + timedelta(days=1))
    monkeypatch.setattr(clock, "now", lambda: time.now)
    return time


@pytest.fixture
def chat(stack, time, monkeypatch):
    with Robots() as mock:
        monkeypatch.setenv("SHANHONG_ROBOT_RELAYS", mock.url)
        made = []

        def join(protocol, **options):
            wanted = WarningFilter(REGION, public_only=True)
            url = mock.add(protocol, options.get("secret", ""))
            made.append(
                subscriptions.subscribe(FIRST_ADMIN, Protocol(protocol), url, wanted, time.now, **options)
            )
            return made[-1]

        mock.join = join
        yield mock
        for robot in made:
            subscriptions.end(robot, time.now)


def announce(headline, level=Level.YELLOW, times=1):
    now = clock.now()
    fields = {"starts_at": now, "updated_at": now, "expires_at": now + timedelta(days=1)}
    warning = HazardWarning(
        id=uuid.uuid4().hex,
        kind=Kind.FLASH_FLOOD,
        level=level,
        public=True,
        regions=(REGION,),
        headline=headline,
        **fields,
    )
    for _ in range(times):
        tell(event_for(None, None, warning, now, timedelta(days=1)))


def tell(event):
    tags = {name: [tag] if isinstance(tag, str) else tag for name, tag in topic.attributes(event).items()}
    robots.announce(event_json(event), tags, clock.now())


def later(time, **delta):
    time.now += timedelta(**delta)
    robots.catch_up(time.now)


def failures(robot):
    return deliveries.failures(robot, limit=10).items


def test_a_storm_stays_inside_the_rate_limit_and_every_warning_is_told_once_the_gravest_first(chat, time):
    robot = chat.join("dingtalk", secret="SECinvented")
    for number in range(19):
        announce(f"第{number}号")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(announce, [f"第{number}号" for number in range(19, 50)]))
    announce("最急", Level.RED)
    assert len(chat.said[robot.endpoint]) == 18
    later(time, seconds=61)
    said = chat.said[robot.endpoint]
    assert said[18].startswith("【红色预警·发布】最急")
    assert [sum(text.count(f"第{number}号") for text in said) for number in range(50)] == [1] * 50
    assert chat.errors == []


def test_a_public_group_hears_once_that_a_warning_went_internal_and_then_its_end(stack, chat, time):
    key, area = stack.key("agency", "35"), geocode(REGION)
    inner = {"scope": "Restricted", "headline": "内部", "severity": "Extreme", "area": area}
    events = []
    for news, body in (
        ("issued", cap(area=area, headline="暴雨")),
        ("updated", cap("u", "Update", ["a"], 1, **inner)),
        ("updated", cap("v", "Update", ["u"], 2, **inner | {"severity": "Minor"})),
        ("closed", cap("c", "Cancel", ["v"], 3)),
        ("issued", cap("never-public", **inner)),
    ):
        stored = WARNINGS.get(Key(issue(key, body)["id"]))
        # Under another id, or each would be replaced by what is stored now.
        warning = replace(stored.warning, id=f"{stored.warning.id}-copy")
        events.append(Event(EventType(news), warning, stored.heard, warning.updated_at))
    robot = chat.join("wecom")
    for event in events:
        tell(event)
    assert [text.splitlines()[0] for text in chat.said[robot.endpoint]] == [
        f"【橙色预警·{news}】暴雨" for news in ("发布", "撤回（未解除）", "解除")
    ]


def test_an_event_that_sns_delivers_twice_is_told_once(chat):
    robot = chat.join("wecom")
    announce("一次", times=2)
    assert len(chat.said[robot.endpoint]) == 1


@pytest.mark.parametrize(("protocol", "code", "minutes"), [("wecom", 45009, 1), ("dingtalk", 130101, 10)])
def test_a_robot_that_says_too_fast_is_left_to_rest_and_then_told(chat, time, protocol, code, minutes):
    robot = chat.join(protocol)
    chat.use_up(robot.endpoint)
    announce("甲")
    announce("乙")
    later(time, minutes=minutes, seconds=-1)
    assert chat.errors == [code]
    later(time, seconds=2)
    [text] = chat.said[robot.endpoint]
    assert "甲" in text and "乙" in text


def test_a_removed_robot_fails_at_once_with_the_services_words_and_can_be_resent(chat, time):
    robot = chat.join("wecom")
    del chat.secrets[robot.endpoint]
    announce("甲")
    assert [failure.error for failure in failures(robot)] == ["errcode 93000: invalid webhook url"]
    chat.secrets[robot.endpoint] = ""
    assert deliveries.resend(robot, None, time.now) == 1
    assert (len(chat.said[robot.endpoint]), failures(robot), robots.trouble(robot.id)) == (1, [], "")


def test_a_robot_that_stays_silent_is_tried_for_an_hour_and_then_listed_as_failed(chat, time):
    robot = chat.join("wecom")
    chat.down = True
    announce("甲")
    later(time, minutes=59)
    assert failures(robot) == []
    later(time, minutes=1)
    [failure] = failures(robot)
    assert "cannot connect" in failure.error


def test_a_webhook_on_a_host_that_is_not_allowed_is_refused(chat, time):
    with Robots() as unlisted, pytest.raises(InvalidError, match="qyapi.weixin.qq.com"):
        subscriptions.subscribe(
            FIRST_ADMIN, Protocol.WECOM, unlisted.add("wecom"), WarningFilter(REGION), time.now
        )
