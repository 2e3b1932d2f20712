"""Deploys template.yaml through the emulator's CloudFormation, as `sam package` and `sam deploy` would."""

import asyncio
import hashlib
import io
import json
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from xml.etree import ElementTree

from ministack.services import cloudformation, lambda_svc, s3

import shanhong
from infra import paths, template
from infra.errors import CommandError
from infra.local.firewall import Firewall

_STACK = "shanhong"
_CODE_BUCKET = "shanhong-code"
_AS_OWNER = {"authorization": "AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/s3/aws4_request"}


@dataclass(frozen=True)
class Deployment:
    api_id: str
    stage: str
    outputs: dict[str, str]
    functions: dict[str, str]
    """Function names by the folder of their code: `ingest` for functions/ingest."""
    latency_bound: list[str]
    """The functions between a sender's POST and the announcement."""
    environment: dict[str, str]
    firewall: Firewall | None


async def deploy(url: str, admin_token: str) -> Deployment:
    document = template.load()
    functions = template.functions(document)
    folders = {name: Path(function["CodeUri"]).name for name, function in functions.items()}
    await _package(document)
    parameters = _parameters(document, admin_token)
    await _create(document, parameters | {"LocalUrl": url})
    stack = await _cloudformation("DescribeStacks")
    outputs = _pairs(stack, "Outputs", "OutputKey", "OutputValue")
    found = await _cloudformation("DescribeStackResources")
    ids = _pairs(found, "StackResources", "LogicalResourceId", "PhysicalResourceId")
    names = {folders[name]: ids[name] for name in functions}
    return Deployment(
        api_id=ids["Api"],
        stage=document["Resources"]["Api"]["Properties"]["StageName"],
        outputs=outputs,
        functions=names,
        latency_bound=[names[name] for name in ("api", "ingest", "project", "announce", "aggregate")],
        environment=dict(lambda_svc._functions[names["api"]]["config"]["Environment"]["Variables"]),
        # Only when asked for: on one machine every county and poller has the same address.
        firewall=Firewall(document, parameters) if parameters.get("Firewall") == "on" else None,
    )


def _parameters(document: template.Template, admin_token: str) -> dict[str, str]:
    given = {name: os.environ.get(template.variable_of(name)) for name in document["Parameters"]}
    values = {name: value for name, value in given.items() if value}
    return values | {"AdminTokenSha256": hashlib.sha256(admin_token.encode()).hexdigest()}


async def _package(document: template.Template) -> None:
    await s3.handle_request("PUT", f"/{_CODE_BUCKET}", dict(_AS_OWNER), b"", {})
    for name, function in template.functions(document).items():
        folder = paths.PROJECT / function["CodeUri"]
        code = {file.relative_to(folder).as_posix(): file.read_bytes() for file in folder.rglob("*.py")}
        function["CodeUri"] = await _upload(name, code)
    for name, layer in template.resources(document, "AWS::Serverless::LayerVersion").items():
        layer["ContentUri"] = await _upload(name, _thin_layer())


def _thin_layer() -> dict[str, bytes]:
    """A pointer to the installed package. The functions run on this interpreter, which has the libraries."""
    site = "python/lib/python3/site-packages"
    root = str(Path(shanhong.__file__).resolve().parent.parent)
    return {
        f"{site}/shanhong.pth": f"import _sandbox; _sandbox.enter({root!a})\n".encode(),
        f"{site}/_sandbox.py": Path(__file__).with_name("sandbox.py").read_bytes(),
    }


async def _upload(name: str, files: dict[str, bytes]) -> str:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for path, content in files.items():
            archive.writestr(path, content)
    return await _put(f"{name}.zip", packed.getvalue())


async def _put(key: str, content: bytes) -> str:
    await s3.handle_request("PUT", f"/{_CODE_BUCKET}/{key}", dict(_AS_OWNER), content, {})
    return f"s3://{_CODE_BUCKET}/{key}"


async def _create(document: template.Template, parameters: dict[str, str]) -> None:
    await _put("template.json", json.dumps(document).encode())
    fields = {
        "TemplateURL": f"{os.environ['AWS_ENDPOINT_URL']}/{_CODE_BUCKET}/template.json",
        "Capabilities.member.1": "CAPABILITY_IAM",
        "Capabilities.member.2": "CAPABILITY_AUTO_EXPAND",
    }
    for number, (name, value) in enumerate(parameters.items(), 1):
        fields[f"Parameters.member.{number}.ParameterKey"] = name
        fields[f"Parameters.member.{number}.ParameterValue"] = value
    await _cloudformation("CreateStack", **fields)
    while (status := _text(await _cloudformation("DescribeStacks"), "StackStatus")).endswith("IN_PROGRESS"):
        await asyncio.sleep(0.05)
    if status != "CREATE_COMPLETE":
        events = (await _cloudformation("DescribeStackEvents")).iterfind(".//{*}StackEvents/{*}member")
        failed = [event for event in events if _text(event, "ResourceStatus") == "CREATE_FAILED"]
        causes = [
            f"{_text(each, 'LogicalResourceId')}: {_text(each, 'ResourceStatusReason')}" for each in failed
        ]
        raise CommandError(f"template.yaml did not deploy ({status}). " + "; ".join(causes))


async def _cloudformation(action: str, **fields: Any) -> ElementTree.Element:
    form = urlencode({"Action": action, "StackName": _STACK, **fields}).encode()
    status, _, body = await cloudformation.handle_request("POST", "/", {}, form, {})
    answer = ElementTree.fromstring(body)
    if status != 200:
        raise CommandError(f"template.yaml did not deploy: {_text(answer, 'Message')}")
    return answer


def _text(element: ElementTree.Element, name: str) -> str:
    return element.findtext(f".//{{*}}{name}", "")


def _pairs(answer: ElementTree.Element, group: str, key: str, value: str) -> dict[str, str]:
    members = answer.iterfind(f".//{{*}}{group}/{{*}}member")
    return {_text(member, key): _text(member, value) for member in members}
