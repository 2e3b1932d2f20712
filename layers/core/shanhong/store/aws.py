"""AWS clients, made once for each process, with timeouts that end well inside the gateway's 29 s."""

import os
import threading
from functools import cache
from typing import Any

import botocore.session
from botocore.config import Config

READ_TIMEOUT = 8

_making = threading.Lock()  # A client may be shared between threads, but a session may not.


def client(service: str) -> Any:
    with _making:
        return _client(service, os.environ.get("AWS_ENDPOINT_URL", ""))


@cache
def _session(_endpoint: str) -> botocore.session.Session:
    return botocore.session.get_session()


@cache
def _client(service: str, endpoint: str) -> Any:
    config = Config(
        connect_timeout=2,
        read_timeout=READ_TIMEOUT,
        retries={"mode": "standard", "total_max_attempts": 3},
        signature_version="s3v4" if service == "s3" else None,
        # A browser cannot follow the redirect that a presigned URL on S3's global host may answer with.
        s3={"addressing_style": "path" if endpoint else "virtual"},
        parameter_validation=service != "dynamodb",
        max_pool_connections=32,
        tcp_keepalive=True,
    )
    return _session(endpoint).create_client(service, config=config)
