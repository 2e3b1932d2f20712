"""A night in one city's duty room: a roster, an address book, plans, and reports in each state."""

import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import httpx

from infra.demo import duty_room
from infra.demo.stage import Demo
from shanhong.duty.domain.roster import duty_day
from shanhong.duty.formats.sheets import write_sheets
from shanhong.duty.services.imports import BOOKS

ORDER = 80

_Call = Callable[..., Any]

_OFFICE = {"region": duty_room.REGION}
_USERS = {"duty-leader": (duty_room.LEADER, "leader"), "duty-officer": (duty_room.OFFICER, "officer")}
_HEADING = {
    "category": "山洪",
    "report_to": "市防汛抗旱指挥部（演示）",
    "send_to": "各县（市、区）防汛办（演示）",
}


def play(demo: Demo) -> None:
    rows = duty_room.registers(duty_day(demo.now, 8))
    for book in ("units", "people", "posts", "shifts", "groups", "phrases", "figures", "plans"):
        workbook = write_sheets((register, rows[register.name]) for register in BOOKS[book])
        path = f"/v1/duty/workbooks/{book}"
        upload = demo.call("POST", path, params=_OFFICE, content=workbook)
        demo.call("POST", f"{path}/{upload['id']}", params=_OFFICE, json={"overwrite": True})

    password = "-".join(secrets.token_hex(2) for _ in range(3)) + "x"
    if not all(_account(demo, username, password) for username in _USERS):
        return
    if not demo.call("GET", "/v1/duty/reports", params=_OFFICE)["items"]:
        with (
            _signed_in(demo, "duty-leader", password) as leader,
            _signed_in(demo, "duty-officer", password) as officer,
        ):
            _write_reports(demo, leader, officer)
    demo.say(f"  On duty in 益阳市 tonight, for {demo.url}/m: {' or '.join(_USERS)} / {password}")


def _account(demo: Demo, username: str, password: str) -> bool:
    """False if the name is taken by somebody's own account."""
    name, role = _USERS[username]
    fields = {"name": name, "role": role, "password": password, **_OFFICE}
    users = demo.call("GET", "/v1/users", params={"limit": 200, **_OFFICE})["items"]
    known = next((user["name"] for user in users if user["username"] == username), None)
    if known is None:
        demo.call("POST", "/v1/users", json={"username": username, **fields})
    elif known == name:
        demo.call("PATCH", f"/v1/users/{username}", json=fields)
    return known in (None, name)


@contextmanager
def _signed_in(demo: Demo, username: str, password: str) -> Iterator[_Call]:
    with httpx.Client(base_url=demo.url, timeout=demo.http.timeout, trust_env=False) as client:

        def call(path: str, method: str = "POST", **body: object) -> Any:
            return client.request(method, path, json=body).raise_for_status().json()

        client.headers["X-CSRF-Token"] = call("/v1/sessions", username=username, password=password)["csrf"]
        yield call


def _write_reports(demo: Demo, leader: _Call, officer: _Call) -> None:
    first = officer(
        "/v1/duty/reports",
        title="我市西部出现强降雨 安化县已组织转移（虚构）",
        content="今日我市西部出现强降雨，安化县示例东镇最大小时雨量84毫米。\n"
        "县防汛办已向甲村、乙村发出立即转移预警，镇村干部正逐户组织转移。市水利局已派出工作组。",
        **_HEADING,
    )
    path = f"/v1/duty/reports/{first['id']}"
    leader(f"{path}/sign", stamp=first["stamp"])
    officer(f"{path}/publish")
    leader(f"{path}/instructions", text="请安化县逐户核对，确保不漏一人；转移群众未经允许不得返回。")

    second = officer(
        "/v1/duty/reports",
        title="安化县示例东镇山洪灾害续报（虚构）",
        content="安化县示例东镇已转移群众260人，通往甲村的道路中断，抢修队伍已经出发。\n"
        "预计未来3小时降雨减弱，溪河水位仍将维持高位。后续情况续报。",
        **_HEADING,
    )
    corrected = second["content"].replace("260人", "295人")
    officer(f"/v1/duty/reports/{second['id']}", "PATCH", base=second["stamp"], content=corrected)

    tomorrow = str(duty_day(demo.now, 8) + timedelta(days=1))
    leader("/v1/duty/swaps", day=tomorrow, leaving="值班员戊", taking="值班员己", reason="赴安化工作组")
