"""SZDB/Z 128-2015 and its relative, the national (12379) format."""

import re
from dataclasses import replace

from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Area, Delivery, Dialect, Info, Pair
from shanhong.domain.findings import quoted
from shanhong.domain.warnings import Level
from shanhong.formats import xml
from shanhong.formats.alerts import common
from shanhong.formats.alerts.fields import Fields
from shanhong.formats.alerts.resources import read_resources
from shanhong.formats.alerts.shapes import Notation, read_shapes
from shanhong.formats.values import plain

NAMESPACE = "http://ep.sz.gov.cn/alert"

_NOTATION = Notation(radius_unit_m=1, open_polygon_is_line=True, either_order=True)


def read_szdb(root: Fields) -> Alert:
    root.expect("sender", "senderCode")
    office = root.text("sender")
    sender = plain(root.single("senderCode")) or office
    alert = common.read_envelope(root, Dialect.SZDB_128, sender, "sendTime")
    if not re.fullmatch(rf"{re.escape(sender)}_\d{{14}}", alert.identifier):
        root.note(
            "bad-identifier",
            f"identifier 的值 {quoted(alert.identifier)} 应写成 senderCode_YYYYMMDDHHMISS",
            f"identifier is {quoted(alert.identifier)}; write it as senderCode_YYYYMMDDHHMISS",
            "identifier",
        )
    methods = [method for code in root.each("code") for method in code.each("method")]
    alert = replace(alert, phone=root.text("phone"), deliveries=tuple(map(_delivery, methods)))
    infos = [_info(fields, root, office) for fields in root.each("info")]
    return common.completed(alert, root, common.bare_references(root, sender), infos)


def _delivery(fields: Fields) -> Delivery:
    return Delivery(
        method=fields.text("methodName"),
        text=fields.text("message"),
        groups=_audience(fields, "audienceGrp"),
        recipients=_audience(fields, "audiencePrt", "audenceprt"),
    )


def _audience(fields: Fields, *names: str) -> tuple[str, ...]:
    """A city's list of phone numbers is far longer than any prose."""
    return common.items(" ".join(map(xml.text_of, fields.elements(*names))))


def _info(fields: Fields, root: Fields, office: str) -> Info:
    fields.expect("eventType", "severity", "headline", "description")
    code = plain(fields.single("eventType")).upper()
    hazard = hazards.by_national_code(code)
    level = fields.choice_or("severity", common.COLOURS | {"9": Level.UNKNOWN}, Level.UNKNOWN)
    info = common.read_info(
        fields, hazard.name if hazard else code, level, hazards.kind_of_national_code(code)
    )
    return replace(
        info,
        event_codes=(Pair(hazards.NATIONAL_SCHEME, code),) if code else (),
        issuer=office,
        signer=fields.text("senderName"),
        # Table 1 puts `area` and `resource` beside `info`; annexes C and D put them inside.
        areas=tuple(map(_area, fields.each("area") or root.each("area"))),
        resources=info.resources or read_resources(root),
    )


def _area(fields: Fields) -> Area:
    return Area(
        description=fields.text("areaDesc"),
        regions=common.coded_regions(fields),
        shapes=read_shapes(fields, _NOTATION),
    )
