"""One function for each kind of record: the standard's identifiers on the left, ours on the right."""

from dataclasses import replace
from datetime import datetime

from shanhong.domain.findings import UnreadableError, error, note, quoted
from shanhong.domain.observations import Quantity, understand
from shanhong.domain.records import (
    Damage,
    Feedback,
    Measure,
    Reading,
    Response,
    Stage,
    StationAlarm,
    TextSent,
    WarningReport,
)
from shanhong.domain.times import iso
from shanhong.formats import values, xml
from shanhong.formats.county.fields import MAX_LIST, MAX_NAME, Context, Fields, convert, station_code
from shanhong.formats.values import BadValueError, parse_whole

_HAZARDS = ("山洪", "河道洪水", "泥石流", "山体滑坡", "工程险情", "其它")
_DIVISION_GRADES = ("准备转移", "立即转移")
_STATION_GRADES = ("警戒雨量", "危险雨量", "警戒水位", "危险水位")
_RESPONSE_GRADES = ("准备转移", "已经转移")
_STAGES = {
    **{stage.value: stage for stage in Stage},
    **dict(zip(("00", "10", "20", "30"), Stage, strict=True)),
}
_FEEDBACK = {
    "WorkgroupNum": "work_groups",
    "Workpeople": "work_group_members",
    "putNop": "rescuers",
    "Tnsp": "to_evacuate",
    "Rrtp": "evacuated",
    "Totalbesiegep": "trapped",
    "Repcuep": "rescued",
}
_DAMAGE = {"Drmp": "dead", "Missp": "missing", "Collapsehouse": "houses_collapsed"}
_MAX_MEASURE_TEXT = 20_000


def warning(fields: Fields, reported_at: datetime) -> WarningReport:
    context, stage = fields.context, fields.required("WarnStatusNM", _stage)
    report = WarningReport(
        reporter=context.reporter,
        reported_at=reported_at,
        number=fields.required("WarnID", parse_whole),
        region=fields.required("ADCD", context.own_region),
        hazard=fields.choice("WarnTypeNM", _HAZARDS),
        grade=fields.choice("WarnGradeNM", _DIVISION_GRADES),
        stage=stage,
        starts_at=fields.start("WarnSTM"),
        ends_at=_closing_time(fields) if stage is Stage.CLOSED else fields.optional_time("WarnETM"),
        name=fields.text("WarnNM", MAX_NAME),
        description=fields.text("WarnDesc"),
        remark=fields.text("remark"),
        stations=_stations(fields),
    )
    # A closing is never refused for a detail: that would leave a cancelled warning live.
    if report.stage is not Stage.CLOSED:
        convert("WarnGradeNM", report.grade, str, fields.element)
        _in_order(fields, "WarnSTM", report.starts_at, "WarnETM", report.ends_at)
    return report


def alarm(fields: Fields, reported_at: datetime, station: str) -> StationAlarm:
    record = StationAlarm(
        reporter=fields.context.reporter,
        reported_at=reported_at,
        station=station,
        number=fields.required("STWarnID", parse_whole),
        hazard=fields.choice("WarnTypeNM", _HAZARDS),
        grade=fields.choice("WarnGradeNM", _STATION_GRADES),
        starts_at=fields.start("STWarnSTM"),
        ends_at=fields.optional_time("STWarnETM"),
        name=fields.text("STWarnNM", MAX_NAME),
        description=fields.text("STWarnDesc"),
        remark=fields.text("remark"),
    )
    convert("WarnGradeNM", record.grade, str, fields.element)
    return record


def reading(
    element: xml.Element, text: str, context: Context, reported_at: datetime, station: str, at: datetime
) -> Reading:
    # The readings of one message nearly all measure the same thing, which is then worked out once.
    if (what := context.measured.get(given := tuple(element.items()))) is None:
        what = context.measured[given] = _measured(element, context)
    item, unit, minutes, is_rain = what
    value = convert("Val", text, _rain if is_rain else values.parse_decimal, element)
    return Reading(context.reporter, station, item, unit, minutes, at, value, reported_at)


def _measured(element: xml.Element, context: Context) -> tuple[str, str, int, bool]:
    given = xml.attributes(element)
    item = convert("Val/@Item", given.get("item", ""), str, element)[:MAX_NAME]
    unit = given.get("unit", "")[:MAX_NAME]
    quantity = known[0] if (known := understand(item, unit)) else None
    minutes = convert("Val/@DT", given.get("dt") or "0", parse_whole, element)
    if quantity is None or (quantity is Quantity.RAIN and not minutes):
        what = f"Item={quoted(item)} Unit={quoted(unit)} DT={minutes}"
        context.once(
            note(
                "unusual-reading",
                f"Val {what} 已保存，但不参与统计；降雨请用 mm 并填写 DT，水位用 m，流量用 m3/s",
                f"Val {what} is kept but not totalled; send 降雨 in mm with a DT, 水位 in m, 流量 in m3/s",
                element.sourceline,
            )
        )
    return item, unit, minutes, quantity is Quantity.RAIN


def text_sent(fields: Fields, reported_at: datetime) -> TextSent:
    return TextSent(
        reporter=fields.context.reporter,
        reported_at=reported_at,
        number=fields.required("MsgID", parse_whole),
        audience=fields.choice("MsgTypeNM", ("内部预警消息", "外部预警消息")),
        warning_number=fields.optional("WarnID", parse_whole),
        sender=fields.text("Sender", MAX_NAME),
        medium=fields.choice("MediaNM", ("短信", "广播", "传真")),
        sent_at=fields.optional_time("SendTM"),
        content=fields.text("Msgcontent"),
    )


