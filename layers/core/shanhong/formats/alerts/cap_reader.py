"""CAP 1.1 and 1.2, as issuers really write it."""

import re
from dataclasses import replace

from shanhong import places
from shanhong.domain.alerts import hazards
from shanhong.domain.alerts.message import Alert, Area, Dialect, Info, Pair, Reference
from shanhong.domain.warnings import Kind, Level
from shanhong.formats.alerts import common
from shanhong.formats.alerts.fields import Fields, spellings
from shanhong.formats.alerts.names import SZDB_IDENTIFIER
from shanhong.formats.alerts.shapes import Notation, read_shapes
from shanhong.formats.values import parse_decimal, plain

KIND_PARAMETER = "shanhong:kind"
LEVEL_PARAMETER = "shanhong:level"
METRES_A_FOOT = 0.3048
SEVERITIES = {
    "Extreme": Level.RED,
    "Severe": Level.ORANGE,
    "Moderate": Level.YELLOW,
    "Minor": Level.BLUE,
    "Unknown": Level.UNKNOWN,
}

_CATEGORIES = spellings(
    "Geo", "Met", "Safety", "Security", "Rescue", "Fire",
    "Health", "Env", "Transport", "Infra", "CBRNE", "Other"
)  # fmt: skip
_RESPONSES = spellings(
    "Shelter", "Evacuate", "Prepare", "Execute", "Avoid", "Monitor", "Assess", "AllClear", "None"
)
# Other countries' codes have six digits too (SAME, FIPS6), so the list's name must say China.
_CHINESE_CODES = re.compile(
    r"cpeas|cad.?stats|adcd|adcode|addvcd|gb.{0,3}2260|区划|行政|china", re.IGNORECASE
)
_CITED_TIME = re.compile(
    r",(\d{4}[-/]\d\d?[-/]\d\d?[T ]\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:Z| ?[+-]\d\d:?\d\d)?)(?=[ ,;]|$)"
)
_NATIONAL_EVENT = re.compile(r"1[1-4][A-Z]\d\d")
_PERSON = re.compile(
    r"[\u4e00-\u9fff]{1,3}(?![局台臺站厅廳部委办辦府署所院处處司省市县縣区區镇乡会心指总庁])[\u4e00-\u9fff]"
)


def read_cap(root: Fields, dialect: Dialect) -> Alert:
    root.expect("sender", "scope")
    alert = common.read_envelope(root, dialect, root.single("sender"))
    infos = [_info(fields) for fields in root.each("info")]
    if _names_a_person(alert, infos):
        office = alert.sender.replace("_", " ")
        infos = [_signed(info, office) for info in infos]
    alert = replace(alert, codes=root.texts("code"))
    return common.completed(alert, root, _references(root, alert.sender), infos)


def _names_a_person(alert: Alert, infos: list[Info]) -> bool:
    """The national system puts the forecaster who signed in `senderName`, in both languages."""
    return bool(SZDB_IDENTIFIER.fullmatch(alert.identifier)) or any(
        _PERSON.fullmatch(info.issuer) for info in infos
    )


def _signed(info: Info, office: str) -> Info:
    named = re.match(r"[\u4e00-\u9fff]{2,20}?(?:气象台|气象局|发布中心)", info.headline)
    return replace(info, signer=info.issuer, issuer=named[0] if named else office)


def _references(root: Fields, own_sender: str) -> list[Reference]:
    """`sender,identifier,sent`, spaced apart. Real ones have spaces inside, or parts left out."""
    text = re.sub(r" ?[,，] ?", ",", " ".join(root.text("references").split()))
    *pieces, untimed = _CITED_TIME.split(text)
    found = []
    for names, time in zip(pieces[::2], pieces[1::2], strict=True):
        # A name may hold spaces, though CAP forbids it: the time shows where it ends.
        whole = names.strip(" ,;")
        *before, last = [whole] if whole.count(",") == 1 else _spaced(whole, own_sender) or [""]
        found += [_reference(each, own_sender) for each in before]
        found.append(replace(_reference(last, own_sender), sent=common.optional_time(time)))
    found += [_reference(each, own_sender) for each in _spaced(untimed, own_sender)]
    return [each for each in found if each.identifier]


