"""The counties' messages 1-8, timed so that the storm peaked about an hour ago."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from xml.sax.saxutils import escape

from infra.demo import cast
from infra.demo.cast import Village
from infra.demo.stage import Demo

ORDER = 20

_MINUTE = timedelta(minutes=1)


def play(demo: Demo) -> None:
    for county in cast.COUNTIES:
        for body in _messages(county, demo.now):
            demo.submit("/v1/reports", body, demo.county_key(county))
    village = cast.villages("430923")[-1]
    order = _Alarm(village, 9, demo.now, demo.now).warning("立即转移", "已外部告警", "演示：手工上报")
    report = _message("WarnRealInf", village.county, demo.now, f"<WarnRecords_R>{order}</WarnRecords_R>")
    viewer = demo.key("viewer", "43", "演示查询")
    demo.say("\nRead the province's summary:")
    demo.say(f"  curl -H 'Authorization: Bearer {viewer}' '{demo.url}/v1/summary?region=43'")
    demo.say("\nSend a warning as a county, and watch it appear:")
    token = demo.county_key(village.county)
    demo.say(
        f"  curl -H 'Authorization: Bearer {token}' {demo.url}/v1/reports --data-binary '{report.decode()}'"
    )


def _local(moment: datetime) -> str:
    return f"{moment:%Y-%m-%dT%H:%M:%S}"


def _element(name: str, inner: str = "", **fields: object) -> str:
    texts = {
        tag: _local(value) if isinstance(value, datetime) else escape(str(value))
        for tag, value in fields.items()
    }
    return f"<{name}>{''.join(f'<{tag}>{text}</{tag}>' for tag, text in texts.items())}{inner}</{name}>"


def _message(namespace: str, county: str, time: datetime, records: str) -> bytes:
    return f'<root ADCD="{county}" time="{_local(time)}" xmlns="{namespace}">{records}</root>'.encode()


def _station(village: Village, rain: list[tuple[datetime, float]], alarm: str = "") -> str:
    readings = "".join(
        f'<WarnRealData_R Time="{_local(end)}"><Val Item="降雨" Unit="mm" DT="60">{mm}</Val></WarnRealData_R>'
        for end, mm in rain
    )
    return _element("ST", alarm + readings, STCD=village.station)


@dataclass(frozen=True, slots=True)
class _Alarm:
    """A village whose rain passed the first threshold at `start`."""

    village: Village
    number: int
    start: datetime
    peak: datetime

    def warning(self, grade: str, stage: str, cause: str) -> str:
        village = self.village
        return _element(
            "WarnRecord",
            _element("Warn_STCD_R", STCD=village.station),
            WarnID=self.number,
            ADCD=village.code,
            WarnTypeNM="山洪",
            WarnGradeNM=grade,
            WarnStatusNM=stage,
            WarnSTM=self.start,
            WarnNM=f"{village.township_name}{village.name}山洪{grade}（演示）",
            WarnDesc=cause,
        )

    def report(self, time: datetime, mm: float, stage: str) -> bytes:
        severe = mm >= cast.LEAVE_MM
        grade, threshold = ("立即转移", cast.LEAVE_MM) if severe else ("准备转移", cast.READY_MM)
        cause = f"{self.village.name}站1小时降雨{mm}毫米，超过{threshold:.0f}毫米的{grade}指标。"
        alarm = _element(
            "STWarnRecord_R",
            STWarnID=self.number,
            WarnTypeNM="山洪",
            WarnGradeNM="危险雨量" if severe else "警戒雨量",
            STWarnSTM=self.start,
            STWarnNM=f"{self.village.name}站雨量超警（演示）",
            STWarnDesc=cause,
        )
        records = _element("WarnRecords_R", self.warning(grade, stage, cause))
        records += _element("STs_R", _station(self.village, [], alarm))
        return _message("WarnRealInf", self.village.county, time, records)


def _messages(county: str, now: datetime) -> Iterator[bytes]:
    villages, alarms = cast.villages(county), []
    gauges = "".join(_station(village, village.rain(now)) for village in villages)
    yield _message("WarnRealInf", county, now, _element("STs_R", gauges))
    for index, village in enumerate(villages):
        over = [(end, mm) for end, mm in village.rain(now) if mm >= cast.READY_MM]
        if not over:
            continue
        # The numbers follow the hour, so that a second run is a new storm and not a correction of the first.
        number = int(f"{now:%j%H}{index}")
        alarms.append(alarm := _Alarm(village, number, over[0][0] + (2 + index) * _MINUTE, over[-1][0]))
        # One village is warned internally only: partners and the console see it, the public does not.
        stage = "已内部告警" if index == 3 else "已外部告警"
        for end, mm in over:
            yield alarm.report(end + (2 + index) * _MINUTE, mm, stage)
        if index == 2:
            yield alarm.report(max(now - 10 * _MINUTE, alarm.start), over[-1][1], "关闭预警")
    yield _texts(county, alarms)
    yield from _aftermath(county, alarms, now)


def _texts(county: str, alarms: list[_Alarm]) -> bytes:
    texts = (
        _element(
            "MessageInfo",
            MsgID=alarm.number,
            MsgTypeNM="外部预警消息",
            WarnID=alarm.number,
            Sender="县防办值班室",
            MediaNM="短信",
            SendTM=alarm.start + 3 * _MINUTE,
            Msgcontent=f"（演示）{alarm.village.name}出现强降雨，请沿河住户做好转移准备。",
        )
        for alarm in alarms[:3]
    )
    return _message("WarnMsgInf", county, max(alarm.start for alarm in alarms) + 4 * _MINUTE, "".join(texts))


def _aftermath(county: str, alarms: list[_Alarm], now: datetime) -> Iterator[bytes]:
    first, start = alarms[0], alarms[0].start
    named = "".join(f"{alarm.number}%" for alarm in alarms)
    measures = {"水利局": "巡查山塘和堤防", "交通局": "封闭沿溪公路", "民政局": "开放安置点"}
    departments = "".join(
        f'<dept DeptNM="{name}"><Measure>{task}</Measure></dept>' for name, task in measures.items()
    )
    response = _element(
        "Response_R",
        departments,
        ADCD=county,
        RespID=first.number,
        RespSTime=start + 8 * _MINUTE,
        RspCmder="值班指挥",
        RespGradeNM="准备转移",
        WarnIDs=named,
    )
    yield _message("RespInf", county, first.peak + 15 * _MINUTE, response)
    feedback = damage = ""
    for alarm in alarms:
        village, severe = alarm.village, alarm.village.worst_hour_mm >= cast.LEAVE_MM
        feedback += _element(
            "RespFeedback_R",
            ADCD=village.code,
            FeedbackID=alarm.number,
            FBSTM=start,
            FBETM=now,
            Time=now,
            WorkgroupNum=1,
            Workpeople=5,
            putNop=village.people // 6,
            Tnsp=village.people,
            Rrtp=village.people - 14 if severe else village.people // 3,
            Totalbesiegep=9 * severe,
            Repcuep=6 * severe,
            RespIDs=f"{first.number}%",
        )
        if severe:
            damage += _element(
                "Disaster_Statistics_R",
                ADCD=village.code,
                CountSTime=start,
                CountETime=now,
                Time=now,
                Drmp=0,
                Missp=0,
                Collapsehouse=village.people // 20,
                WarnIDs=f"{alarm.number}%",
                DistDescrip="（演示）溪河暴涨，沿岸房屋进水。",
            )
    yield _message("RespFeedbackInf", county, now, feedback)
    if damage:
        yield _message("DisasterInf", county, now, damage)
