"""Store the records of a county report, the warnings first."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial

from shanhong.domain import regions
from shanhong.domain.numbers import Number, Use, named_by
from shanhong.domain.records import CountyReport, Damage, Feedback, Response, TextSent
from shanhong.domain.restating import Case, R, merged, record_id
from shanhong.services import readings
from shanhong.services.county import warnings
from shanhong.services.county.warnings import Numbering
from shanhong.services.projection import Projection
from shanhong.store import county
from shanhong.store.collection import Collection, Key, retrying
from shanhong.store.workspace import Workspace

_CASES_AT_ONCE = 50
# Each mention of one number may mean another warning, and they must all fit one transaction.
_MENTIONS_AT_ONCE = 10


def project(report: CountyReport, projection: Projection) -> None:
    # Newest first: a warning that its own message supersedes is then never announced as live.
    warnings.apply(sorted(report.warnings, key=lambda each: each.starts_at, reverse=True), projection)
    _merge(county.ALARMS, report.alarms)
    _merge(county.TEXTS, report.texts)
    _merge(county.RESPONSES, report.responses)
    county.FEEDBACK.put_many(report.feedback)
    county.DAMAGE.put_many(report.damage)
    projection.homes.update(regions.county_of(row.region) for row in (*report.feedback, *report.damage))
    warnings.apply(list(_numberings(report)), projection)
    readings.record(report.readings)


def _numberings(report: CountyReport) -> Iterator[Numbering]:
    for response in report.responses:
        use = Use(response.starts_at, record_id(response))
        yield Numbering(Number(response.reporter, "response", response.number), uses=(use,))
    mentions = defaultdict(list)
    naming: list[TextSent | Response | Feedback | Damage] = [*report.texts, *report.responses]
    for record in (*naming, *report.feedback, *report.damage):
        numbers, mention = named_by(record)
        for number in numbers:
            mentions[number].append(mention)
    for number, found in mentions.items():
        for start in range(0, len(found), _MENTIONS_AT_ONCE):
            yield Numbering(number, mentions=tuple(found[start : start + _MENTIONS_AT_ONCE]))


def _merge(collection: Collection[Case[R]], reports: Sequence[R]) -> None:
    grouped: dict[Key, list[R]] = defaultdict(list)
    for report in reports:
        grouped[Key(record_id(report))].append(report)

    def commit(keys: list[Key]) -> None:
        workspace = Workspace()
        workspace.load(collection, keys)
        for key in keys:
            known = workspace.original(collection, key)
            workspace.set(collection, Case(merged(known.reports if known else (), grouped[key])))
        if workspace.transaction.fits:
            workspace.transaction.commit()
        else:
            commit(keys[::2])
            commit(keys[1::2])

    keys = list(grouped)
    for start in range(0, len(keys), _CASES_AT_ONCE):
        retrying(partial(commit, keys[start : start + _CASES_AT_ONCE]))
