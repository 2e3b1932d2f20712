"""The verdict on a submission: the same for a POST and for `shanhong validate`."""

import hashlib
from dataclasses import replace
from typing import Any

from shanhong.domain.errors import ForbiddenError
from shanhong.domain.findings import Finding, UnreadableError, error, note
from shanhong.domain.messages import FORBIDDEN, MAX_BODY_BYTES, Message, Parsed, Receipt, Submission
from shanhong.formats.xml import too_large
from shanhong.services.dialects import DIALECTS

MAX_FINDINGS = 200
_MAX_FINDING_TEXT = 1000
_MAX_PARAM = 100


def judge(submission: Submission) -> Message:
    parsed, sender = _parsed(submission), submission.sender
    sha256 = hashlib.sha256(submission.body).hexdigest()
    params = {name: value[:_MAX_PARAM] for name, value in sorted(submission.params.items())}
    # The verdict is part of the id: bytes refused today, for a missing station say, are new tomorrow.
    errors = sorted(finding.code for finding in parsed.findings if finding.level == "error")
    identity = (submission.route, params, sender.name, sender.region, sha256, parsed.records, errors)
    message_id = hashlib.sha256(ascii(identity).encode()).hexdigest()[:32]
    return Message(
        receipt=Receipt(message_id, parsed.outcome, parsed.format, parsed.records, _capped(parsed.findings)),
        route=submission.route,
        params=params,
        sender=replace(sender, grants=(), rights=frozenset()) if sender.grants or sender.rights else sender,
        region=parsed.region if parsed.region and sender.covers(parsed.region) else sender.region,
        received_at=submission.received_at,
        sent_at=parsed.sent_at,
        ip=submission.ip,
        size=len(submission.body),
        sha256=sha256,
    )


def _parsed(submission: Submission) -> Parsed[Any]:
    dialect = DIALECTS[submission.route]
    try:
        submission.sender.require_role(*dialect.roles)
        if len(submission.body) > MAX_BODY_BYTES:
            raise UnreadableError(too_large(len(submission.body)))
        return dialect.admit(submission)
    except UnreadableError as failure:
        cause = failure.finding
    except ForbiddenError as failure:
        cause = error(FORBIDDEN, failure.chinese, failure.english)
    return Parsed("unknown", None, 0, (cause,))


def _capped(findings: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """A log entry is one DynamoDB item. Errors are the last to be left out."""
    findings = tuple(replace(each, message=each.message[:_MAX_FINDING_TEXT]) for each in findings)
    if len(findings) <= MAX_FINDINGS:
        return findings
    kept = sorted(findings, key=lambda finding: finding.level != "error")[:MAX_FINDINGS]
    more = len(findings) - MAX_FINDINGS
    return (*kept, note("more-findings", f"另有 {more} 条未列出", f"{more} more findings are not listed"))
