"""Answers too large to pass through Lambda are fetched from S3 instead."""

import json

from shanhong.store.blobs import FILES

_MAX_ANSWER_BYTES = 6_000_000


def fits(body: bytes, *, binary: bool) -> bool:
    """Lambda's 6 MiB counts the body as it travels: binary as base64, text as a JSON string."""
    if binary or len(body) * 6 <= _MAX_ANSWER_BYTES:
        return len(body) * 4 // 3 <= _MAX_ANSWER_BYTES
    return len(json.dumps(body.decode())) <= _MAX_ANSWER_BYTES


def parked(name: str, body: bytes, media_type: str) -> str:
    """A link, good for five minutes, to the body. `name` must change whenever the body does."""
    key = f"tmp/feeds/{name}"
    if FILES.size(key) is None:
        FILES.put(key, body, media_type)
    return FILES.download_url(key)
