"""What the three XML dialects have in common, since each is derived from CAP."""

import re
from dataclasses import replace
from datetime import datetime

from shanhong.domain.alerts.message import Alert, Area, Dialect, Info, MessageType, Pair, Reference, Scope
from shanhong.domain.findings import quoted, repair
from shanhong.domain.warnings import Kind, Level, Status
from shanhong.formats.alerts.fields import Fields, prose, spellings
from shanhong.formats.alerts.resources import read_resources
from shanhong.formats.values import BadValueError, parse_region, parse_time, plain

MAX_NAME = 256
MAX_REFERENCES = 500

COLOURS = {
    spelling: level
    for level in reversed(Level)
    if level is not Level.UNKNOWN
    for spelling in (level.value.title(), level.chinese, level.chinese[0], f"{level.chinese}预警")
} | {"Unknown": Level.UNKNOWN, "Other": Level.UNKNOWN}

_STATUSES = {status.value.title(): status for status in Status} | {"Excercise": Status.EXERCISE}
_TYPES = {kind.value: kind for kind in MessageType} | {"Cancle": MessageType.CANCEL}
_UNCLASSIFIED = ("", "none", "无", "public", "公开", "非密")
_SCOPES = {scope.value: scope for scope in Scope}
_URGENCIES = spellings("Immediate", "Expected", "Future", "Past", "Unknown")
_CERTAINTIES = spellings("Observed", "Likely", "Possible", "Unlikely", "Unknown") | {"VeryLikely": "Likely"}


def read_envelope(root: Fields, dialect: Dialect, sender: str, sent_name: str = "sent") -> Alert:
    """Everything but the references and the `info` blocks.

    Marks of secrecy are honoured in every dialect, even in one that has no such element.
    """
    identifier = root.required("identifier")
    for name, value in (("identifier", identifier), ("sender", sender)):
        if len(value) > MAX_NAME:
            root.refuse(
                "too-long",
                f"{name} 超过 {MAX_NAME} 个字符",
                f"{name} is longer than {MAX_NAME} characters",
                name,
            )
    restriction, addresses = root.text("restriction"), root.text("addresses")
    unstated_scope = Scope.RESTRICTED if restriction or addresses else Scope.PUBLIC
    return Alert(
        identifier=identifier,
        sender=sender,
        sent=root.required_value(sent_name, parse_time),
        type=root.choice("msgType", _TYPES),
        status=root.choice("status", _STATUSES, Status.ACTUAL if dialect is Dialect.SZDB_128 else None),
        scope=root.choice("scope", _SCOPES, unstated_scope),
        dialect=dialect,
        inner=plain(root.single("secClassification")).casefold() not in _UNCLASSIFIED,
        origin=root.text("source"),
        note=root.text("note"),
        incidents=root.text("incidents"),
        restriction=restriction,
        addresses=addresses,
    )


def completed(alert: Alert, root: Fields, references: list[Reference], infos: list[Info]) -> Alert:
    """Add the parts, and apply the rules about which of them a message of its type needs."""
    infos = _worded(alert, root, infos)
    alert = replace(alert, references=tuple(dict.fromkeys(references)), infos=tuple(infos))
    if len(alert.references) > MAX_REFERENCES or any(
        max(len(cited.sender), len(cited.identifier)) > MAX_NAME for cited in references
    ):
        root.refuse(
            "too-long",
            f"references 最多 {MAX_REFERENCES} 条，每个标识最长 {MAX_NAME} 个字符",
            f"references takes at most {MAX_REFERENCES} messages, each named in {MAX_NAME} characters",
            "references",
        )
    if alert.warns and not infos:
        root.refuse(
            "missing", f"{alert.type} 缺少 info，没有预警内容", f"an {alert.type} needs an info block"
        )
    if alert.type is not MessageType.ALERT and not references:
        _without_references(alert, root)
    return alert


def _worded(alert: Alert, root: Fields, infos: list[Info]) -> list[Info]:
    """A template's unfilled block holds back neither a Cancel nor the warning in the other blocks."""
    worded: list[Info] = []
    blank: list[Info] = []
    for info in infos:
        (worded if info.event or info.headline or info.description else blank).append(info)
    covered = {replace(area, description="") for info in worded for area in info.areas} | {Area()}
    lost = any(replace(area, description="") not in covered for info in blank for area in info.areas)
    if alert.warns and blank and (lost or not worded):
        root.refuse(
            "missing",
            "info 没有事件、标题和正文；请至少写明一项",
            "info has no event, headline or description",
            "info",
        )
    return worded


