import argparse
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from infra.cli.main import Subparsers
from infra.errors import CommandError

if TYPE_CHECKING:
    from shanhong.domain.alerts.message import Alert
    from shanhong.formats.alerts.building import Rendition


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "convert",
        help="write alerts in another dialect, offline",
        description="Write QX/T 342, SZDB/Z 128, national, CAP or hydrology files in one dialect.",
        epilog="Give an Update or a Cancel together with the earlier files of its chain: the Chinese "
        "dialects form references from their content. Exit status 1 if anything was left out.",
    )
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE")
    parser.add_argument("--to", required=True, type=str.lower, choices=("cap", "qxt342", "szdb128"))
    parser.add_argument(
        "--out",
        type=Path,
        metavar="DIR",
        help="write files here under their standard names (default: stdout)",
    )
    parser.add_argument(
        "--keep-contacts", action="store_true", help="keep signers, phone numbers and audiences"
    )
    parser.add_argument("--sign", type=Path, metavar="PEM", help="sign with this private key and certificate")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> int:
    from shanhong.domain.alerts.disclosure import for_the_public
    from shanhong.domain.errors import HubError
    from shanhong.formats.alerts.conversion import WRITERS, predecessors

    found, complete = _read(args.files)
    alerts = [alert if args.keep_contacts else for_the_public(alert) for _, alert in found]
    if len(alerts) > 1 and args.out is None:
        raise CommandError(f"there are {len(alerts)} alerts to write; name a folder with --out")
    for (path, _), alert, earlier in zip(found, alerts, predecessors(alerts), strict=True):
        try:
            _write(WRITERS[args.to](alert, earlier), args)
        except (HubError, OSError) as failure:
            print(f"{path}: error: {failure}", file=sys.stderr)
            complete = False
    return 0 if complete else 1


def _read(paths: list[Path]) -> "tuple[list[tuple[Path, Alert]], bool]":
    from shanhong.formats.alerts.reading import read_alerts

    found, complete = [], True
    for path in paths:
        try:
            reading = read_alerts(path.read_bytes())
        except OSError as failure:
            raise CommandError(f"cannot read {path}: {failure.strerror}") from None
        for finding in reading.findings:
            line = f":{finding.line}" if finding.line else ""
            print(f"{path}{line}: {finding.level}: {finding.message}", file=sys.stderr)
            complete &= finding.level != "error"
        found += [(path, alert) for alert in reading.alerts]
    return found, complete


def _write(rendition: "Rendition", args: argparse.Namespace) -> None:
    body = _signed(rendition.body, args.sign) if args.sign else rendition.body
    if args.out is None:
        sys.stdout.buffer.write(body)
        return
    target = args.out / rendition.file_name
    # The standards' names repeat for alerts of one minute, and a file here may be someone's original.
    if target.exists() and target.read_bytes() != body:
        raise FileExistsError(f"{target} exists with other content; move it or use another --out")
    args.out.mkdir(parents=True, exist_ok=True)
    target.write_bytes(body)
    print(target)


def _signed(body: bytes, pem: Path) -> bytes:
    from shanhong.formats.alerts.signatures import signed

    try:
        return signed(body, pem.read_text(encoding="utf-8"))
    except (OSError, ValueError, TypeError) as failure:
        raise CommandError(
            f"--sign takes one PEM file with an unencrypted private key and its certificate: {failure}"
        ) from None
