"""`shanhong exchange`: duty data across the air gap, in an encrypted and signed file."""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from infra.cli import target
from infra.cli.main import Subparsers
from infra.errors import CommandError

T = TypeVar("T")

_PASSPHRASE = "SHANHONG_EXCHANGE_PASSPHRASE"


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "exchange",
        help="carry duty data across an air gap",
        description=f"Duty data in an encrypted, signed file. {_PASSPHRASE} protects the private key.",
    )
    actions = parser.add_subparsers(title="actions", metavar="ACTION", required=True)

    keys = actions.add_parser("keygen", help="make this hub's key pair")
    keys.add_argument(
        "name", metavar="NAME", help="writes NAME.key, to keep, and NAME.pub, for the other side"
    )
    keys.set_defaults(run=_reported(_keygen))

    export = actions.add_parser("export", help="write a region's duty data for another hub")
    _add_common(export, "--to", "the other hub's public key")
    export.add_argument("--since", metavar="TIME", help="only what changed from this time or date on")
    export.set_defaults(run=_reported(_export))

    load = actions.add_parser("import", help="check another hub's file, then join it to this hub's data")
    _add_common(load, "--from", "the public key of the hub that wrote it")
    load.add_argument(
        "--check", action="store_true", help="verify the file and say what it holds; write nothing"
    )
    load.set_defaults(run=_reported(_import))


def _add_common(parser: argparse.ArgumentParser, other: str, meaning: str) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--region", required=True, metavar="CODE", help="the division that the file is about")
    parser.add_argument("--key", type=Path, required=True, metavar="NAME.key", help="this hub's private key")
    parser.add_argument(other, dest="other", type=Path, required=True, metavar="NAME.pub", help=meaning)
    target.add_arguments(parser)


def _reported(action: Callable[[argparse.Namespace], None]) -> Callable[[argparse.Namespace], int]:
    def run(args: argparse.Namespace) -> int:
        from shanhong.domain.errors import HubError

        try:
            action(args)
        except HubError as error:
            raise CommandError(str(error)) from error
        except OSError as error:
            raise CommandError(f"{error.filename}: {error.strerror}") from error
        return 0

    return run


def _keygen(args: argparse.Namespace) -> None:
    from shanhong.duty.formats import exchange

    private, public = exchange.make_keys(_passphrase())
    # Never over an existing key: files already sealed for it could not be opened again.
    with os.fdopen(os.open(f"{args.name}.key", os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
        file.write(private)
    Path(f"{args.name}.pub").write_bytes(public)
    print(f"Wrote {args.name}.key (keep it here) and {args.name}.pub (give it to the other side).")
    print(f"Fingerprint: {exchange.fingerprint(exchange.public_key(public))}")


def _export(args: argparse.Namespace) -> None:
    from shanhong import clock
    from shanhong.duty.formats import exchange as files
    from shanhong.duty.services import exchange
    from shanhong.formats.values import parse_region, parse_time

    region = _option("--region", args.region, parse_region)
    since = (
        _option("--since", args.since, lambda text: parse_time(text, date_only=True)) if args.since else None
    )
    own, other = (
        files.private_key(args.key.read_bytes(), _passphrase()),
        files.public_key(args.other.read_bytes()),
    )
    with target.connected(args):
        bundle = exchange.collect(region, since, clock.now())
    args.file.write_bytes(files.seal(exchange.encode(bundle), own, other))
    print(f"Wrote {args.file}: {bundle.contents}, for the key {files.fingerprint(other)}.")


def _import(args: argparse.Namespace) -> None:
    from shanhong import clock
    from shanhong.duty.formats import exchange as files
    from shanhong.duty.services import exchange
    from shanhong.formats.values import parse_region

    region = _option("--region", args.region, parse_region)
    own, other = (
        files.private_key(args.key.read_bytes(), _passphrase()),
        files.public_key(args.other.read_bytes()),
    )
    with args.file.open("rb") as file:
        bundle = exchange.decode(files.unseal(file.read(2 * files.MAX_BYTES), other, own), region)
    print(
        f"Signed by {files.fingerprint(other)} at {bundle.made_at:%Y-%m-%d %H:%M}: {bundle.contents}.",
        flush=True,
    )
    if not args.check:
        with target.connected(args):
            counts = exchange.apply(bundle, clock.now())
        print(f"{counts['new']} new, {counts['changed']} changed, {counts['unchanged']} unchanged.")


def _option(name: str, text: str, parse: Callable[[str], T]) -> T:
    try:
        return parse(text)
    except ValueError as error:
        raise CommandError(f"{name} {text}: {error}") from error


def _passphrase() -> bytes | None:
    return os.environ.get(_PASSPHRASE, "").encode() or None
