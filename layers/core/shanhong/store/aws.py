"""AWS clients, made once for each process, with timeouts that end well inside the gateway's 29 s."""

import os
from functools import cache
from typing import Any

import botocore.session
from botocore.config import Config

CONNECT_TIMEOUT = 2
READ_TIMEOUT = 8
RETRIES = 2


def client(service: str) -> Any:
    return _client(service, os.environ.get("AWS_ENDPOINT_URL", ""))


@cache
def _client(service: str, _endpoint: str) -> Any:
    config = Config(
        connect_timeout=CONNECT_TIMEOUT,
        read_timeout=READ_TIMEOUT,
        retries={"mode": "standard", "max_attempts": RETRIES},
        signature_version="s3v4" if service == "s3" else None,
        tcp_keepalive=True,
    )
    return botocore.session.get_session().create_client(service, config=config)