def response(fields: Fields, reported_at: datetime) -> Response:
    return Response(
        reporter=fields.context.reporter,
        reported_at=reported_at,
        region=fields.required("ADCD", fields.context.own_region),
        number=fields.required("RespID", parse_whole),
        starts_at=fields.start("RespSTime"),
        ends_at=fields.optional_time("RespETime"),
        commander=fields.text("RspCmder", MAX_NAME),
        grade=fields.choice("RespGradeNM", _RESPONSE_GRADES),
        warning_numbers=fields.numbers("WarnIDs"),
        measures=_measures(fields),
        remark=fields.text("remark"),
    )


def feedback(fields: Fields, reported_at: datetime) -> Feedback:
    row = Feedback(
        reporter=fields.context.reporter,
        reported_at=reported_at,
        region=fields.required("ADCD", fields.context.own_region),
        number=fields.required("FeedbackID", parse_whole),
        starts_at=fields.start("FBSTM"),
        ends_at=fields.required("FBETM", fields.context.period_end),
        counted_at=fields.optional_time("Time"),
        figures=_figures(fields, _FEEDBACK),
        others=fields.text("Others"),
        response_numbers=fields.numbers("RespIDs"),
    )
    _in_order(fields, "FBSTM", row.starts_at, "FBETM", row.ends_at)
    return row


def damage(fields: Fields, reported_at: datetime) -> Damage:
    row = Damage(
        reporter=fields.context.reporter,
        reported_at=reported_at,
        region=fields.required("ADCD", fields.context.own_region),
        starts_at=fields.start("CountSTime"),
        ends_at=fields.required("CountETime", fields.context.period_end),
        counted_at=fields.optional_time("Time"),
        figures=_figures(fields, _DAMAGE),
        warning_numbers=fields.numbers("WarnIDs"),
        # The message and table 34 spell this one differently.
        description=fields.text("DistDescrip") or fields.text("DistDescript"),
        remark=fields.text("remark"),
    )
    _in_order(fields, "CountSTime", row.starts_at, "CountETime", row.ends_at)
    return row


def _stage(name: str) -> Stage:
    # Unlike a grade, a status of the county's own may mean "lifted", so it cannot be passed along.
    if (stage := _STAGES.get(name)) is None:
        listed = "、".join(Stage)
        raise BadValueError(
            "bad-status", f"不是预警状态，应为：{listed}", f"not a status; write one of {listed}"
        )
    return stage


def _closing_time(fields: Fields) -> datetime | None:
    try:
        return fields.optional_time("WarnETM")
    except UnreadableError as failure:
        fields.context.findings.append(replace(failure.finding, level="note"))
        return None


def _rain(text: str) -> float:
    if (value := values.parse_decimal(text)) < 0:
        raise BadValueError(
            "bad-number", "为负的雨量；缺测时请留空", "rain cannot be negative; leave it empty if unknown"
        )
    return value


def _figures(fields: Fields, names: dict[str, str]) -> dict[str, int]:
    found = {ours: fields.optional(theirs, parse_whole) for theirs, ours in names.items()}
    return {name: figure for name, figure in found.items() if figure is not None}


def _stations(fields: Fields) -> tuple[str, ...]:
    """A bad station code costs that link, never the warning."""
    codes: dict[str, None] = {}
    for group in fields.elements("Warn_STCD_R"):
        for element in xml.children(group).get("stcd", ()):
            try:
                if code := xml.text_of(element):
                    codes[convert("STCD", code, station_code, element)] = None
            except UnreadableError as failure:
                fields.context.findings.append(failure.finding)
    if len(codes) > MAX_LIST:
        fields.context.findings.append(
            error(
                "too-many",
                f"Warn_STCD_R 只保留了前 {MAX_LIST} 个测站；请只列出超警测站",
                f"only the first {MAX_LIST} stations of Warn_STCD_R are kept; list those in alarm",
                fields.element.sourceline,
            )
        )
    return tuple(sorted(list(codes)[:MAX_LIST]))


def _measures(fields: Fields) -> tuple[Measure, ...]:
    measures = []
    for element in fields.elements("dept"):
        inner = Fields(element, fields.context)
        name = xml.attributes(element).get("deptnm") or inner.text("DeptNM")
        measures.append(Measure(name, inner.text("Measure"), inner.text("remark")))
        inner.finish()
    if sum(10 + len(each.department + each.measure + each.remark) for each in measures) > _MAX_MEASURE_TEXT:
        raise UnreadableError(
            error(
                "too-many",
                f"一次响应的 dept 合计超过 {_MAX_MEASURE_TEXT} 字；请缩短",
                f"the dept elements of one response pass {_MAX_MEASURE_TEXT} characters; shorten them",
                fields.element.sourceline,
            )
        )
    return tuple(measures)


def _in_order(fields: Fields, start_name: str, start: datetime, end_name: str, end: datetime | None) -> None:
    if end is not None and end < start:
        raise UnreadableError(
            error(
                "bad-period",
                f"{end_name}（{iso(end)}）早于 {start_name}（{iso(start)}）；请更正",
                f"{end_name} ({iso(end)}) is before {start_name} ({iso(start)}); correct one of them",
                fields.element.sourceline,
            )
        )
