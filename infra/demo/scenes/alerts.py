"""A weather office's rainstorm signal, raised once, and a river's flood warning. Both are invented."""

import json
from dataclasses import replace
from datetime import timedelta

from infra.demo.stage import Demo
from shanhong.domain.alerts.message import Alert, Area, Info, MessageType
from shanhong.domain.times import in_beijing
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.alerts.qxt_writer import write_qxt

ORDER = 25

_CITY = "430900000000000"
_OFFICE = "示例市气象台"
_SIGNALS = ((Level.YELLOW, 180, "6 小时内降雨量将达 50"), (Level.ORANGE, 70, "3 小时内降雨量将达 50"))


def play(demo: Demo) -> None:
    # Whole hours, so that a second run within the hour sends the same messages and adds nothing.
    hour = in_beijing(demo.now).replace(minute=0, second=0)
    weather = demo.key("agency", _CITY, _OFFICE)
    earlier: list[Alert] = []
    for level, minutes_ago, forecast in _SIGNALS:
        sent = hour - timedelta(minutes=minutes_ago)
        info = Info(
            event="暴雨",
            level=level,
            kind=Kind.WEATHER,
            title=f"暴雨{level.chinese}预警信号",
            headline=f"{_OFFICE}发布暴雨{level.chinese}预警信号（演示）",
            description=f"演示数据，纯属虚构。预计安化县、桃江县 {forecast} 毫米以上，山区可能发生山洪。",
            instruction="暂停户外作业，远离河道、沟口和陡坡。",
            effective=sent,
            valid_minutes=360,
            issuer=_OFFICE,
            areas=(Area("安化县、桃江县", ("430923000000000", "430922000000000")),),
        )
        alert = Alert("", "", sent, infos=(info,))
        alert = replace(alert, type=MessageType.UPDATE) if earlier else alert
        demo.submit("/v1/alerts", write_qxt(alert, earlier).body, weather)
        earlier.append(alert)
    record = {
        "WRInfoID": int(f"{hour:%y%m%d%H}"),
        "WRTitle": "示例水文局发布资水洪水蓝色预警（演示）",
        "WRDetail": "演示数据，纯属虚构。受上游强降雨影响，资水桃江河段将出现接近警戒水位的洪水。",
        "IYMDH": f"{hour:%Y-%m-%d %H:%M:%S}",
        "EYMDH": f"{hour + timedelta(hours=12):%Y-%m-%d %H:%M:%S}",
        "LGTD": "112.14",
        "LTTD": "28.53",
        "WRType": "洪水",
        "WRLevel": "蓝色",
        "InfluadArea": "湖南省：益阳市桃江县",
        "UnitName": "示例水文局",
    }
    demo.submit("/v1/alerts", json.dumps({"Data": [record]}).encode(), demo.key("agency", "43", "示例水文局"))
    demo.settle()
