"""Reads template.yaml as plain data."""

import re
from pathlib import Path
from typing import Any

import yaml

from infra import paths

Template = dict[str, Any]


class _Loader(yaml.SafeLoader):
    """Writes CloudFormation's short tags (`!Ref X`) in their long form (`{"Ref": "X"}`)."""


def _intrinsic(loader: yaml.SafeLoader, tag: str, node: yaml.Node) -> dict[str, Any]:
    value: Any
    if isinstance(node, yaml.SequenceNode):
        value = loader.construct_sequence(node, deep=True)
    elif isinstance(node, yaml.MappingNode):
        value = loader.construct_mapping(node, deep=True)
    else:
        value = node.value.split(".", 1) if tag == "GetAtt" else node.value
    return {tag if tag in ("Ref", "Condition") else f"Fn::{tag}": value}


_Loader.add_multi_constructor("!", _intrinsic)


def load(path: Path = paths.TEMPLATE) -> Template:
    template: Template = yaml.load(path.read_text(encoding="utf-8"), _Loader)
    return template


def resources(template: Template, kind: str) -> dict[str, dict[str, Any]]:
    """The properties of each resource of one type, by logical id."""
    return {
        name: resource.get("Properties", {})
        for name, resource in template["Resources"].items()
        if resource["Type"] == kind
    }


def functions(template: Template) -> dict[str, dict[str, Any]]:
    return resources(template, "AWS::Serverless::Function")


def variable_of(parameter: str) -> str:
    """The environment variable that sets a parameter in the local run: TileUrl is SHANHONG_TILE_URL."""
    return "SHANHONG_" + re.sub(r"(?<!^)(?=[A-Z])", "_", parameter).upper()
