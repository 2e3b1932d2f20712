"""What a scene works with: the hub's address, keys, the time, and the notes printed at the end."""

import time
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import httpx

from infra.errors import CommandError
from shanhong import clock

_PATIENCE_SECONDS = 120


@dataclass
class Demo:
    url: str
    admin_token: str
    now: datetime = field(default_factory=lambda: clock.now().replace(microsecond=0))
    notes: list[str] = field(default_factory=list)
    _tokens: dict[tuple[str, str, str], str] = field(default_factory=dict)
    _pending: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.http = httpx.Client(base_url=self.url, timeout=_PATIENCE_SECONDS, trust_env=False)

    def call(self, method: str, path: str, token: str | None = None, **request: Any) -> Any:
        """Make a request, as the admin unless a token is given, and return its JSON."""
        headers = {"Authorization": f"Bearer {token or self.admin_token}", "Accept": "application/json"}
        answer = self.http.request(method, path, headers=headers, **request)
        if answer.is_error:
            raise CommandError(f"the demo's {method} {path} got {answer.status_code}: {answer.text[:500]}")
        return answer.json() if answer.content else None

    def key(self, role: str, region: str, name: str) -> str:
        if (role, region, name) not in self._tokens:
            made = self.call("POST", "/v1/keys", json={"name": name, "role": role, "region": region})
            self._tokens[role, region, name] = made["token"]
        return self._tokens[role, region, name]

    def county_key(self, county: str) -> str:
        return self.key("county", county, f"演示平台 {county}")

    def submit(self, path: str, body: bytes, token: str) -> None:
        """Post to an ingest route, and insist that all of it is taken."""
        receipt = self.call("POST", path, token, content=body)
        if receipt["status"] not in ("accepted", "duplicate"):
            raise CommandError(
                f"the hub did not take all that the demo sent to {path}: {receipt['findings']}"
            )
        self._pending.append(receipt["id"])

    def settle(self) -> None:
        """Wait until everything submitted can be read."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while self._pending:
            if self.call("GET", f"/v1/messages/{self._pending[-1]}")["processed"]:
                self._pending.pop()
            elif time.monotonic() > deadline:
                raise CommandError(f"the demo's message {self._pending[-1]} was not processed")
            else:
                time.sleep(0.1)

    def say(self, line: str) -> None:
        self.notes.append(line)
