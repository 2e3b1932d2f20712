"""Answers that any program or site may poll: conditional, compressed and open to every origin."""

import gzip
import hashlib
import re
from collections.abc import Callable

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from shanhong import clock
from shanhong.services.public import overflow

CORS = {"Access-Control-Allow-Origin": "*", "Access-Control-Expose-Headers": "ETag"}

_SMALLEST_COMPRESSED = 256
_CODING = re.compile(r"\s*(gzip|x-gzip|\*)\s*(?:;\s*q\s*=\s*(\d(?:\.\d*)?))?\s*", re.IGNORECASE)


def answer(
    request: Request, content: bytes, write: Callable[[], bytes], media_type: str, caching: str = "no-cache"
) -> Response:
    """`content` is whatever decides the body, and gives the ETag; `write` runs only if the body is needed.

    The ETag is weak, since a body also says when it was written and may be compressed.
    """
    tag = hashlib.sha256(content).hexdigest()[:32]
    headers = {**CORS, "ETag": f'W/"{tag}"', "Cache-Control": caching, "Vary": "Accept-Encoding"}
    if _has_already(request, tag):
        return Response(status_code=304, headers=headers)
    body = plain = write()
    if len(plain) >= _SMALLEST_COMPRESSED and _takes_gzip(request):
        body = gzip.compress(plain, 5, mtime=0)
    if not overflow.fits(body, binary=body is not plain):
        # Named by the hour too, so that no link is made to an object that the bucket is about to expire.
        link = overflow.parked(f"{clock.now():%Y%m%d%H}-{tag}", plain, media_type)
        return RedirectResponse(link, 307, {**CORS, "Cache-Control": "no-store"})
    if body is not plain:
        headers["Content-Encoding"] = "gzip"
    return Response(body, media_type=media_type, headers={**headers, "X-Content-Type-Options": "nosniff"})


def preflight() -> Response:
    """A script that sends If-None-Match itself makes its browser ask first."""
    allowed = {
        "Access-Control-Allow-Methods": "GET, HEAD, OPTIONS",
        "Access-Control-Allow-Headers": "If-None-Match, If-Modified-Since, Cache-Control, *",
        "Access-Control-Max-Age": "86400",
    }
    return Response(status_code=204, headers={**CORS, **allowed})


def _has_already(request: Request, tag: str) -> bool:
    held = request.headers.get("if-none-match", "").split(",")
    return any(each.strip().removeprefix("W/").strip('"') in (tag, "*") for each in held)


def _takes_gzip(request: Request) -> bool:
    offers = map(_CODING.fullmatch, request.headers.get("accept-encoding", "").split(","))
    weights = {offer[1] != "*": float(offer[2] or 1) for offer in offers if offer}
    return weights.get(True, weights.get(False, 0)) > 0
