"""Read a county message. Which of the eight it is follows from the records that it holds."""

from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import TypeVar

from shanhong.domain import regions
from shanhong.domain.findings import UnreadableError, error, note, quoted
from shanhong.domain.messages import Parsed
from shanhong.domain.records import CountyReport
from shanhong.formats import values, xml
from shanhong.formats.county import records
from shanhong.formats.county.fields import Context, Fields, convert, station_code

T = TypeVar("T")

_CLOCK_TOLERANCE = timedelta(minutes=10)
_BY_NAMESPACE = {"warnrealinf": 1, "warnmsginf": 5, "respinf": 6, "respfeedbackinf": 7, "disasterinf": 8}


def read(body: bytes, received_at: datetime) -> Parsed[CountyReport]:
    return read_document(xml.parse(body), received_at)


def read_document(document: xml.Document, received_at: datetime) -> Parsed[CountyReport]:
    """Raises `UnreadableError` if the root is unusable; a bad record only adds a finding."""
    root, context = document.root, Context(received_at, list(document.findings))
    if xml.name_of(root) != "root":
        name = quoted(str(root.tag).rpartition("}")[2])
        raise UnreadableError(
            error(
                "unknown-format",
                f"根元素是 {name}，县级报文的根元素应为 root；其他预警请发往 /v1/alerts",
                f"the root element is {name}, and a county message's is root; send alerts to /v1/alerts",
                root.sourceline,
            )
        )
    given = xml.attributes(root)
    context.reporter = regions.county_of(
        convert("root/@ADCD", given.get("adcd", ""), values.parse_region, root)
    )
    report = CountyReport(
        context.reporter, convert("root/@time", given.get("time", ""), context.past_time, root)
    )
    if report.reported_at - received_at > _CLOCK_TOLERANCE:
        context.findings.append(
            note(
                "fast-clock",
                "root/@time 晚于当前时间，在此之前本报文会压过其后的报文，包括关闭预警；请校准时钟和时区",
                "root/@time is ahead of the hub's clock, and until then this report outranks later ones, "
                "closings too; set the platform's clock and zone",
                root.sourceline,
            )
        )
    number = _Walk(context, report).run(root)
    if not report and all(finding.level != "error" for finding in context.findings):
        context.findings.append(
            note("no-records", "报文中没有记录", "the message holds no records", root.sourceline)
        )
    findings = tuple(sorted(context.findings, key=lambda finding: finding.line or 0))
    return Parsed(f"county-{number}", report, len(report), findings, report.reporter, report.reported_at)


class _Walk:
    def __init__(self, context: Context, report: CountyReport) -> None:
        self.context = context
        self.report = report
        self.has_alarms = False

    def run(self, root: xml.Element) -> int:
        """Fill the report, and return the message's number."""
        top, report = Fields(root, self.context), self.report
        warnings, stations = (
            self._listed(top, "WarnRecords_R", "WarnRecord"),
            self._listed(top, "STs_R", "ST"),
        )
        self._collect(warnings, records.warning, report.warnings)
        for station in stations:
            try:
                self._station(Fields(station, self.context))
            except UnreadableError as failure:
                self.context.findings.append(failure.finding)
        held = {
            1: bool(warnings and stations),
            2: bool(warnings),
            3: self.has_alarms,
            4: bool(stations),
            5: self._collect(top.elements("MessageInfo"), records.text_sent, report.texts),
            6: self._collect(top.elements("Response_R"), records.response, report.responses),
            7: self._collect(top.elements("RespFeedback_R"), records.feedback, report.feedback),
            8: self._collect(top.elements("Disaster_Statistics_R"), records.damage, report.damage),
        }
        top.finish(holds_records=True)
        namespace = str(root.tag).partition("}")[0].lstrip("{").lower()
        return next((number for number, present in held.items() if present), _BY_NAMESPACE.get(namespace, 1))

    def _listed(self, parent: Fields, wrapper: str, name: str) -> list[xml.Element]:
        found = parent.elements(name)
        for element in parent.elements(wrapper):
            fields = Fields(element, self.context)
            found += fields.elements(name)
            fields.finish(holds_records=True)
        return found

    def _collect(
        self, elements: list[xml.Element], read: Callable[[Fields, datetime], T], into: list[T]
    ) -> bool:
        for element in elements:
            fields = Fields(element, self.context)
            try:
                into.append(read(fields, self.report.reported_at))
            except UnreadableError as failure:
                self.context.findings.append(failure.finding)
            else:
                fields.finish()
        return bool(elements)

    def _station(self, fields: Fields) -> None:
        # A platform that fills in the template leaves an empty alarm in place for a quiet station.
        alarms = [element for element in fields.elements("STWarnRecord_R") if xml.text_of(element)]
        self.has_alarms |= bool(alarms)
        code = fields.required("STCD", station_code)
        if alarms:
            self._collect(alarms, partial(records.alarm, station=code), self.report.alarms)
        for group in fields.elements("WarnRealData_R"):
            try:
                self._readings(group, code)
            except UnreadableError as failure:
                self.context.findings.append(failure.finding)
        fields.finish(holds_records=True)

    def _readings(self, group: xml.Element, station: str) -> None:
        context, time, elements = self.context, xml.attribute(group, "Time"), group[:]
        # The most numerous record of all, and nearly always one Val with nothing beside it.
        if len(elements) != 1 or xml.NAMES[elements[0].tag] != "val":
            fields = Fields(group, context)
            time, elements = time or fields.text("Time"), fields.elements("Val")
            fields.finish()
        for element in elements:
            if not (text := xml.text_of(element)):
                context.once(
                    note(
                        "empty-value",
                        "Val 为空，按缺测处理",
                        "an empty Val is read as unknown",
                        element.sourceline,
                    )
                )
                continue
            at = context.second("WarnRealData_R/@Time", time, group)
            try:
                self.report.readings.append(
                    records.reading(element, text, context, self.report.reported_at, station, at)
                )
            except UnreadableError as failure:
                context.findings.append(failure.finding)
