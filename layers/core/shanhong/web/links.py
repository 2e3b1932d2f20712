"""Absolute links, which work under a stage prefix and without one."""

from fastapi import Request

from shanhong import settings


def base_url(request: Request) -> str:
    """The site's address, with no slash at its end."""
    own = f"{request.url.scheme}://{request.url.netloc}{request.scope.get('root_path', '')}"
    return settings.current().public_url or own
