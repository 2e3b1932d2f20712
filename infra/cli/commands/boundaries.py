"""`shanhong boundaries`: an operator's approved map in place of the bundled one."""

import argparse
from pathlib import Path

from infra.cli.main import Subparsers
from infra.errors import CommandError


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "boundaries",
        help="build a boundaries file from your own GeoJSON",
        description="Build the file that SHANHONG_BOUNDARIES names. Each polygon needs a division code in "
        "a property named code, adcode, ADCD, gb or PAC. Lines are drawn on the national map.",
    )
    parser.add_argument("files", nargs="+", type=Path, metavar="GEOJSON")
    parser.add_argument("--credit", required=True, help="shown on every map: the source and its 审图号")
    parser.add_argument("--output", type=Path, default=Path("boundaries.zip"), help="default: boundaries.zip")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from infra.places import atlas, geojson

    outlines, lines = geojson.read(args.files)
    try:
        atlas.write(outlines, args.output, args.credit, lines)
    except OSError as error:
        raise CommandError(f"cannot write {args.output}: {error.strerror}") from None
    print(f"{len(outlines)} divisions in {args.output} ({args.output.stat().st_size / 1e6:.1f} MB)")
    return 0
