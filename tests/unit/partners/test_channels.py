import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from shanhong.domain.errors import InvalidError
from shanhong.domain.subscriptions import Protocol, checked_endpoint
from shanhong.formats import robots
from shanhong.store import webhook
from shanhong.store.subscribers import DELIVERY_POLICY

WECOM = "https://qyapi.weixin.qq.com/cgi-bin/webhook/send?key=invented"


def event(news="issued", **warning):
    fields = {"id": "w", "level": "red", "state": "active", "public": True, "expiry_assumed": False}
    fields |= dict.fromkeys(("headline", "area", "description", "instruction", "issuer"), "虚构")
    fields |= {"starts_at": "2026-07-17T22:10:00+00:00", "expires_at": "2026-07-19T06:10:00+08:00"}
    return {"event": news, "warning": fields | warning}


def test_a_pasted_webhook_is_stored_in_one_spelling():
    pasted = f" {WECOM.replace('qyapi', 'QYAPI')}&debug=1#top\n"
    assert checked_endpoint(Protocol.WECOM, pasted) == WECOM


@pytest.mark.parametrize(
    "url",
    [
        WECOM.replace("https", "http"),
        WECOM.replace(".com", ".com.example"),
        WECOM.replace(".com", ".com@host.example"),
        WECOM.replace(".com", ".com:8443"),
        WECOM.replace("webhook/send", "gettoken"),
        WECOM.replace("invented", ""),
        "https://oapi.dingtalk.com/robot/send?access_token=invented",
        "https://[",
    ],
)
def test_text_that_is_not_the_services_own_webhook_is_refused(url):
    with pytest.raises(InvalidError):
        checked_endpoint(Protocol.WECOM, url)


def test_plain_http_may_carry_a_key_only_from_the_local_stack_to_its_own_machine():
    urls = ("https://hub.example", "http://127.0.0.1:8001", "http://hub.example", "")
    assert [webhook.is_safe(url, local=True) for url in urls] == [True, True, False, False]
    assert [webhook.is_safe(url, local=False) for url in urls] == [True, False, False, False]


def test_https_retries_fit_the_hour_that_sns_allows():
    policy = DELIVERY_POLICY["healthyRetryPolicy"]
    slow = policy["numRetries"] - policy["numNoDelayRetries"] - policy["numMinDelayRetries"]
    assert policy["numMaxDelayRetries"] <= slow
    assert slow * policy["maxDelayTarget"] + policy["numMinDelayRetries"] * policy["minDelayTarget"] <= 3600


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.text(st.characters(codec="utf-8"), min_size=1), st.integers(1, 900), st.integers(1, 40), st.booleans()
)
def test_any_text_makes_a_message_that_fits_tells_something_and_calls_nobody(text, times, count, public):
    long = dict.fromkeys(("headline", "area", "description", "instruction", "issuer"), f"<@{text}" * times)
    message, told = robots.digest([event(public=public, **long)] * count, "https://hub.example/" + "x" * 150)
    assert len(message.encode()) <= robots.MAX_TEXT_BYTES
    assert 1 <= told <= count
    assert robots.KEYWORD in message
    assert not set("<@") & set(message)


def test_a_message_gives_beijing_time_and_links_only_a_public_warning():
    message, _ = robots.digest([event()], "https://hub.example")
    assert "7月18日 06:10 至 7月19日 06:10" in message
    assert message.endswith("https://hub.example/warnings/w")
    assert "https" not in robots.digest([event(public=False)], "https://hub.example")[0]


def test_neither_an_expiry_nor_a_replacement_reads_as_an_all_clear():
    assert "到期（未解除）" in robots.digest([event("expired", state="expired")])[0]
    assert "解除" not in robots.digest([event("closed", state="superseded")])[0]


@pytest.mark.parametrize(
    "body", [b"<html>Bad Gateway</html>", b"{}", b"[]", json.dumps({"errcode": -1}).encode()]
)
def test_a_reply_that_is_neither_success_nor_a_named_refusal_is_tried_again(body):
    assert robots.refusal(200, body).rest
