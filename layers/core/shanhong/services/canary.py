"""A test report that goes the way of a real one: gateway, ingest, both streams, SNS and a queue.

It comes from a county that does not exist, so its status is Test and nothing national lists it. It is also
closed from the start, so it is never an active warning anywhere.
"""

import hashlib
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.access import ApiKey, Role
from shanhong.domain.times import BEIJING
from shanhong.store import canary_queue
from shanhong.store.keys import KEYS
from shanhong.store.remote_hub import RemoteHub, Verdict

# The template lets the canary write this one key.
KEY_ID = "0" * 16
PATIENCE_SECONDS = 40

_REPORT = """<?xml version="1.0" encoding="utf-8"?>
<root ADCD="{county}" time="{at}" xmlns="WarnRealInf"><WarnRecords_R><WarnRecord>
<WarnID>{number}</WarnID><ADCD>{village}</ADCD><WarnTypeNM>山洪</WarnTypeNM>
<WarnGradeNM>准备转移</WarnGradeNM><WarnStatusNM>关闭预警</WarnStatusNM>
<WarnSTM>{at}</WarnSTM><WarnETM>{at}</WarnETM><WarnNM>链路自检（测试）</WarnNM>
</WarnRecord></WarnRecords_R></root>
"""


@dataclass(frozen=True, slots=True)
class Flight:
    message_id: str
    seconds: float
    fault: str = ""

    @property
    def passed(self) -> bool:
        return not self.fault


def fly(hub_url: str, queue_url: str, now: datetime, patience: float = PATIENCE_SECONDS) -> Flight:
    with _token(now) as token:
        start = time.monotonic()
        answer = RemoteHub.at(hub_url, token).submit(_report(now))
    message_id = answer.receipt.get("id", "")
    if answer.verdict is not Verdict.TAKEN:
        return Flight(message_id, time.monotonic() - start, f"the report was not taken: {answer.detail}")
    heard = canary_queue.wait_for(queue_url, message_id, patience)
    fault = "" if heard else f"the report was taken, but SNS did not deliver it within {patience:g} s"
    return Flight(message_id, time.monotonic() - start, fault)


@contextmanager
def _token(now: datetime) -> Iterator[str]:
    """A key that lasts for one request, so that there is no secret to keep."""
    token = f"sh_{KEY_ID}_{secrets.token_urlsafe(32)}"
    digest = hashlib.sha256(token.encode()).hexdigest()
    key = ApiKey(KEY_ID, "canary", Role.COUNTY, regions.CANARY, digest, now, "canary")
    KEYS.put(key)
    try:
        yield token
    finally:
        KEYS.delete(KEYS.key(key))


def _report(now: datetime) -> bytes:
    # A division and a warning number each keep a list of their uses, so every run takes new ones.
    number = int(now.timestamp()) % 10**8
    village = f"{regions.CANARY[:6]}{number:09d}"
    at = now.astimezone(BEIJING).isoformat(timespec="seconds")
    return _REPORT.format(county=regions.CANARY, village=village, number=number, at=at).encode()
