"""Base data as spreadsheets that import again unchanged."""

from collections.abc import Iterable, Sequence
from datetime import datetime

from shanhong.domain import regions
from shanhong.domain.basedata.imports import Import
from shanhong.domain.basedata.standard import TABLES, with_county
from shanhong.domain.errors import TooLargeError
from shanhong.domain.tables import Table
from shanhong.domain.times import in_beijing
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.writer import Export, write_xlsx
from shanhong.services.basedata import rows

LEVEL_NAMES = {"error": "错误", "repair": "已修正", "note": "提示"}

_MOST_ROWS = Limits.rows - 1  # what one sheet may bring back
_MOST_PARTS = 200  # each is a read from S3, inside the gateway's 29 s


def template() -> bytes:
    return write_xlsx(*map(Export.of, TABLES.values()))


def sheets(tables: Iterable[Table], region: str) -> Sequence[Export]:
    """Across counties, a table with no division of its own gains a column that names each row's county."""
    wanted, catalogues = list(tables), list(rows.catalogues(region))
    parts = [part for entry in catalogues for table in wanted if (part := entry.parts.get(table.id))]
    if len(parts) > _MOST_PARTS or sum(part.rows for part in parts) > _MOST_ROWS:
        raise TooLargeError(
            f"一次最多导出 {_MOST_ROWS} 行、{_MOST_PARTS} 份县级表，请缩小区域",
            f"an export is limited to {_MOST_ROWS} rows and {_MOST_PARTS} county tables; narrow the region",
        )
    one_county = regions.is_county_or_below(region)
    return [
        Export.of(table if one_county else with_county(table), rows.rows(table.id, region))
        for table in wanted
    ]


def file_name(region: str, now: datetime, subject: str) -> str:
    """Dated as the standard names files, so that an old export sent back later overwrites nothing newer."""
    return f"{regions.county_of(region)[:6]}-{in_beijing(now):%Y%m%d}-{subject}"


def findings(job: Import) -> bytes:
    lines = [(LEVEL_NAMES[one.level], one.sheet, one.row, one.column, one.message) for one in job.findings]
    return write_xlsx(
        Export("导入报告", ("类别", "表单或文件", "行", "列", "说明"), lines, title=job.filename)
    )
