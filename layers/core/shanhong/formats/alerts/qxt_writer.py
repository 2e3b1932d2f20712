"""QX/T 342-2016 out, under its standard file name."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Area, Dialect, Info, MessageType, Pair, Reference, Scope
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.alerts import building, names
from shanhong.formats.alerts.building import MissingFactsError, Node, Rendition
from shanhong.formats.alerts.cap_writer import write_resource
from shanhong.formats.alerts.qxt_reader import NAMESPACE
from shanhong.formats.alerts.shapes import write_circle, write_points

_TITLE = "QX/T 342"


def write_qxt(alert: Alert, earlier: Sequence[Alert] = ()) -> Rendition:
    """`earlier` is the chain so far, oldest first. Only its first and last are used."""
    alert = _restated(building.with_wording(alert, earlier), earlier)
    root = Node.alert(NAMESPACE)
    root.add("identifier", alert.identifier)
    root.add("sender", alert.sender)
    root.add("sent", alert.sent)
    root.add("status", alert.status.title())
    root.add("msgType", alert.type)
    root.optional("source", alert.origin)
    root.optional("note", alert.note)
    root.optional("references", " ".join(cited.identifier for cited in alert.references))
    root.optional("incidents", alert.incidents)
    for info in alert.infos:
        _info(root.group("info"), info, alert)
    return Rendition(names.qxt_file_name(alert, alert.infos[0]), root.document())


def _restated(alert: Alert, earlier: Sequence[Alert]) -> Alert:
    """The alert in this standard's terms: its identifiers, codes and one `info` a language."""
    sender = names.office_code(earlier[0] if earlier else alert)
    infos = _translations(alert)
    cited = [_identifier(earlier[-1], sender)] if earlier and sender else []
    if not cited and alert.dialect is Dialect.QXT_342:
        cited = [reference.identifier for reference in alert.references]
    # It has no all-clear but a Cancel.
    kind = MessageType.CANCEL if alert.lifts else alert.type
    missing = _missing(infos[0], kind) if infos else ["info (zh-CN, en-US)"]
    missing += ["sender"] * (sender is None) + ["references"] * (kind is not MessageType.ALERT and not cited)
    missing += ["scope=Public"] * (alert.inner or alert.scope is not Scope.PUBLIC)
    if missing or sender is None:
        raise MissingFactsError(_TITLE, missing)
    return replace(
        alert,
        identifier=_identifier(alert, sender),
        sender=sender,
        type=kind,
        references=tuple(Reference(sender, name) for name in cited if kind is not MessageType.ALERT),
        infos=tuple(infos),
    )


def _identifier(alert: Alert, sender: str) -> str:
    lead = alert.lead
    if lead is None or (alert.dialect is Dialect.QXT_342 and _well_formed(alert.identifier)):
        return alert.identifier
    return names.qxt_identifier(sender, lead.effective or alert.sent, _code(lead), lead.level, alert.sent)


def _well_formed(identifier: str) -> bool:
    return bool(re.fullmatch(r"\d{6}_\d{12}_[A-Z]{5,6}_[A-Z]+_\d{12}", identifier))


def _code(info: Info) -> str:
    stated = info.event_code(hazards.WEATHER_SCHEME)
    if hazards.by_weather_code(stated):
        return stated
    hazard = hazards.hazard_of(info)
    return (hazard and (hazard.signal or hazard.warning)) or ("OTHES" if info.kind is Kind.WEATHER else "")


def _translations(alert: Alert) -> list[Info]:
    """Here several blocks can only be translations, so each language's gravest takes all its areas."""
    lead, ends_at = alert.lead, alert.ends_at
    found = []
    for language in ("zh-CN", "en-US") if lead else ():
        blocks = [info for info in alert.in_force if info.language[:2].lower() == language[:2]]
        if blocks and lead:
            info = max(blocks, key=lambda block: block.level.rank)
            effective = info.effective or alert.sent
            minutes = max(math.ceil((ends_at - effective).total_seconds() / 60), 0) if ends_at else None
            areas = dict.fromkeys(area for block in blocks for area in block.areas)
            found.append(
                replace(
                    info,
                    language=language,
                    event_codes=(Pair(hazards.WEATHER_SCHEME, _code(lead)),),
                    effective=effective,
                    valid_minutes=minutes if info.valid_minutes is None else info.valid_minutes,
                    areas=tuple(area for area in areas or alert.areas if area.regions or area.shapes),
                )
            )
    return found


def _missing(info: Info, kind: MessageType) -> list[str]:
    facts = {
        "MDWI_TypeCode": info.event_code(hazards.WEATHER_SCHEME),
        "validTime": info.valid_minutes is not None,
        "senderName": info.issuer,
        "description": info.description,
        "instruction": info.instruction or kind not in (MessageType.ALERT, MessageType.UPDATE),
        "area": info.areas,
    }
    return [name for name, known in facts.items() if not known]


def _info(node: Node, info: Info, alert: Alert) -> None:
    colour = info.level.chinese if info.level is not Level.UNKNOWN else ""
    node.add("language", info.language)
    node.add(
        "MDWI_Name", info.title or (f"{info.event}{colour}预警" if info.language == "zh-CN" else info.event)
    )
    node.add("MDWI_SeverityCode", names.qxt_level(info.level))
    node.add("MDWI_TypeCode", info.event_code(hazards.WEATHER_SCHEME))
    for signal in info.signals:
        additional = node.group("additional_MDWI")
        additional.add("additional_MDWI_Name", signal.name)
        additional.add(
            "additional_MDWI_TypeCode",
            signal.event_code if hazards.by_weather_code(signal.event_code) else "OTHES",
        )
        additional.add("additional_MDWI_SeverityCode", names.qxt_level(signal.level))
    node.add("urgency", info.urgency)
    node.add("certainty", info.certainty)
    node.optional("audience", info.audience)
    node.add("effective", info.effective)
    node.optional("expires", info.expires)
    node.add("validTime", info.valid_minutes)
    node.add("senderName", info.issuer)
    node.each("coSender", info.co_issuers)
    node.add("headline", info.headline or info.event)
    node.add("description", info.description)
    node.each("shortText", info.short_texts)
    node.optional("instruction", info.instruction)
    # These three are required, and name people. Where they are withheld the office stands in.
    node.each("editor", info.editors or [info.issuer])
    node.add("issuer", info.signer or info.issuer)
    node.add("contact", info.contact or info.issuer)
    node.optional("web", building.link(info.web))
    node.each("distributionChannel", dict.fromkeys(delivery.method for delivery in alert.deliveries))
    for resource in info.resources:
        write_resource(node.group("resource"), resource)
    for area in info.areas:
        _area(node.group("area"), area)


def _area(node: Node, area: Area) -> None:
    def drawn(kind: str) -> list[str]:
        return [write_points(shape.points) for shape in area.shapes if shape.kind == kind]

    node.add("areaDesc", area.description)
    node.optional("geodeticCoordinates", area.datum or ("WGS84" if area.shapes else ""))
    node.each("polygon", drawn("polygon"))
    node.each("circle", (write_circle(shape, 1000) for shape in area.shapes if shape.kind == "circle"))
    node.pairs("geocode", (Pair("CAD-STATS", code) for code in building.twelve_digits(area.regions)))
    node.optional("multiPoint", " ".join(drawn("point")))
    node.each("line", drawn("line"))
    node.optional("altitude", area.altitude_m)
    node.optional("ceiling", area.ceiling_m)
    node.optional("affectedStations", " ".join(area.stations))
