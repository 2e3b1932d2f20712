"""`shanhong validate`: the findings that a POST would give, offline."""

import argparse
import json
import sys
from dataclasses import replace
from pathlib import Path

from infra.cli.main import Subparsers


def register(subparsers: Subparsers) -> None:
    summary = "check county reports and alerts without a hub"
    parser = subparsers.add_parser(
        "validate", help=summary, description=f"{summary}; exit 1 unless all is accepted"
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print each receipt as one line of JSON")
    parser.add_argument(
        "--schema", action="store_true", help="also note where a county report departs from its XSD"
    )
    parser.add_argument(
        "--names", action="store_true", help="also check an alert's file name against its standard"
    )
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    verdicts = [_check(path, args) for path in args.files]
    return 0 if all(verdicts) else 1


def _check(path: Path, args: argparse.Namespace) -> bool:
    from shanhong import clock
    from shanhong.domain.messages import MAX_BODY_BYTES, Outcome
    from shanhong.formats.receipts import receipt_json
    from shanhong.services import validation

    try:
        with path.open("rb") as file:
            body = file.read(4 * MAX_BODY_BYTES)
    except OSError as failure:
        print(f"{path}: 无法读取 / cannot read it: {failure.strerror}", file=sys.stderr)
        return False
    receipt = validation.validate(body, clock.now(), path.name if args.names else "")
    if args.schema:
        receipt = replace(receipt, findings=(*receipt.findings, *validation.schema_departures(body, receipt)))
    if args.json:
        shown = {name: value for name, value in receipt_json(receipt).items() if name != "id"}
        print(json.dumps({"file": str(path), **shown}, ensure_ascii=False))
    else:
        print(f"{path}: {receipt.status}, {receipt.format}, {receipt.records} records")
        for finding in receipt.findings:
            place = f"{path}:{finding.line}" if finding.line else path
            print(f"  {place}: {finding.level} [{finding.code}] {finding.message}")
    return receipt.status is Outcome.ACCEPTED
