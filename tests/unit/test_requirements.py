"""A library that only a developer's machine has would pass every test and fail on Lambda."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

from infra.paths import PROJECT


def name_of(requirement):
    return re.sub(r"[-_.]+", "-", re.match(r"[\w.-]+", requirement)[0]).lower()


def pins(name):
    return (PROJECT / f"requirements/{name}.txt").read_text().splitlines()


def imported(*folders):
    found = set()
    for file in (file for folder in folders for file in (PROJECT / folder).rglob("*.py")):
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                found.add(node.module)
    return {name.partition(".")[0] for name in found} - sys.stdlib_module_names - {"shanhong"}


def test_the_layer_has_every_library_that_the_functions_import():
    in_layer, providers = set(map(name_of, pins("layer"))), packages_distributions()
    modules = imported("layers/core", "functions")
    assert "lxml" in modules
    assert {
        module for module in modules if not in_layer & set(map(name_of, providers.get(module, ())))
    } == set()


def test_every_declared_library_is_pinned_and_to_one_version_everywhere():
    project = tomllib.loads((PROJECT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for file, declared in {"layer": project["dependencies"], **project["optional-dependencies"]}.items():
        assert set(map(name_of, declared)) - set(map(name_of, pins(file))) == set(), "run `make pin`"
    layer, local, dev = ({line.split(" ;")[0] for line in pins(file)} for file in ("layer", "local", "dev"))
    assert layer <= local <= dev