def _spaced(text: str, own_sender: str) -> list[str]:
    return text.strip(" ,;").replace(f"{own_sender},", ",").split()


def _reference(text: str, own_sender: str) -> Reference:
    """`identifier`, or `sender,identifier` and perhaps a time that cannot be read."""
    parts = text.rstrip(",").split(",")
    sent = common.optional_time(parts.pop()) if len(parts) > 2 else None
    return Reference(",".join(parts[:-1]) or own_sender, parts[-1], sent)


def _info(fields: Fields) -> Info:
    fields.expect("category", "event", "urgency", "severity", "certainty")
    parameters = common.read_pairs(fields, "parameter")
    ours = {pair.name: pair.value for pair in parameters}
    categories = fields.choices("category", _CATEGORIES)
    codes = tuple(map(_event_code, common.read_pairs(fields, "eventCode")))
    level = fields.choice_or("severity", SEVERITIES | common.COLOURS, Level.UNKNOWN)
    info = common.read_info(
        fields,
        event=fields.text("event"),
        level=next((own for own in Level if own == ours.get(LEVEL_PARAMETER)), level),
        kind=next((own for own in Kind if own == ours.get(KIND_PARAMETER)), _kind(codes, categories)),
        language="zh-CN" if re.search(r"[\u4e00-\u9fff]", fields.text("event", "headline")) else "en-US",
    )
    return replace(
        info,
        categories=categories,
        responses=fields.choices("responseType", _RESPONSES),
        event_codes=codes,
        parameters=tuple(pair for pair in parameters if pair.name not in (KIND_PARAMETER, LEVEL_PARAMETER)),
        issuer=fields.text("senderName"),
        areas=tuple(map(_area, fields.each("area"))),
    )


def _event_code(code: Pair) -> Pair:
    return Pair(hazards.NATIONAL_SCHEME, code.value) if _NATIONAL_EVENT.fullmatch(code.value) else code


def _kind(codes: tuple[Pair, ...], categories: tuple[str, ...]) -> Kind:
    for code in codes:
        if code.name == hazards.NATIONAL_SCHEME:
            return hazards.kind_of_national_code(code.value)
    return Kind.WEATHER if "Met" in categories else Kind.EMERGENCY


def _area(fields: Fields) -> Area:
    regions: list[str] = []
    others = []
    for pair, line in common.located_pairs(fields, "geocode"):
        if _CHINESE_CODES.search(pair.name) or _looks_chinese(pair.value, fields.text("areaDesc")):
            regions += common.read_regions(fields, "geocode", pair.value, line)
        elif pair.value:
            others.append(pair)
    altitude, ceiling = (fields.value(name, parse_decimal) for name in ("altitude", "ceiling"))
    return Area(
        description=fields.text("areaDesc"),
        regions=tuple(dict.fromkeys(regions)),
        shapes=read_shapes(fields, Notation()),
        geocodes=tuple(others),
        altitude_m=None if altitude is None else altitude * METRES_A_FOOT,
        ceiling_m=None if ceiling is None else ceiling * METRES_A_FOOT,
    )


def _looks_chinese(code: str, described: str) -> bool:
    """The code of a division that the area names, or twelve digits that begin with a county we know.

    Not 11 to 16: so do the German keys.
    """
    code = plain(code)
    if re.fullmatch(r"[1-8][0-9]{5}([0-9]{3}){0,3}", code):
        name = places.name(code[:6])
        if name and name in described:
            return True
    return bool(re.fullmatch(r"[2-8]\d{11}(\d{3})?", code)) and places.name(code[:6]) is not None
