"""Static files: our own, and Leaflet's from its Python package."""

import hashlib
from functools import cache
from pathlib import Path

from xstatic.pkg import leaflet

_OWN = Path(__file__).parent.parent / "static"

# Stated, not guessed: `mimetypes` answers differently from one operating system to the next.
MEDIA_TYPES = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".webmanifest": "application/manifest+json",
}


@cache
def files() -> dict[str, Path]:
    """Every file that may be served, by its name in a URL. No path is ever built from a request."""
    return {
        prefix + path.relative_to(folder).as_posix(): path
        for prefix, folder in (("", _OWN), ("leaflet/", Path(leaflet.BASE_DIR)))
        for path in sorted(folder.rglob("*"))
        if path.suffix in MEDIA_TYPES
    }


@cache
def version() -> str:
    """One digest for all files. It is part of the path, so a module's relative imports carry it too."""
    digest = hashlib.sha256()
    for name, path in files().items():
        digest.update(name.encode() + path.read_bytes())
    return digest.hexdigest()[:10]


def path_of(name: str) -> str:
    if name not in files():
        raise LookupError(f"there is no static file {name}")
    return f"/static/{version()}/{name}"
