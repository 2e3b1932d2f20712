"""A duty room for each test, and an SMS gateway on loopback. All names and numbers are invented."""

import contextlib
import json
import random
import threading
from functools import cached_property
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from shanhong import clock
from shanhong.duty.domain.roster import duty_day
from tests.harness import users

LEADER, OFFICER = "带班领导甲", "值班员甲"
MOBILES = {LEADER: "14000000001", OFFICER: "14000000002"}
CONTENT = "甲村出现山洪，已转移120人。道路中断，正在抢修。"

# Shuffled, so that tests can run again on a stack that is kept.
_COUNTIES = [f"61{city}{county}" for city in range(20, 90) for county in range(10, 100)]
random.SystemRandom().shuffle(_COUNTIES)


class Room:
    """An office in a county of Shaanxi that does not exist, so that no other test writes to it."""

    def __init__(self, stack, region=None):
        self.stack = stack
        region = region or _COUNTIES.pop()
        self.region, self.code = region, region.ljust(15, "0")
        self.admin = stack.key("admin", region)
        self.today = duty_day(clock.now(), 8)

    @cached_property
    def leader(self):
        return self.user("leader", LEADER)

    @cached_property
    def officer(self):
        return self.user("officer", OFFICER)

    def user(self, role, name=None):
        return users.make_user(self.stack, role, self.region, name=name)

    def session(self, account):
        return users.signed_in(self.stack, account)

    def call(self, method, path, status=200, **request):
        answer = self.admin.request(method, f"/v1/duty{path}", **request)
        assert answer.status_code == status, answer.text
        return answer.json() if answer.content else None

    def add(self, register, **row):
        return self.call("POST", f"/registers/{register}", 201, json=row)

    def rows(self, register):
        return self.call("GET", f"/registers/{register}")["items"]

    def staff(self):
        """The leader and the officer in the address book and on today's roster."""
        for name, mobile in MOBILES.items():
            self.add("people", name=name, unit="县防汛办", mobile=mobile)
        self.add("shifts", day=str(self.today), leader=LEADER, officers=OFFICER)
        return self

    def draft(self, title="甲村山洪", content=CONTENT):
        return self.call("POST", "/reports", 201, json={"title": title, "content": content})

    def signed(self, title="甲村山洪"):
        draft = self.draft(title)
        return self.call("POST", f"/reports/{draft['id']}/sign", json={"stamp": draft["stamp"]})

    def report(self, report):
        return self.call("GET", f"/reports/{report['id']}")


@contextlib.contextmanager
def sms_gateway():
    """A server with `.url`, `.received` and `.replies`: the statuses to give each number before 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            message = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            server.received.append(
                message | {"path": self.path, "authorization": self.headers["Authorization"]}
            )
            replies = server.replies.get(message["to"])
            status = replies.pop(0) if replies else 200
            self.send_response(status)
            self.send_header("Location", "/elsewhere")
            self.end_headers()
            self.wfile.write(("空号" if status == 400 else "").encode())

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler, bind_and_activate=False)
    server.request_queue_size = 64
    server.server_bind()
    server.server_activate()
    server.url, server.received, server.replies = f"http://127.0.0.1:{server.server_port}/sms?a=1", [], {}
    threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
    with server:
        yield server
        server.shutdown()
