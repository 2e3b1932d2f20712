"""The XSDs that senders validate against."""

from functools import cache
from pathlib import Path

_PACKAGE = Path(__file__).parent.parent


@cache
def files() -> dict[str, Path]:
    """Every schema by its name in a URL. A built package holds them; a checkout has them at its top."""
    built = _PACKAGE / "schemas"
    folder = built if built.is_dir() else _PACKAGE.resolve().parents[2] / "schemas"
    return {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*.xsd"))}
