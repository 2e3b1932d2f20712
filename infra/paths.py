"""Where the template and the functions are, in a checkout and in an installed wheel."""

from pathlib import Path

_INFRA = Path(__file__).resolve().parent
_BUNDLE = _INFRA / "bundle"

PROJECT = _BUNDLE if _BUNDLE.is_dir() else _INFRA.parent
TEMPLATE = PROJECT / "template.yaml"
