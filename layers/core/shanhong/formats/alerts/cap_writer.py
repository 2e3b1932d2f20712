"""CAP 1.2 that passes the OASIS schema, whatever dialect the alert came in."""

import base64
import re

from shanhong.domain.alerts.message import Alert, Area, Info, Pair, Reference, Resource, Scope
from shanhong.domain.times import iso
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.alerts import common
from shanhong.formats.alerts.building import Node, link
from shanhong.formats.alerts.cap_reader import KIND_PARAMETER, LEVEL_PARAMETER, METRES_A_FOOT, SEVERITIES
from shanhong.formats.alerts.shapes import write_circle, write_points

NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
GEOCODE_NAME = "CPEAS Geographic Code"

_SEVERITY = {level: name for name, level in SEVERITIES.items()} | {
    Level.BLACK: "Extreme",
    Level.WHITE: "Minor",
}
_CATEGORY = {Kind.FLASH_FLOOD: "Met", Kind.WEATHER: "Met", Kind.HYDROLOGY: "Met", Kind.EMERGENCY: "Other"}
_LINE_HALF_WIDTH_M = 100


def write_cap(alert: Alert) -> bytes:
    """The exact level and the kind travel as parameters, since CAP has no black, white or kind."""
    root = Node.alert(NAMESPACE)
    root.add("identifier", token(alert.identifier))
    root.add("sender", token(alert.sender))
    root.add("sent", alert.sent)
    root.add("status", alert.status.title())
    root.add("msgType", alert.type)
    root.optional("source", alert.origin)
    inner = alert.inner and alert.scope is Scope.PUBLIC
    root.add("scope", Scope.RESTRICTED if inner else alert.scope)
    root.optional("restriction", alert.restriction or ("内部 / Inner" if alert.inner else ""))
    root.optional("addresses", alert.addresses)
    root.each("code", alert.codes)
    root.optional("note", alert.note)
    root.optional("references", " ".join(_reference(cited, alert) for cited in alert.references))
    root.optional("incidents", alert.incidents)
    for info in alert.infos:
        _info(root.group("info"), info)
    return root.document()


def token(name: str) -> str:
    """CAP forbids these characters in a sender or identifier: they would break `references`."""
    return re.sub(r"[\s,<&]", "_", name) or "unknown"


def _reference(cited: Reference, alert: Alert) -> str:
    # The Chinese dialects cite no time, but their identifiers end in one.
    sent = cited.sent or common.optional_time(cited.identifier.rpartition("_")[2]) or alert.sent
    return f"{token(cited.sender)},{token(cited.identifier)},{iso(sent)}"


def _info(node: Node, info: Info) -> None:
    node.add("language", info.language)
    node.each("category", info.categories or [_CATEGORY[info.kind]])
    node.add("event", info.event or info.headline)
    node.each("responseType", info.responses)
    node.add("urgency", info.urgency)
    node.add("severity", _SEVERITY[info.level])
    node.add("certainty", info.certainty)
    node.optional("audience", info.audience)
    node.pairs("eventCode", info.event_codes)
    node.optional("effective", info.effective)
    node.optional("onset", info.onset)
    node.optional("expires", info.ends_at)
    node.optional("senderName", "、".join(filter(None, (info.issuer, *info.co_issuers))))
    node.optional("headline", info.headline)
    node.optional("description", info.description)
    node.optional("instruction", info.instruction)
    node.optional("web", link(info.web))
    node.optional("contact", info.contact)
    node.pairs("parameter", info.parameters)
    node.pairs("parameter", [Pair("shortText", text) for text in info.short_texts])
    node.pairs("parameter", [Pair("additional_MDWI", signal.name) for signal in info.signals])
    node.pairs("parameter", [Pair(KIND_PARAMETER, info.kind), Pair(LEVEL_PARAMETER, info.level)])
    for resource in info.resources:
        write_resource(node.group("resource"), resource)
    for area in info.areas:
        _area(node.group("area"), area)


def write_resource(node: Node, resource: Resource) -> None:
    node.add("resourceDesc", resource.description)
    node.add("mimeType", resource.media_type or "application/octet-stream")
    node.optional("size", resource.size)
    node.optional("uri", link(resource.uri))
    node.optional("derefUri", base64.b64encode(resource.content or b"").decode())
    node.optional("digest", resource.sha1)


def _area(node: Node, area: Area) -> None:
    node.add("areaDesc", area.description)
    for shape in area.shapes:
        if shape.kind == "polygon":
            node.add("polygon", write_points(shape.points))
        elif shape.kind == "line":
            from shanhong.formats.alerts.geometry import corridors

            node.each("polygon", map(write_points, corridors(shape, _LINE_HALF_WIDTH_M)))
    node.each(
        "circle", (write_circle(shape, 1000) for shape in area.shapes if shape.kind in ("circle", "point"))
    )
    node.pairs(
        "geocode", [Pair(GEOCODE_NAME, code[:12] if code.endswith("000") else code) for code in area.regions]
    )
    node.pairs("geocode", area.geocodes)
    if area.altitude_m is not None:
        node.add("altitude", area.altitude_m / METRES_A_FOOT)
        node.optional("ceiling", None if area.ceiling_m is None else area.ceiling_m / METRES_A_FOOT)
