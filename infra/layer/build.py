"""Builds the layer: `python -m infra.layer.build FOLDER`. It needs only the standard library and pip."""

import argparse
import shutil
import subprocess
import sys
from pathlib import Path

from infra import paths

LAMBDA_PYTHON = "3.12"

# Lambda's python3.12 runs on Amazon Linux 2023, whose glibc is 2.34.
_PLATFORMS = ["manylinux2014", *(f"manylinux_2_{minor}" for minor in range(17, 35))]
_NEVER_RUN = ("bin", "numpy/**/tests", "shapely/tests", "lxml/includes", "numpy/_core/include")


def build(folder: Path, machine: str = "aarch64") -> Path:
    """Returns the folder that Lambda puts on the import path."""
    site = folder / "python"
    shutil.rmtree(site, ignore_errors=True)
    _install_libraries(site, machine)
    ignore = shutil.ignore_patterns("__pycache__")
    shutil.copytree(paths.PROJECT / "layers/core/shanhong", site / "shanhong", ignore=ignore)
    shutil.copytree(paths.PROJECT / "schemas", site / "shanhong/schemas", ignore=ignore)
    for pattern in _NEVER_RUN:
        for found in list(site.glob(pattern)):
            shutil.rmtree(found)
    _compile(site)
    return site


def lambda_python() -> str | None:
    """An interpreter of the version that Lambda runs, if this machine has one."""
    found = shutil.which(f"python{LAMBDA_PYTHON}")
    # A version manager's shim can be on the path and still refuse to run.
    return found if found and subprocess.run([found, "-V"], capture_output=True).returncode == 0 else None


def _install_libraries(site: Path, machine: str) -> None:
    """Wheels for Lambda's system, whatever this machine is."""
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
    command += ["--only-binary=:all:", f"--python-version={LAMBDA_PYTHON}", "--implementation=cp"]
    command += [f"--platform={platform}_{machine}" for platform in _PLATFORMS]
    command += [f"--target={site}", f"--requirement={paths.PROJECT / 'requirements/layer.txt'}"]
    subprocess.run(command, check=True)


def _compile(site: Path) -> None:
    """A layer is read-only, so without bytecode each cold start compiles every module it imports."""
    if not (python := lambda_python()):
        print(f"No python{LAMBDA_PYTHON} on the path: the layer gets no bytecode.", file=sys.stderr)
        return
    # A zip does not keep modification times exactly, so the bytecode must not depend on them.
    options = ["-q", "-j0", "--invalidation-mode=unchecked-hash", "-s", str(site), "-p", "/opt/python"]
    options += ["-x", "olefile2"]  # A leftover for Python 2, which nothing imports.
    subprocess.run([python, "-W", "ignore", "-m", "compileall", *options, site], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    build(parser.parse_args().folder)
