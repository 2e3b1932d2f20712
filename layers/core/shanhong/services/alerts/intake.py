"""What ingest does with an alert before it is logged."""

import re
from dataclasses import replace

from shanhong.domain import regions
from shanhong.domain.alerts.chains import CLOCK_SLACK
from shanhong.domain.alerts.message import Alert
from shanhong.domain.errors import ForbiddenError
from shanhong.domain.findings import Finding, UnreadableError, error, note, quoted
from shanhong.domain.messages import OUTSIDE_REGION, Parsed, Submission
from shanhong.domain.times import iso
from shanhong.formats import xml
from shanhong.formats.alerts.alert_json import file_name
from shanhong.formats.alerts.reading import SIGNATURE, Reading, read_alerts, read_tree
from shanhong.services.alerts import placing


def read(submission: Submission) -> Parsed[Reading]:
    """A function of the bytes and the key alone, so that projection and replay get the same."""
    reading = read_alerts(submission.body)
    findings, alerts = list(reading.findings), []
    for alert in reading.alerts:
        try:
            placing.require_within(alert, submission.sender)
            placed, notes = placing.with_an_area(alert, submission.sender)
        except ForbiddenError as refusal:
            name = quoted(alert.identifier)
            findings.append(error(OUTSIDE_REGION, f"{name}：{refusal.chinese}", f"{name}: {refusal.english}"))
        else:
            alerts.append(placed)
            findings += notes
    if len(alerts) == 1 and (given := submission.params.get("filename")):
        findings += _file_name(given, alerts[0])
    if ahead := [alert for alert in alerts if alert.sent > submission.received_at + CLOCK_SLACK]:
        findings.append(_from_the_future(ahead[0]))
    codes = [code for alert in alerts for area in alert.areas for code in area.regions]
    return Parsed(
        format=reading.dialect or "unknown",
        content=replace(reading, alerts=tuple(alerts)),
        records=len(alerts),
        findings=tuple(findings),
        region=regions.county_of(regions.common_ancestor(codes)) if codes else None,
        sent_at=max((alert.sent for alert in alerts), default=None),
    )


def _from_the_future(alert: Alert) -> Finding:
    return note(
        "sent-in-future",
        f"发布时间 {iso(alert.sent)} 晚于当前时间；请校准时钟",
        f"it is dated {iso(alert.sent)}, which is in the future; set the clock",
    )


def _file_name(given: str, alert: Alert) -> list[Finding]:
    """The content decides; a name that disagrees is a sign that the wrong file was sent."""
    expected = file_name(alert)
    stated = re.split(r"[/\\]", given)[-1].upper().replace("_CANCEL.", "_CANCLE.")
    if expected is None or stated == expected.upper():
        return []
    return [
        note(
            "bad-file-name",
            f"文件名 {quoted(given, 100)} 与内容不符，按标准应为 {expected}",
            f"the file is named {quoted(given, 100)}; by its standard, its content makes it {expected}",
        )
    ]


def admit(submission: Submission, parsed: Parsed[Reading]) -> Parsed[Reading]:
    """The checks that depend on what the hub knows now. They are made once, on arrival."""
    from shanhong.store import alerts as store

    alerts, source = parsed.content.alerts, submission.sender.name
    if not alerts:
        return parsed
    signer = store.SIGNERS.get(store.signer_key(source))
    findings = _signature(
        submission,
        parsed.content,
        list(signer.certificates) if signer else [],
        bool(signer and signer.required),
    )
    if len(alerts) == 1 and store.is_restated(source, alerts[0]):
        findings.append(_restated(alerts[0]))
    return replace(parsed, findings=(*parsed.findings, *findings))


def _signature(
    submission: Submission, reading: Reading, certificates: list[str], required: bool
) -> list[Finding]:
    root, dialect = reading.root, reading.dialect
    if root is None or dialect is None or root.find(f".//{SIGNATURE}") is None:
        if required:
            raise UnreadableError(
                error(
                    "signature-required",
                    "本来源的预警必须带 XML 数字签名；请签名后重发",
                    "this source's alerts must carry an XML signature; sign it and send again",
                )
            )
        return []
    if not certificates:
        return [
            note(
                "signature-unchecked",
                "本来源未登记证书，数字签名未验证；请管理员登记",
                "the signature was not checked: no certificate is registered for this source",
            )
        ]
    from shanhong.formats.alerts.signatures import verified

    signed = verified(root, certificates, submission.received_at)
    # Projection reads the archived bytes, so they must say just what the signed part says.
    if xml.name_of(signed) != xml.name_of(root) or read_tree(signed, dialect, []) != read_tree(
        root, dialect, []
    ):
        raise UnreadableError(
            error(
                "bad-signature",
                "数字签名没有覆盖整条预警；请对根元素做 enveloped 签名",
                "the signature does not cover the whole alert; sign the root element, enveloped",
            )
        )
    return [note("signature-verified", "数字签名验证通过", "the signature is verified")]


def _restated(alert: Alert) -> Finding:
    name = quoted(alert.identifier)
    return note(
        "identifier-reused",
        f"identifier {name} 已用于内容不同的消息，以发布时间较晚的为准；更新请用新的 identifier 和 Update",
        f"identifier {name} was used before with other content, and the later `sent` wins; "
        "send changes as an Update with a new identifier",
    )
