"""A public warning's versions, as the hub publishes them under its own name.

The hub does not pass on the issuer's identifiers: two sources may use the same one, and a hub
that polls ours could then not tell whose Cancel it is.
"""

import hashlib
from collections import Counter
from dataclasses import dataclass, replace

from shanhong.domain.alerts.message import MessageType
from shanhong.domain.warnings import HazardWarning, Step


@dataclass(frozen=True)
class Issue:
    identifier: str
    type: MessageType
    step: Step
    superseded: bool = False

    @property
    def withdrawn(self) -> bool:
        """Only a county's warning gives way to another. An alert is superseded by going internal."""
        return self.superseded and "digest" in self.step.details

    @property
    def prefix(self) -> str:
        """For a headline, which must not read as an all-clear unless it is one."""
        if self.superseded:
            return "已撤回：" if self.withdrawn else "已由新预警取代："
        return "解除：" if self.step.closed else ""


def issues_of(warning: HazardWarning) -> list[Issue]:
    """Oldest first. An identifier depends on what was said, so a late message renumbers nothing."""
    steps = [step for step in warning.history if step.public or step is warning.history[-1]]
    seen: Counter[str] = Counter()
    issues: list[Issue] = []
    for step in steps:
        mark = _mark(warning.id, step)
        seen[mark] += 1
        kind = MessageType.CANCEL if step.closed else MessageType.UPDATE
        issues.append(Issue(f"{mark}-{seen[mark]}", kind if issues else MessageType.ALERT, step))
    if warning.superseded_at and not warning.closed_at:
        ending = replace(steps[-1], at=max(warning.superseded_at, steps[-1].at), closed=True)
        # An alert can be withdrawn, published again, and withdrawn again.
        ended = issues[-1].identifier if "digest" in ending.details else warning.id
        issues.append(Issue(f"{ended}-superseded", MessageType.CANCEL, ending, superseded=True))
    return issues


def _mark(warning_id: str, step: Step) -> str:
    """An alert keeps its mark when its chain joins another. One Cancel may end several warnings."""
    if (digest := step.details.get("digest")) and not step.closed:
        return str(digest)
    said = digest or (step.level.value, step.headline, step.description, step.stage, step.grade)
    return hashlib.sha256(ascii((warning_id, said)).encode()).hexdigest()[:32]
