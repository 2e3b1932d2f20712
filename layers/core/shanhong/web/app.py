"""The one FastAPI application: every module of `routes` and `console` that has a router."""

import importlib
import pkgutil
from collections.abc import Iterator

from fastapi import APIRouter, FastAPI
from starlette.middleware.gzip import GZipMiddleware

from shanhong import __version__
from shanhong.web import console, problems, routes
from shanhong.web.headers import StandardHeaders

_DESCRIPTION = """County flash-flood reports and agencies' alerts in, warnings out.

Send `Authorization: Bearer TOKEN` on all of `/v1` but `/v1/health`. Feeds need no key. Errors are
`application/problem+json`. Lists are `{"items": [...], "next": CURSOR or null}`. A time without an offset
is Beijing time. `region` takes 2, 4, 6, 9, 12 or 15 digits, and `000000` is everywhere."""
_FIRST_TAGS = ("Ingest", "Warnings", "Feeds", "Subscriptions", "County records", "Message log", "Keys")


def routers() -> Iterator[APIRouter]:
    for package in (routes, console):
        for found in pkgutil.iter_modules(package.__path__):
            module = importlib.import_module(f"{package.__name__}.{found.name}")
            if router := getattr(module, "router", None):
                yield router


def create_app() -> FastAPI:
    app = FastAPI(
        title="shanhong 山洪",
        version=__version__,
        description=_DESCRIPTION,
        openapi_tags=[{"name": name} for name in _FIRST_TAGS],
        responses=problems.DOCUMENTED,
        # routes/reference.py serves these, with no CDN.
        openapi_url=None,
        docs_url=None,
        redoc_url=None,
    )
    problems.install(app)
    app.add_middleware(GZipMiddleware, minimum_size=1024, compresslevel=5)
    app.add_middleware(StandardHeaders)
    for router in routers():
        app.include_router(router)
    return app
