"""WeCom and DingTalk group robots, as their documents describe them: always 200, the outcome in `errcode`."""

import base64
import hashlib
import hmac
import json
import uuid
from collections import defaultdict
from datetime import timedelta
from urllib.parse import parse_qs, urlsplit

from shanhong import clock
from tests.mocks.server import MockServer

_PATHS = {"wecom": ("/cgi-bin/webhook/send", "key"), "dingtalk": ("/robot/send", "access_token")}


class Robots(MockServer):
    def __init__(self, tls=None):
        super().__init__(lambda call: (200, self._reply(call)), tls)
        self.secrets = {}
        self.said = defaultdict(list)
        self.errors = []
        self._times = defaultdict(list)
        self._silenced = {}

    def add(self, protocol, secret=""):
        """A new robot's webhook."""
        path, parameter = _PATHS[protocol]
        url = f"{self.url}{path}?{parameter}={uuid.uuid4()}"
        self.secrets[url] = secret
        return url

    def use_up(self, url):
        """Another program posts a minute's worth through the same robot."""
        self._times[url] += [clock.now()] * 20

    def _reply(self, call):
        code, words = self._judge(call)
        if code:
            self.errors.append(code)
        return {"errcode": code, "errmsg": words}

    def _judge(self, call):
        url, now, wecom = self.url + call.path.split("&")[0], clock.now(), "webhook" in call.path
        if url not in self.secrets:
            return (93000, "invalid webhook url") if wecom else (300001, "token is not exist")
        if self.secrets[url] and not _signed(parse_qs(urlsplit(call.path).query), self.secrets[url], now):
            return 310000, "sign not match"
        if sum(now - at < timedelta(minutes=1) for at in self._times[url]) >= 20:
            if wecom:
                return 45009, "api freq out of limit"
            self._silenced[url] = now + timedelta(minutes=10)
        if now < self._silenced.get(url, now):
            return 130101, "send too fast"
        text = json.loads(call.body)["text"]["content"]
        if wecom and len(text.encode()) > 2048:
            return 40058, "text.content exceed max length 2048"
        self._times[url].append(now)
        self.said[url].append(text)
        return 0, "ok"


def _signed(query, secret, now):
    stamp = query.get("timestamp", ["0"])[0]
    expected = hmac.new(secret.encode(), f"{stamp}\n{secret}".encode(), hashlib.sha256).digest()
    fresh = abs(int(stamp) / 1000 - now.timestamp()) < 3600
    return fresh and query["sign"] == [base64.b64encode(expected).decode()]
