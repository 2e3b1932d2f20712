"""Telemetry's way through the message log: its reader and its projector."""

from collections.abc import Iterator
from dataclasses import replace

from shanhong.domain import regions
from shanhong.domain.findings import Finding, note
from shanhong.domain.messages import Parsed, Submission
from shanhong.domain.stations import StationFile
from shanhong.formats.telemetry.reader import Telemetry, read_telemetry
from shanhong.services import readings
from shanhong.store import stations

_CODES_SAMPLED = 25


def read(submission: Submission) -> Parsed[Telemetry]:
    scope, offline = submission.sender.region, submission.sender.id == "offline"

    def registered() -> Iterator[tuple[str, str]]:
        for station in () if offline else readings.stations_in(scope):
            names = (named for file in station.files for named in file.names)
            yield from ((name, station.code) for name, since in names if since <= submission.received_at)

    table = submission.params.get("table", "")
    parsed = read_telemetry(table, submission.body, scope, submission.received_at, registered)
    hints = () if offline else _unplaced(parsed.content, scope)
    newest = max((reading.at for reading in parsed.content.readings), default=None)
    return replace(parsed, findings=(*parsed.findings, *hints), sent_at=newest)


def project(content: Telemetry, _projection: object) -> None:
    stations.merge(_located(file) for file in content.files)
    readings.record(content.readings)


def _unplaced(content: Telemetry, scope: str) -> Iterator[Finding]:
    """Tell an agency that no county can see what it sends about stations that it has not registered."""
    if regions.is_county_or_below(scope) or any(file.site for file in content.files):
        return
    sent = {reading.station for reading in content.readings} | {file.code for file in content.files}
    codes = sorted(sent)[:_CODES_SAMPLED]
    on_record = stations.get_many((code, wider) for code in codes for wider in regions.lineage(scope))
    if missing := ", ".join(sorted(set(codes) - {file.code for file in on_record if file.site})):
        yield note(
            "unplaced-station",
            f"测站 {missing} 尚未在本级登记。数据已保存，"
            "在 ST_STBPRP_B 中登记 ADDVCD 后才归入所在县并参与指标比对",
            f"stations {missing} are not registered at your level. Their data is kept; it reaches their "
            "counties and the threshold checks once ST_STBPRP_B gives their ADDVCD",
        )


def _located(file: StationFile) -> StationFile:
    """A station registered without a county lies in the county that holds its position."""
    site = file.site
    if site is None or site.lon is None or site.lat is None or regions.is_county_or_below(site.region):
        return file
    from shanhong.places import boundaries

    county = boundaries.locate(site.lon, site.lat)
    if county is None or not regions.contains(site.region, county):
        return file
    return replace(file, site=replace(site, region=county))
