"""Checks a real build against Lambda: `python -m infra.layer.check`. It downloads the layer's libraries."""

import platform
import subprocess
import sys
import tempfile
from pathlib import Path

from infra import paths, template
from infra.layer.build import LAMBDA_PYTHON, build, lambda_python

# Lambda's limit for a function and its layers, unzipped.
_LARGEST = 262_144_000
# Modules imported only when first needed never load with a handler, so each is imported here.
_IMPORT_ALL = """
import importlib, pkgutil, shanhong
for module in pkgutil.walk_packages(shanhong.__path__, "shanhong."):
    importlib.import_module(module.name)
"""


def main() -> int:
    if not (python := lambda_python()):
        print(f"This check needs python{LAMBDA_PYTHON} on the path.", file=sys.stderr)
        return 1
    with tempfile.TemporaryDirectory() as scratch:
        site = build(Path(scratch, "lambda"))
        passed = [_fits(site)]
        if platform.machine() != "aarch64":
            site = build(Path(scratch, "native"), platform.machine())
        for function in template.functions(template.load()).values():
            folder = paths.PROJECT / function["CodeUri"]
            passed.append(_runs(folder.name, python, "from handler import handler", folder, site))
        passed.append(_runs("every module", python, _IMPORT_ALL, site))
    return 0 if all(passed) else 1


def _fits(site: Path) -> bool:
    size = sum(file.stat().st_size for file in site.rglob("*") if file.is_file())
    print(f"{'layer, arm64':<14}{size / 2**20:.0f} MiB of {_LARGEST / 2**20:.0f}")
    return size < _LARGEST


def _runs(label: str, python: str, code: str, *folders: Path) -> bool:
    """Run `code` with the standard library and `folders` alone, out of reach of what is installed."""
    timed = f"import sys, time\nsys.path[:0] = sys.argv[1:]\nstart = time.perf_counter()\n{code}\n"
    timed += "print(f'imports in {(time.perf_counter() - start) * 1000:.0f} ms')"
    result = subprocess.run([python, "-I", "-S", "-B", "-c", timed, *folders], capture_output=True, text=True)
    print(f"{label:<14}{result.stderr if result.returncode else result.stdout}".rstrip())
    return result.returncode == 0


if __name__ == "__main__":
    raise SystemExit(main())
