"""The national hydrological warning service's feed, in XML or JSON.

Each record is an Alert. The feed has no references, and a record that leaves it simply expires.
"""

import json
import re
from functools import cache
from typing import Any

from lxml import etree

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Area, Dialect, Info, Pair
from shanhong.domain.findings import Finding, UnreadableError, error, quoted
from shanhong.domain.warnings import Kind, Level, Shape
from shanhong.formats import xml
from shanhong.formats.alerts import common
from shanhong.formats.alerts.fields import Fields
from shanhong.formats.values import parse_decimal, parse_time, parse_whole

# Each new record is a warning of its own to write, and all must fit one run of the project function.
MAX_RECORDS = 500

_SENDER = "hydrology"


def read_hydrology(root: Fields, dialect: Dialect) -> list[Alert]:
    """The good records. Each bad one leaves an error."""
    listed = (each for data in root.elements("Data") for each in xml.children(data).get("record", ()))
    # An empty one is a template's. One that has only attributes is reported, not skipped.
    records = [Fields(each, root.findings) for each in listed if xml.text_of(each) or each.attrib]
    _check_count(len(records))
    alerts = []
    for number, record in enumerate(records, 1):
        before = len(root.findings)
        try:
            alerts.append(_alert(record, dialect))
        except UnreadableError as failure:
            root.findings.append(failure.finding)
        if dialect is Dialect.HYDROLOGY_JSON:
            root.findings[before:] = [_numbered(finding, number) for finding in root.findings[before:]]
    return alerts


def _numbered(finding: Finding, number: int) -> Finding:
    """JSON has no line to point at."""
    return Finding(finding.level, finding.code, f"Data[{number - 1}]: {finding.message}")


def _check_count(count: int) -> None:
    if count > MAX_RECORDS:
        raise UnreadableError(
            error(
                "too-many-records",
                f"记录超过 {MAX_RECORDS} 条；请分批发送",
                f"more than {MAX_RECORDS} records; send them in several messages",
            )
        )


def json_as_xml(text: str) -> xml.Element:
    """The JSON form as the tree of the XML form, so that one reader serves both."""
    try:
        document = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, strict=False)
    except (ValueError, RecursionError) as failure:
        cause = getattr(failure, "msg", "nested too deep")
        raise UnreadableError(
            error(
                "not-json",
                f"不是有效的 JSON（{cause}）",
                f"not valid JSON ({cause})",
                getattr(failure, "lineno", None),
            )
        ) from None
    records = _records(document)
    _check_count(len(records))
    root = etree.Element("All")
    data = etree.SubElement(root, "Data")
    for record in records:
        element = etree.SubElement(data, "Record")
        etree.SubElement(element, "Present").text = "1"  # An empty record is reported, not skipped.
        for name, value in record.items() if isinstance(record, dict) else ():
            parts = value if isinstance(value, list) else [value]
            if re.fullmatch(r"[A-Za-z_]{1,40}", name.strip()):
                joined = ",".join(part for part in parts if isinstance(part, str))
                etree.SubElement(element, name.strip()).text = xml.xml_safe(joined)
    return root


def _records(document: Any) -> list[Any]:
    found = document
    for wrapper in ("all", "data", "record"):
        if isinstance(found, dict):
            found = next((value for name, value in found.items() if name.lower() == wrapper), found)
    if found is None:  # How some servers write a list with nothing in it.
        return []
    if isinstance(found, list):
        return found
    if isinstance(found, dict) and "wrinfoid" in map(str.lower, found):
        return [found]
    raise UnreadableError(
        error(
            "unknown-format",
            '不是水情预警 JSON，应为 {"Statis": …, "Data": […]}',
            'not the hydrology feed, which is {"Statis": …, "Data": […]}',
        )
    )


def _alert(record: Fields, dialect: Dialect) -> Alert:
    identifier = str(record.required_value("WRInfoID", lambda text: parse_whole(text, 19)))
    issued = record.required_value("IYMDH", parse_time)
    record.expect("WRType", "WRLevel")
    event = record.text("WRType")
    hazard = hazards.by_name("山洪灾害" if "山洪" in event else event)
    info = Info(
        event=event,
        level=record.choice_or("WRLevel", common.COLOURS, Level.UNKNOWN),
        kind=Kind.HYDROLOGY,
        headline=record.text("WRTitle") or record.required("WRDetail"),
        description=record.text("WRDetail"),
        event_codes=(Pair(hazards.NATIONAL_SCHEME, hazard.national),) if hazard and hazard.national else (),
        effective=issued,
        expires=record.time("EYMDH"),
        issuer=record.text("UnitName"),
        web=record.text("Url") if record.text("Url").startswith("http") else "",
        areas=(_area(record),),
    )
    return Alert(identifier, _SENDER, issued, dialect=dialect, infos=(info,))


def _area(record: Fields) -> Area:
    described = record.text("InfluadArea")
    # Written like the names, the list may head each group with its province: 41:4112;61:6101.
    listed = re.sub(r"\d{2,15}[:：](?=\d)", "", record.text("InfluadAreaCd"))
    codes = common.read_regions(record, "InfluadAreaCd", listed, record.line("InfluadAreaCd"))
    return Area(described, tuple(dict.fromkeys(codes or _named(described))), _point(record))


def _named(text: str) -> list[str]:
    """河南省：三门峡市;陕西省：西安市、渭南市. A name that fits no division, or several, is passed over."""
    found = []
    for group in re.split(r"[;；]", text[:5000]):
        head, _, members = group.replace(":", "：").rpartition("：")
        within = _division(head.strip(), regions.NATION) or regions.NATION
        codes = [code for name in common.items(members) if (code := _division(name, within))]
        found += codes or ([within] if within != regions.NATION else [])
    return found


def _division(name: str, within: str) -> str | None:
    fits = [code for code in _codes_by_name().get(name, ()) if regions.contains(within, code)]
    return fits[0] if len(fits) == 1 else None


@cache
def _codes_by_name() -> dict[str, set[str]]:
    """Each division under 安化县, 益阳市安化县 and 湖南省益阳市安化县."""
    found: dict[str, set[str]] = {}
    pending = list(places.children(regions.NATION))
    while pending:
        code = pending.pop()
        pending += places.children(code)
        tiers = [places.name(tier) or "" for tier in places.lineage(code)]
        for first in range(len(tiers)):
            found.setdefault("".join(tiers[first:]), set()).add(code)
    return found


def _point(record: Fields) -> tuple[Shape, ...]:
    lon, lat = (record.value(name, parse_decimal) for name in ("LGTD", "LTTD"))
    if lon is None or lat is None or (lon, lat) == (0, 0):
        return ()
    if abs(lat) > 90 or abs(lon) > 180:
        point = quoted(f"{lon:g},{lat:g}")
        record.findings.append(
            error(
                "bad-shape",
                f"LGTD,LTTD 的值 {point} 超出范围，经纬度是否写反？",
                f"LGTD,LTTD is {point}, which is out of range; are the two swapped?",
                record.line("LTTD"),
            )
        )
        return ()
    return (Shape("point", ((lon, lat),)),)
