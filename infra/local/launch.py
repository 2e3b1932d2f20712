"""Takes the ports, the data folder and the environment, which the emulator reads as it is imported."""

import asyncio
import errno
import logging
import os
import shutil
import signal
import socket
import tempfile
from logging.handlers import RotatingFileHandler
from pathlib import Path

from infra.errors import CommandError
from infra.local.folder import DataFolder

HOST = "127.0.0.1"
REGION = "us-east-1"

_LOG_BYTES = 20_000_000


def launch(port: int, aws_port: int, data: Path, *, demo: bool = False, reload: bool = False) -> None:
    """Run the stack until SIGINT, SIGTERM or SIGHUP."""
    if port and port == aws_port:
        raise CommandError(f"--port and --aws-port are both {port}. They need a port each.")
    folder = DataFolder(data)
    # Until the servers take the signals over, SIGTERM unwinds as Ctrl-C does.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with _listen(port, "--port") as hub, _listen(aws_port, "--aws-port") as aws, folder.claim():
        token = os.environ.pop("SHANHONG_ADMIN_TOKEN", "").strip()
        shutil.rmtree(folder.scratch, ignore_errors=True)
        folder.scratch.mkdir()
        tempfile.tempdir = str(folder.scratch)
        _isolate(aws.getsockname()[1])
        _log_to(folder)
        print(f"Starting shanhong with data in {folder.path}", flush=True)

        import uvloop

        from infra.local.runtime import Options, run

        options = Options(token or folder.admin_token(), token_is_given=bool(token), demo=demo, reload=reload)
        with asyncio.Runner(loop_factory=uvloop.new_event_loop) as runner:
            runner.run(run(hub, aws, folder, options))


def aws_environment(aws_port: int) -> dict[str, str]:
    """What an AWS client needs to reach the emulator, and nothing but the emulator."""
    return {
        "AWS_ENDPOINT_URL": f"http://{HOST}:{aws_port}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_REGION": REGION,
        "AWS_DEFAULT_REGION": REGION,
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": ",".join(filter(None, (os.environ.get("no_proxy"), HOST, "localhost"))),
    }


def _listen(port: int, flag: str) -> socket.socket:
    try:
        return socket.create_server((HOST, port), backlog=1024)
    except OSError as error:
        cause = "it is in use" if error.errno == errno.EADDRINUSE else os.strerror(error.errno or 0)
        raise CommandError(
            f"cannot listen on port {port}: {cause}. Stop what uses it, or choose another with {flag}."
        ) from error


def _isolate(aws_port: int) -> None:
    """The functions inherit this environment. With the user's own AWS settings they could reach real data."""
    for name in [name for name in os.environ if name.startswith("AWS_")]:
        del os.environ[name]
    # Without cached bytecode every cold start compiles the whole package.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(
        aws_environment(aws_port),
        AUTH="true",
        GATEWAY_PORT=str(aws_port),
        MINISTACK_HOST=HOST,
        MINISTACK_REGION=REGION,
        LAMBDA_EXECUTOR="local",
        LAMBDA_ACCOUNT_CONCURRENCY="1000",
        # A function has three processes at most, and starting one under load takes the others' cores.
        LAMBDA_WARM_TTL_SECONDS="86400",
        PYTHONUTF8="1",  # As on Lambda, whatever this machine's locale.
        PERSIST_STATE="0",
        S3_PERSIST="0",
        USE_SSL="0",
    )


def _log_to(folder: DataFolder) -> None:
    def file(path: Path) -> logging.Handler:
        return RotatingFileHandler(path, maxBytes=_LOG_BYTES, backupCount=2, encoding="utf-8")

    logging.basicConfig(
        level=logging.WARNING,
        format="%(asctime)s %(levelname)s %(name)s %(message)s",
        handlers=[file(folder.emulator_log)],
    )
    functions = logging.getLogger("functions")
    functions.addHandler(file(folder.function_log))
    functions.setLevel(logging.INFO)
    functions.propagate = False
