"""QX/T 342-2016: weather warnings (MDWI)."""

import re
from dataclasses import replace
from datetime import timedelta

from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Area, Delivery, Dialect, Info, Pair, Signal
from shanhong.domain.findings import quoted, repair
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.alerts import common, names
from shanhong.formats.alerts.fields import Fields, spellings
from shanhong.formats.alerts.shapes import Notation, has_shape, read_shapes
from shanhong.formats.values import parse_decimal, parse_whole, plain

NAMESPACE = "MeteorologicalDisasterWarningInformationXMLSchema1.0"

_DATUMS = spellings("CGCS2000", "WGS84", "BJS54", "XAS80")
_EXACT_DATUMS = ("CGCS2000", "WGS84")
_REQUIRED = (
    "language", "MDWI_Name", "MDWI_SeverityCode", "MDWI_TypeCode", "effective", "validTime", "senderName",
    "headline", "description", "editor", "issuer", "contact", "area",
)  # fmt: skip


def read_qxt(root: Fields) -> Alert:
    alert = common.read_envelope(root, Dialect.QXT_342, plain(root.required("sender")))
    blocks = root.each("info")
    infos = [_info(fields, alert) for fields in blocks]
    channels = [
        name for fields in blocks for name in fields.texts("distributionChannel", "distribution-Channel")
    ]
    alert = replace(alert, deliveries=tuple(Delivery(name) for name in dict.fromkeys(channels)))
    alert = common.completed(alert, root, common.bare_references(root, alert.sender), infos)
    _check_names(alert, root)
    return alert


def _check_names(alert: Alert, root: Fields) -> None:
    if not re.fullmatch(r"\d{6}", alert.sender):
        root.note(
            "bad-sender",
            f"sender 的值 {quoted(alert.sender)} 应为 6 位行政区划代码",
            f"sender is {quoted(alert.sender)}; write the 6-digit division code",
            "sender",
        )
    elif alert.infos and (info := alert.infos[0]).effective:
        code = info.event_code(hazards.WEATHER_SCHEME)
        expected = names.qxt_identifier(alert.sender, info.effective, code, info.level, alert.sent)
        stated = "_".join(hazards.ANNEX_SPELLINGS.get(part, part) for part in alert.identifier.split("_"))
        if stated != expected:
            root.note(
                "bad-identifier",
                f"identifier 的值 {quoted(alert.identifier)} 与内容不符，按 7.3.1 应为 {expected}",
                f"identifier is {quoted(alert.identifier)}; by 7.3.1 its content makes it {expected}",
                "identifier",
            )


def _info(fields: Fields, alert: Alert) -> Info:
    fields.expect(*_REQUIRED, *(["instruction"] if alert.warns else []))
    code = _type_code(fields, "MDWI_TypeCode")
    hazard, name = hazards.by_weather_code(code), fields.text("MDWI_Name")
    level = fields.choice_or("MDWI_SeverityCode", common.COLOURS, Level.UNKNOWN)
    event = hazard.name if hazard and not code.startswith("OTHE") else name
    info = common.read_info(fields, event, level, Kind.WEATHER)
    info = replace(
        info,
        title=name,
        categories=("Met",),
        event_codes=(Pair(hazards.WEATHER_SCHEME, code),) if code else (),
        signals=tuple(map(_signal, fields.each("additional_MDWI"))),
        valid_minutes=fields.value("validTime", lambda text: parse_whole(text, 6)),
        issuer=fields.text("senderName"),
        co_issuers=fields.texts("coSender"),
        short_texts=fields.texts("shortText"),
        editors=fields.texts("editor"),
        signer=fields.text("issuer"),
        areas=tuple(map(_area, fields.each("area"))),
    )
    if info.effective is None and info.expires is None and info.valid_minutes:
        return replace(info, expires=alert.sent + timedelta(minutes=info.valid_minutes))
    return info


def _type_code(fields: Fields, name: str) -> str:
    code = plain(fields.single(name)).upper()
    if correct := hazards.ANNEX_SPELLINGS.get(code):
        fields.findings.append(
            repair(
                "annex-spelling",
                f"{name} 的值 {code} 是附录 A 的误写，按表 6 的 {correct} 处理",
                f"{name} is {code}, as annex A misspells it; taken as table 6's {correct}",
                fields.line(name),
            )
        )
        return correct
    if code and hazards.by_weather_code(code) is None:
        fields.note(
            "unknown-value",
            f"{name} 的值 {quoted(code)} 不在表 6 中，已原样保留",
            f"{name} is {quoted(code)}, which table 6 lacks; kept as it is",
            name,
        )
    return code


def _signal(fields: Fields) -> Signal:
    return Signal(
        fields.text("additional_MDWI_Name"),
        _type_code(fields, "additional_MDWI_TypeCode"),
        fields.choice_or("additional_MDWI_SeverityCode", common.COLOURS, Level.UNKNOWN),
    )


def _area(fields: Fields) -> Area:
    fields.expect("areaDesc")
    if has_shape(fields):
        fields.expect("geodeticCoordinates")
    elif not fields.each("geocode"):
        fields.note(
            "missing",
            "area 应至少包含 polygon、circle、geocode、multiPoint 或 line 之一",
            "area needs a polygon, circle, geocode, multiPoint or line",
        )
    if fields.text("ceiling"):
        fields.expect("altitude")
    datum = fields.choice_or("geodeticCoordinates", _DATUMS, "")
    return Area(
        description=fields.text("areaDesc"),
        regions=common.coded_regions(fields),
        shapes=read_shapes(fields, Notation(approximate=datum not in _EXACT_DATUMS)),
        datum=datum,
        altitude_m=fields.value("altitude", parse_decimal),
        ceiling_m=fields.value("ceiling", parse_decimal),
        stations=common.items(fields.text("affectedStations")),
    )
