"""Points a command at the local stack or a deployed one."""

import argparse
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from infra.errors import CommandError
from infra.local.folder import DEFAULT_FOLDER, DataFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("which stack")
    which = group.add_mutually_exclusive_group()
    which.add_argument(
        "--data",
        type=Path,
        default=DEFAULT_FOLDER,
        metavar="DIR",
        help="the data folder of a running `shanhong serve` (default: %(default)s)",
    )
    which.add_argument("--stack", metavar="NAME", help="a stack deployed on AWS, using your AWS credentials")
    group.add_argument("--aws-region", metavar="REGION", help="the region of --stack, such as cn-northwest-1")


def connect(args: argparse.Namespace) -> dict[str, str]:
    """Give this process the functions' environment, so that `shanhong.services` work on the chosen stack.

    Call it before the first use of the store. Returns the variables it set.
    """
    if args.stack:
        environment = _deployed(args.stack, args.aws_region)
    else:
        environment = DataFolder(args.data).running().environment
        for name in [name for name in os.environ if name.startswith("AWS_")]:
            del os.environ[name]
    os.environ.update(environment)
    return environment


@contextmanager
def connected(args: argparse.Namespace) -> Iterator[None]:
    """`connect`, and turn the failures of AWS and of files into one-line errors."""
    from botocore.exceptions import BotoCoreError, ClientError
    from pynamodb.exceptions import PynamoDBException

    connect(args)
    try:
        yield
    except (BotoCoreError, ClientError, PynamoDBException, OSError) as error:
        raise CommandError(str(error)) from error


def _deployed(stack: str, region: str | None) -> dict[str, str]:
    import boto3
    from botocore.exceptions import BotoCoreError, ClientError

    try:
        session = boto3.Session(region_name=region)
        function = session.client("cloudformation").describe_stack_resource(
            StackName=stack, LogicalResourceId="ApiFunction"
        )["StackResourceDetail"]["PhysicalResourceId"]
        configuration = session.client("lambda").get_function_configuration(FunctionName=function)
    except (BotoCoreError, ClientError) as error:
        raise CommandError(f"cannot read the stack {stack}: {error}") from error
    regions = dict.fromkeys(("AWS_REGION", "AWS_DEFAULT_REGION"), session.region_name)
    return {**configuration["Environment"]["Variables"], **regions}
