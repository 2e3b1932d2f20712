import argparse
import importlib.util
from pathlib import Path

from infra.cli.main import Subparsers
from infra.errors import CommandError
from infra.local.folder import DEFAULT_FOLDER


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "serve",
        help="run the whole stack on this machine",
        description="Deploy template.yaml into a local AWS emulator and serve it on 127.0.0.1.",
        epilog="SHANHONG_ADMIN_TOKEN sets the first admin token. Other SHANHONG_* variables set the "
        "template's parameters: SHANHONG_WARNING_HOURS sets WarningHours.",
    )
    parser.add_argument("--port", type=_port, default=8000, help="the hub (default: 8000; 0 picks one)")
    parser.add_argument("--aws-port", type=_port, default=4566, help="the emulator (default: 4566)")
    parser.add_argument(
        "--data", type=Path, default=DEFAULT_FOLDER, metavar="DIR", help="where to keep data (%(default)s)"
    )
    parser.add_argument("--demo", action="store_true", help="play an invented storm once the hub is up")
    parser.add_argument("--reload", action="store_true", help="pick up changes to the package's source")
    parser.set_defaults(run=_run)


def _port(text: str) -> int:
    if not (text.isdecimal() and int(text) <= 65535):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _run(args: argparse.Namespace) -> int:
    if not all(map(importlib.util.find_spec, ("ministack", "samtranslator", "uvicorn"))):
        raise CommandError('serve needs the emulator. In the project\'s folder, run: pip install ".[local]"')
    from infra.local.launch import launch

    launch(args.port, args.aws_port, args.data, demo=args.demo, reload=args.reload)
    return 0
