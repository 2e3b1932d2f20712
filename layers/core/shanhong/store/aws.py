"""AWS clients, made once for each process, with timeouts that end well inside the gateway's 29 s."""

import json
import threading
from base64 import b64decode
from functools import cache
from typing import Any

import botocore.session
from botocore.config import Config
from botocore.handlers import add_expect_header

from shanhong import __version__, settings

READ_TIMEOUT = 8

_making = threading.Lock()  # A client may be shared between threads, but a session may not.


def client(service: str) -> Any:
    with _making:
        return _client(service, settings.current().endpoint)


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
        # botocore otherwise checks each call's arguments, and builds its user agent twice for each.
        parameter_validation=service not in ("dynamodb", "s3"),
        user_agent=f"shanhong/{__version__}",
        max_pool_connections=32,
        tcp_keepalive=True,
    )
    made = _session(endpoint).create_client(service, config=config)
    # "Expect: 100-continue" spends a round trip asking leave to send a few kilobytes.
    made.meta.events.unregister("before-call.s3", add_expect_header)
    for operation in ("Query", "BatchGetItem"):
        made.meta.events.register(f"before-parse.dynamodb.{operation}", _parse_items)
    return made


def _parse_items(response_dict: dict[str, Any], customized_response_dict: dict[str, Any], **_: Any) -> None:
    """botocore tries all ten types on each attribute, a third of a long read. Only bytes need decoding."""
    if response_dict["status_code"] == 200:
        try:
            customized_response_dict |= json.loads(response_dict["body"], object_hook=_with_bytes)
        except ValueError:  # Damaged on the way: botocore sees that by its checksum, and asks again.
            return
        response_dict["body"] = b"{}"


def _with_bytes(value: dict[str, Any]) -> dict[str, Any]:
    return {"B": b64decode(value["B"])} if isinstance(value.get("B"), str) else value
