"""SZDB/Z 128-2015 out, under its standard file name."""

from collections.abc import Sequence
from dataclasses import replace

from shanhong.domain.alerts.message import Alert, Area, Delivery, Info, MessageType, Resource
from shanhong.domain.warnings import Status
from shanhong.formats.alerts import building, names
from shanhong.formats.alerts.building import MissingFactsError, Node, Rendition
from shanhong.formats.alerts.shapes import write_circle, write_points
from shanhong.formats.alerts.szdb_reader import NAMESPACE

_TITLE = "SZDB/Z 128"


def write_szdb(alert: Alert, earlier: Sequence[Alert] = ()) -> Rendition:
    """`earlier` is the chain so far, oldest first. Only its first and last are used."""
    alert = building.with_wording(alert, earlier)
    alert = replace(alert, type=MessageType.CANCEL) if alert.lifts else alert
    code, lead = names.sender_code(earlier[0] if earlier else alert), alert.lead
    cited = "" if alert.type is MessageType.ALERT else _first_identifier(alert, earlier, code)
    facts = {
        "senderCode": code,
        "sender": lead and lead.issuer,
        "eventType": lead and names.event_type(lead),
        "description": lead and lead.description,
        "references": cited or alert.type is MessageType.ALERT,
    }
    if not all(facts.values()) or lead is None:
        raise MissingFactsError(_TITLE, [name for name, known in facts.items() if not known])
    root = Node.alert(NAMESPACE)
    root.add("identifier", _identifier(alert, code))
    root.add("sender", lead.issuer)
    root.add("senderCode", code)
    root.optional("phone", alert.phone)
    root.add("sendTime", names.szdb_time(alert.sent))
    root.add("status", (Status.TEST if alert.status is Status.SYSTEM else alert.status).title())
    root.add("msgType", alert.type)
    root.add("scope", alert.scope)
    _deliveries(root.group("code"), alert.deliveries or [Delivery("WEB")])
    root.add("secClassification", "Inner" if alert.inner else "None")
    root.add("note", alert.note)
    root.add("references", cited)
    stem = names.szdb_stem(code, alert, names.event_type(lead), lead.level)
    files = dict(zip(alert.resources, names.attachment_names(alert), strict=True))
    for info in sorted(alert.in_force, key=lambda block: block is not lead):
        _info(root.group("info"), info, alert, names.event_type(info) or names.event_type(lead), files)
    return Rendition(f"{stem}.XML", root.document())


def _identifier(alert: Alert, code: str) -> str:
    if names.SZDB_IDENTIFIER.fullmatch(alert.identifier):
        return alert.identifier
    return f"{code}_{names.szdb_time(alert.sent)}"


def _first_identifier(alert: Alert, earlier: Sequence[Alert], code: str) -> str:
    """Its references always name the first message, which we may know only by its name."""
    first = earlier[0] if earlier else alert
    named = (
        cited.identifier for cited in first.references if names.SZDB_IDENTIFIER.fullmatch(cited.identifier)
    )
    return next(named, _identifier(first, code) if earlier else "")


def _deliveries(node: Node, deliveries: Sequence[Delivery]) -> None:
    for delivery in deliveries:
        method = node.group("method")
        method.add("methodName", delivery.method)
        method.add("message", delivery.text)
        method.add("audienceGrp", ",".join(delivery.groups))
        method.add("audenceprt", ",".join(delivery.recipients))  # sic: its schema's spelling


def _info(node: Node, info: Info, alert: Alert, event: str, files: dict[Resource, str]) -> None:
    node.add("language", info.language)
    node.add("eventType", event)
    node.add("urgency", info.urgency)
    node.add("severity", names.szdb_level(info.level).title())
    node.add("certainty", "Likely" if info.certainty == "Possible" else info.certainty)
    node.add("effective", names.szdb_time(info.effective or alert.sent))
    node.optional("onset", info.onset and names.szdb_time(info.onset))
    node.optional("expires", info.ends_at and names.szdb_time(info.ends_at))
    node.optional("senderName", info.signer)
    node.add("headline", info.headline or info.event)
    node.add("description", info.description)
    node.add("instruction", info.instruction)
    node.optional("web", building.link(info.web))
    for resource in info.resources:
        group = node.group("resource")
        group.add("resourceDesc", files[resource])
        group.optional("mimeType", resource.media_type)
        group.optional("size", resource.size)
        group.optional("digest", resource.sha1)
    for area in info.areas:
        _area(node.group("area"), area)


def _area(node: Node, area: Area) -> None:
    node.add("areaDesc", area.description)
    node.each(
        "polygon", (write_points(shape.points) for shape in area.shapes if shape.kind in ("polygon", "line"))
    )
    node.each(
        "circle", (write_circle(shape, 1) for shape in area.shapes if shape.kind in ("circle", "point"))
    )
    node.optional("geocode", ",".join(building.twelve_digits(area.regions)))
