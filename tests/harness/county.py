"""Invented county messages for tests, and the sample storm moved to any county and day."""

import re
from datetime import datetime, timedelta
from pathlib import Path
from xml.sax.saxutils import escape

from shanhong import clock
from shanhong.domain.times import BEIJING
from tests.harness.polling import eventually

SAMPLES = sorted((Path(__file__).parents[1] / "samples/county").glob("*.xml"))
EVENING = datetime(2026, 7, 18, 19, tzinfo=BEIJING)
JSON = {"Accept": "application/json"}


def ago(**delta):
    return clock.now().replace(microsecond=0) - timedelta(**delta)


def local(moment):
    return f"{moment.astimezone(BEIJING):%Y-%m-%dT%H:%M:%S}" if moment else ""


def storm(county="430923", evening=EVENING):
    """The eleven messages as text, in `county`, with 19:00 of their day moved to `evening`."""

    def moved(match):
        return local(datetime.fromisoformat(match[0]).replace(tzinfo=BEIJING) + (evening - EVENING))

    texts = (path.read_text(encoding="utf-8").replace("430923", county) for path in SAMPLES)
    return [re.sub(r"2026-07-18T\d\d:\d\d:\d\d", moved, text) for text in texts]


def element(name, **children):
    inner = "".join(
        f"<{tag}>{escape(local(value) if isinstance(value, datetime) else str(value))}</{tag}>"
        for tag, value in children.items()
        if value is not None
    )
    return f"<{name}>{inner}</{name}>\n"


def warning(region, start, number=1, grade="准备转移", stage="已外部告警", **more):
    fields = {"WarnID": number, "ADCD": region, "WarnTypeNM": "山洪", "WarnGradeNM": grade}
    fields |= {"WarnStatusNM": stage, "WarnSTM": start, "WarnETM": None, "WarnNM": f"虚构村山洪{grade}"}
    return element("WarnRecord", **(fields | more))


def damage(region, start, end, **figures):
    return element(
        "Disaster_Statistics_R", ADCD=region, CountSTime=start, CountETime=end, Time=end, **figures
    )


def station(code, at, rain=12.5):
    value = f'<Val Item="降雨" Unit="mm" DT="60">{rain}</Val>'
    return f'<ST><STCD>{code}</STCD><WarnRealData_R Time="{local(at)}">{value}</WarnRealData_R></ST>\n'


def message(county, time, *records):
    def wrapped(wrapper, tag):
        inner = "".join(record for record in records if record.startswith(tag))
        return f"<{wrapper}>\n{inner}</{wrapper}>\n" if inner else ""

    rest = "".join(record for record in records if not record.startswith(("<WarnRecord>", "<ST>")))
    body = wrapped("WarnRecords_R", "<WarnRecord>") + wrapped("STs_R", "<ST>") + rest
    return f'<root ADCD="{county}" time="{local(time)}" xmlns="WarnRealInf">\n{body}</root>'.encode()


def post(client, body, status="accepted"):
    answer = client.post("/v1/reports", content=body, headers=JSON)
    assert answer.json()["status"] == status, answer.text
    return answer.json()


def processed(client, *receipts, timeout=120):
    for receipt in receipts:
        path = f"/v1/messages/{receipt['id']}"
        eventually(lambda path=path: client.get(path).json()["processed"], timeout=timeout)


def send(client, body, status="accepted"):
    """Post, and wait until the records can be read."""
    receipt = post(client, body, status)
    processed(client, receipt)
    return receipt


def everything(client, path, **params):
    """All the pages of a list."""
    found, cursor = [], {}
    while True:
        answer = client.get(path, params={"limit": 200} | params | cursor)
        assert answer.status_code == 200, answer.text
        found += answer.json()["items"]
        if answer.json()["next"] is None:
            return found
        cursor = {"cursor": answer.json()["next"]}
