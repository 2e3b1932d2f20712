"""Console users. Their passwords are made afresh on every run, and printed."""

import secrets
from typing import Any

from infra.demo.stage import Demo

ORDER = 5

# username: name, role, region
USERS = {
    "officer": ("值班员甲（演示）", "officer", "000000"),
    "leader": ("带班领导甲（演示）", "leader", "000000"),
    "admin": ("系统管理员（演示）", "admin", "000000"),
    "city": ("益阳值班员（演示）", "officer", "430900"),
}

_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that can be misread when typed on a phone


def play(demo: Demo) -> None:
    existing = _names(demo)
    made = []
    for username, (name, role, region) in USERS.items():
        password = "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(3))
        fields = {"name": name, "role": role, "region": region, "password": password}
        if username not in existing:
            demo.call("POST", "/v1/users", json={"username": username, **fields})
        elif existing[username] == name:
            demo.call("PATCH", f"/v1/users/{username}", json={**fields, "disabled": False})
        else:
            continue  # somebody's own account, not the demo's
        made.append(f"{username} / {password}")
    demo.say("\nSign in to the console or the mobile app (leader approves; city sees only 益阳市):")
    demo.say(f"  {'    '.join(made)}")


def _names(demo: Demo) -> dict[str, str]:
    names: dict[str, str] = {}
    page: dict[str, Any] = {"next": ""}
    while page["next"] is not None:
        page = demo.call("GET", "/v1/users", params={"cursor": page["next"]})
        names |= {user["username"]: user["name"] for user in page["items"]}
    return names
