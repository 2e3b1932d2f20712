"""Check a file without a hub."""

from datetime import datetime

from shanhong.domain.access import OFFLINE
from shanhong.domain.findings import Finding, UnreadableError, note
from shanhong.domain.messages import Receipt, Submission
from shanhong.formats import schemas, xml
from shanhong.services.judging import judge

_COUNTY_SCHEMAS = {f"county-{number}": f"msg{number if number > 4 else 1}.xsd" for number in range(1, 9)}


def validate(body: bytes, now: datetime, filename: str = "") -> Receipt:
    """The receipt that a POST to the file's own route would get, but for checks on the key."""
    if _is_alert(body):
        params = {"filename": filename} if filename else {}
        return judge(Submission("alerts", body, OFFLINE, now, params=params)).receipt
    return judge(Submission("reports", body, OFFLINE, now)).receipt


def schema_departures(body: bytes, receipt: Receipt) -> list[Finding]:
    """Where a county message that the hub can read still differs from the XSD."""
    if receipt.format not in _COUNTY_SCHEMAS:
        return []
    import xmlschema

    name = _COUNTY_SCHEMAS[receipt.format]
    schema = xmlschema.XMLSchema(str(schemas.files()[name]), allow="local")
    return [
        note(
            "schema",
            f"不符合 {name}",
            f"does not follow {name} at {found.path}: {found.reason}",
            found.sourceline,
        )
        for found in schema.iter_errors(xml.parse(body).root)  # type: ignore[arg-type]
    ]


def _is_alert(body: bytes) -> bool:
    try:
        return xml.name_of(xml.parse(body).root) != "root"
    except UnreadableError:
        return body[:64].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")[:1] in (b"{", b"[")
