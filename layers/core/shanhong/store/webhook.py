"""One HTTP exchange with a server that is not ours: bounded, and never redirected."""

import ipaddress
import urllib.error
import urllib.request
from collections.abc import Mapping
from dataclasses import dataclass
from http.client import HTTPException
from urllib.parse import urlsplit

_MAX_REPLY_BYTES = 1024 * 1024


class Unreachable(Exception):
    """No complete HTTP reply came. The text leaves out the URL, which may hold a credential."""


@dataclass(frozen=True)
class Reply:
    status: int
    body: bytes


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    # Following one would hand the Authorization header to whoever the server names.
    def redirect_request(self, *_: object, **__: object) -> None:
        return None


def is_safe(url: str, *, local: bool) -> bool:
    """Fit to carry a credential: HTTPS, or plain HTTP from the local stack to its own machine."""
    return url.startswith("https://") or (local and url.startswith("http://") and _is_loopback(url))


def _is_loopback(url: str) -> bool:
    host = urlsplit(url).hostname or ""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def exchange(url: str, body: bytes | None, headers: Mapping[str, str], timeout: float) -> Reply:
    """POST `body`, or GET without one. Any status is a reply; only silence raises."""
    proxies = urllib.request.ProxyHandler({} if _is_loopback(url) else None)
    opener = urllib.request.build_opener(proxies, _NoRedirects)
    request = urllib.request.Request(url, body, {"User-Agent": "shanhong", **headers})
    try:
        try:
            response = opener.open(request, timeout=timeout)
        except urllib.error.HTTPError as refusal:
            response = refusal
        with response:
            return Reply(response.status, response.read(_MAX_REPLY_BYTES))
    except urllib.error.URLError as error:
        raise Unreachable(str(error.reason)) from error
    except (OSError, HTTPException) as error:
        raise Unreachable(str(error) or type(error).__name__) from error