def _without_references(alert: Alert, root: Fields) -> None:
    # CAP's schema lets an Update stand alone, and some issuers' do.
    if alert.type is MessageType.UPDATE and alert.dialect in (Dialect.CAP_11, Dialect.CAP_12):
        root.note(
            "missing-references",
            "Update 没有 references，按新预警处理；请写明它更新的是哪一条",
            "this Update has no references and is taken as a new warning; name what it updates",
        )
    else:
        root.refuse(
            "missing-references",
            f"{alert.type} 缺少 references；请写明所针对预警的 identifier",
            f"{alert.type} needs references: the identifier of the message that it is about",
        )


def bare_references(root: Fields, sender: str) -> list[Reference]:
    """Identifiers alone, as the Chinese dialects write them."""
    return [Reference(sender, identifier) for identifier in items(root.text("references"))]


def items(text: str) -> tuple[str, ...]:
    """A list with either comma, spaces or semicolons between, without blanks and repeats."""
    return tuple(dict.fromkeys(filter(None, re.split(r"[\s,;、]+", plain(text)))))


def read_info(fields: Fields, event: str, level: Level, kind: Kind, language: str = "zh-CN") -> Info:
    """The part of an `info` block that is spelled alike everywhere."""
    info = Info(
        event=event,
        level=level,
        kind=kind,
        language=_language(fields, language),
        headline=fields.text("headline"),
        description=fields.text("description"),
        instruction=fields.text("instruction"),
        urgency=fields.choice_or("urgency", _URGENCIES, "Unknown"),
        certainty=fields.choice_or("certainty", _CERTAINTIES, "Unknown"),
        effective=fields.time("effective"),
        onset=fields.time("onset"),
        expires=fields.time("expires"),
        web=next(iter(fields.texts("web")), ""),
        audience=fields.text("audience"),
        contact=fields.text("contact"),
        resources=read_resources(fields),
    )
    if info.effective and info.expires and info.expires < info.effective:
        fields.note(
            "ends-before-start",
            "expires 早于 effective，预警按 expires 到期；请核对",
            "expires is before effective, and the warning ends then; check both",
            "expires",
        )
    return info


def _language(fields: Fields, default: str) -> str:
    stated = plain(fields.single("language")).replace("_", "-")
    if re.fullmatch(r"[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8}){0,5}", stated):
        return stated
    if stated:
        fields.findings.append(
            repair(
                "bad-language",
                f"language 的值 {quoted(stated)} 不是语种代码，按 {default} 处理",
                f"language is {quoted(stated)}, not a language tag; taken as {default}",
                fields.line("language"),
            )
        )
    return default


def read_pairs(fields: Fields, name: str) -> tuple[Pair, ...]:
    return tuple(pair for pair, _ in located_pairs(fields, name))


def located_pairs(fields: Fields, name: str) -> list[tuple[Pair, int | None]]:
    found = []
    for group in fields.each(name):
        if group.elements("valueName", "value"):
            pair = Pair(group.text("valueName"), group.text("value"))
        else:  # CAP 1.0's name=value, or a bare code
            label, _, value = prose(group.element).rpartition("=")
            pair = Pair(label.strip(), value.strip())
        found.append((pair, group.line("value")))
    return found


def read_regions(fields: Fields, name: str, text: str, line: int | None) -> list[str]:
    """Division codes in a list. A bad one is an error, and the others stand."""
    found = []
    for code in items(text):
        try:
            found.append(parse_region(code))
        except BadValueError as failure:
            fields.findings.append(failure.finding(name, code, line))
    return found


def coded_regions(area: Fields) -> tuple[str, ...]:
    """The `geocode` elements of a dialect that knows no codes but China's."""
    pairs = located_pairs(area, "geocode")
    return tuple(
        dict.fromkeys(c for pair, line in pairs for c in read_regions(area, "geocode", pair.value, line))
    )


def optional_time(text: str) -> datetime | None:
    try:
        return parse_time(text)
    except BadValueError:
        return None
