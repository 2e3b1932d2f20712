"""Tell the dialects apart by content, and read whichever it is."""

from dataclasses import dataclass, field

from lxml import etree

from shanhong.domain.alerts.message import Alert, Dialect
from shanhong.domain.findings import Finding, UnreadableError, error, quoted
from shanhong.domain.messages import MAX_BODY_BYTES
from shanhong.formats import xml
from shanhong.formats.alerts import qxt_reader
from shanhong.formats.alerts.cap_reader import read_cap
from shanhong.formats.alerts.fields import Fields
from shanhong.formats.alerts.hydrology_reader import json_as_xml, read_hydrology
from shanhong.formats.alerts.shapes import MAX_POINTS
from shanhong.formats.alerts.szdb_reader import read_szdb
from shanhong.formats.encoding import decode

SIGNATURE = "{http://www.w3.org/2000/09/xmldsig#}Signature"
MAX_REGIONS = 5000
MAX_SHAPES = 5000
MAX_RESOURCES = 99

_UNUSABLE_AREA = ("bad-shape", "bad-region")


@dataclass(frozen=True)
class Reading:
    """`dialect` is None if the bytes are in none, and `root` is None unless they are XML."""

    dialect: Dialect | None
    alerts: tuple[Alert, ...] = ()
    findings: tuple[Finding, ...] = ()
    root: xml.Element | None = field(default=None, compare=False)


def read_alerts(body: bytes) -> Reading:
    """Never raises: what cannot be read comes back as findings and no alerts."""
    findings: list[Finding] = []
    dialect = root = None
    try:
        text = _json_text(body, findings)
        if text is None:
            document = xml.parse(body)
            findings += document.findings
            root = document.root
            dialect = _dialect(root)
            alerts = read_tree(root, dialect, findings)
        else:
            tree = json_as_xml(text)
            dialect = Dialect.HYDROLOGY_JSON
            alerts = read_tree(tree, dialect, findings)
    except UnreadableError as failure:
        return Reading(dialect, (), (*findings, failure.finding), root)
    return Reading(dialect, alerts, tuple(findings), root)


def read_tree(root: xml.Element, dialect: Dialect, findings: list[Finding]) -> tuple[Alert, ...]:
    fields = Fields(root, findings)
    if dialect in (Dialect.HYDROLOGY_XML, Dialect.HYDROLOGY_JSON):
        return tuple(read_hydrology(fields, dialect))
    if dialect is Dialect.QXT_342:
        alert = qxt_reader.read_qxt(fields)
    else:
        alert = read_szdb(fields) if dialect is Dialect.SZDB_128 else read_cap(fields, dialect)
    _check_counts(alert, fields)
    placed = any(area.regions or area.shapes or area.geocodes for area in alert.areas)
    if alert.warns and not placed and any(finding.code in _UNUSABLE_AREA for finding in findings):
        fields.refuse(
            "no-area",
            "没有一个区域可以读取；请更正后重发",
            "none of its areas could be read; mend them and send again",
        )
    return (alert,)


def _json_text(body: bytes, findings: list[Finding]) -> str | None:
    if body[:4096].lstrip(b" \t\r\n\0\xef\xbb\xbf\xfe\xff")[:1] not in (b"{", b"["):
        return None
    if len(body) > MAX_BODY_BYTES:
        raise UnreadableError(xml.too_large(len(body)))
    text, found = decode(body)
    findings += [finding for finding in found if finding.code != "encoding"]  # JSON declares none.
    return text


def _dialect(root: xml.Element) -> Dialect:
    name, children = xml.name_of(root), xml.children(root)
    namespace = etree.QName(root).namespace or ""
    if name == "all" and ("data" in children or "statis" in children):
        return Dialect.HYDROLOGY_XML
    if name != "alert":
        raise UnreadableError(
            error(
                "unknown-format",
                f"根元素 {quoted(name)} 不是 alert 或 All；县级报文请发往 /v1/reports，"
                "订阅源请逐条发送其中的 alert",
                f"the root is {quoted(name)}, not alert or All; county reports go to /v1/reports, "
                "and the alerts of a feed go one by one",
                root.sourceline,
            )
        )
    if "sendtime" in children or "sendercode" in children:
        return Dialect.SZDB_128
    inside = [child for info in children.get("info", ()) for child in xml.children(info)]
    if namespace == qxt_reader.NAMESPACE or any(child.startswith("mdwi_") for child in inside):
        return Dialect.QXT_342
    # A QX/T 342 Cancel can come with no namespace and no info. Only CAP has `scope`.
    if "cap" not in namespace.lower() and "scope" not in children and not inside:
        return Dialect.QXT_342
    return Dialect.CAP_11 if namespace.endswith(("1.0", "1.1")) else Dialect.CAP_12


def _check_counts(alert: Alert, root: Fields) -> None:
    areas = [area for info in alert.infos for area in info.areas]
    shapes = {shape for area in areas for shape in area.shapes}
    for chinese, english, count, limit in (
        ("区划代码", "division codes", len({code for area in areas for code in area.regions}), MAX_REGIONS),
        ("图形", "shapes", len(shapes), MAX_SHAPES),
        ("坐标点", "points", sum(len(shape.points) for shape in shapes), MAX_POINTS),
        ("附件", "resources", len(alert.resources), MAX_RESOURCES),
    ):
        if count > limit:
            root.refuse(
                "too-many",
                f"{chinese}有 {count} 个，超过 {limit} 个的上限；请简化或分条发送",
                f"it has {count} {english}, past the limit of {limit}; simplify it or send several alerts",
            )
