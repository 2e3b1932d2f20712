"""What a duty room did in a month."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from shanhong.duty.domain.reports import Report, State
from shanhong.duty.domain.roster import Shift
from shanhong.duty.domain.texts import Outcome, Text


@dataclass(frozen=True)
class Statistics:
    month: str
    reports: int
    reports_by_state: dict[State, int]
    reports_by_category: dict[str, int]
    median_minutes_to_sign: float | None
    instructions_by_leader: dict[str, int]
    shifts_by_person: dict[str, int]
    swaps: int
    texts_by_outcome: dict[Outcome, int]


def summarise(
    month: str, reports: Sequence[Report], shifts: Sequence[Shift], texts: Sequence[Text]
) -> Statistics:
    waits = [(r.signed_at - r.created_at).total_seconds() / 60 for r in reports if r.signed_at]
    leaders = Counter(i.leader for report in reports for i in report.standing_instructions)
    return Statistics(
        month=month,
        reports=len(reports),
        reports_by_state={state: sum(r.state is state for r in reports) for state in State},
        reports_by_category=dict(Counter(r.wording.category or "未分类" for r in reports).most_common()),
        median_minutes_to_sign=round(median(waits), 1) if waits else None,
        instructions_by_leader=dict(leaders.most_common()),
        shifts_by_person=dict(Counter(name for shift in shifts for name in set(shift.names)).most_common()),
        swaps=sum(len(shift.swaps) for shift in shifts),
        texts_by_outcome=dict(Counter(r.outcome for text in texts for r in text.recipients)),
    )
