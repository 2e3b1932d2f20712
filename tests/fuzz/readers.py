"""Feed each reader damaged copies of good files: `python -m tests.fuzz.readers [EXAMPLES]`.

A reader may refuse what it gets. It may not raise anything else, hang, or outgrow a Lambda's memory.
"""

import faulthandler
import io
import json
import re
import resource
import sys
import zipfile

from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from shanhong import clock
from shanhong.domain.access import OFFLINE
from shanhong.domain.messages import Submission
from shanhong.formats import receipts
from shanhong.services.judging import judge
from shanhong.store import items
from tests.harness import basedata, county
from tests.unit.alerts import wire
from tests.unit.basedata import test_deliveries as deliveries

MEMORY = 1024**3
HANG_SECONDS = 60

_VALUES = [
    *(
        "",
        " ",
        "0",
        "-1",
        "1e400",
        "NaN",
        "9" * 5000,
        "²",
        "٣",
        "null",
        "%",
        "=1+1",
        "../x",
        "\U0010ffff",
        "\u202e",
        "长" * 3000,
    ),
    *(
        "0001-01-01T00:00:00+08:00",
        "9999-12-31T23:59:59-12:00",
        "1900-01-01T00:00:00+23:59",
        "2199-12-31T24:00:00",
    ),
    *("91,181 0", "0,0 1e9", "0,0 0,0 0,0 0,0", "000000", "<a/>", "&#0;", "&amp;", "\\ud800", "]]>", "a,b,c"),
]
_VALUE = re.compile(rb'(?<=>)[^<>]*(?=</)|(?<=")[^"<>]*(?=")|(?<=,)[^,\n<>"]*(?=[,\n])')
_ELEMENT = re.compile(rb"<(\w+)[^<>]*>[^<>]*</\1>")


@st.composite
def damaged(draw, body):
    if zipfile.is_zipfile(io.BytesIO(body)) and draw(st.integers(0, 4)):
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            files = {name: archive.read(name) for name in archive.namelist()}
        name = draw(st.sampled_from(sorted(files)))
        return basedata.zipped(files | {name: draw(damaged(files[name]))})
    for _ in range(draw(st.integers(1, 3))):
        pattern = draw(st.sampled_from([_VALUE, _VALUE, _ELEMENT, None]))
        spans = [match.span() for match in pattern.finditer(body)] if pattern else []
        if spans:
            start, end = draw(st.sampled_from(spans))
            others = (
                [value.encode() for value in _VALUES] if pattern is _VALUE else [b"", body[start:end] * 2]
            )
            new = draw(st.sampled_from(others))
        else:
            start = draw(st.integers(0, len(body)))
            end, new = start + draw(st.sampled_from([0, 1, 4, len(body)])), draw(st.binary(max_size=4))
        body = body[:start] + new + body[end:]
    return body


def judged(route, **params):
    def read(body):
        message = judge(Submission(route, body, OFFLINE, clock.now(), params=params))
        items.encode(message)
        return [receipts.answer(message.receipt, accept).body.encode() for accept in ("", "application/json")]

    return read


def imported(body):
    try:
        return deliveries.unpack(body)
    except deliveries.UnreadableFileError as refusal:
        return refusal


def targets():
    rain = [["STCD", "TM", "DRP", "INTV"], ["61234501", "2026-07-18 06:00", "48.5", "0.30"]]
    yearbook, record = basedata.yearbook("430923"), wire.hydrology_record()
    alerts = [wire.cap(), wire.cap(info=wire.cap_info(area=wire.AROUND_ZHENGZHOU)), wire.qxt(), wire.szdb()]
    layer = basedata.zipped(deliveries.danger(deliveries.SQUARE))
    return {
        "county reports": (judged("reports"), [text.encode() for text in county.storm()]),
        "alerts": (
            judged("alerts"),
            [*alerts, wire.hydrology_xml(record), json.dumps({"Data": [record]}).encode()],
        ),
        "telemetry": (
            judged("telemetry", table="ST_PPTN_R"),
            [basedata.gbk_csv(rain), json.dumps([dict(zip(*rain, strict=True))]).encode()],
        ),
        "base data": (imported, [basedata.xls(yearbook), basedata.xlsx(yearbook), layer]),
    }


def main(examples):
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    for name, (read, seeds) in targets().items():

        @settings(
            max_examples=examples,
            derandomize=True,
            database=None,
            deadline=None,
            suppress_health_check=list(HealthCheck),
        )
        @given(st.sampled_from(seeds).flatmap(damaged))
        def survives(body):
            faulthandler.dump_traceback_later(HANG_SECONDS, exit=True)
            read(body)  # noqa: B023 - called before the loop goes on

        survives()
        faulthandler.cancel_dump_traceback_later()
        print(f"{name}: survived up to {examples} damaged files", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3000)
