"""`shanhong check-import`: what the hub would make of a county's base data, offline."""

import argparse
import json
from pathlib import Path

from infra.cli.main import Subparsers
from infra.errors import CommandError


def register(subparsers: Subparsers) -> None:
    summary = "check a base-data workbook, CSV or zip without a hub"
    parser = subparsers.add_parser(
        "check-import", help=summary, description=f"{summary}; exit 1 on any error"
    )
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--rows", action="store_true", help="also print each good row as a line of JSON")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from shanhong import clock
    from shanhong.domain.errors import HubError
    from shanhong.services.basedata import imports, loading, uploads

    try:
        uploads.check_size(args.file.stat().st_size, imports.MAX_IMPORT_BYTES)
        sheets, findings = loading.check(args.file.read_bytes(), args.file.name, clock.now())
    except OSError as failure:
        raise CommandError(f"{args.file}: 无法读取 / cannot read it: {failure.strerror}") from None
    except HubError as failure:
        raise CommandError(f"{args.file}: {failure}") from None
    for each in sheets:
        rows = [row for delivery in each.deliveries.values() for row in delivery.rows.values()]
        print(f"{each.sheet.table.id} {each.sheet.table.name}: {len(rows)} rows, {each.rejected} rejected")
        for row in rows if args.rows else ():
            print(json.dumps(row, ensure_ascii=False, default=lambda moment: moment.isoformat()))
    for finding in findings:
        place = ":".join(str(part) for part in (finding.sheet, finding.row, finding.column) if part)
        print(f"{place or args.file.name}: {finding.level} [{finding.code}] {finding.message}")
    return int(any(finding.level == "error" for finding in findings))
