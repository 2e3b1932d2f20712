"""The SOAP endpoint of annex A. The WSDL is public; every call carries a credential."""

import base64
import binascii
from typing import Annotated

from fastapi import APIRouter, Depends, Request, Response

from shanhong import clock
from shanhong.domain.errors import HubError, NotFoundError, UnauthenticatedError
from shanhong.duty.domain.callers import Caller
from shanhong.duty.formats import soap, wsdl
from shanhong.duty.formats.annex_a import SERVICES
from shanhong.duty.formats.soap import Version
from shanhong.duty.services import devices
from shanhong.duty.services.terminals import Terminal
from shanhong.duty.web import callers
from shanhong.services import keys
from shanhong.services.users import signin
from shanhong.web.access import PUBLIC, access_rule
from shanhong.web.links import base_url
from shanhong.web.shell import cookies

router = APIRouter(prefix="/soap", include_in_schema=False)


@access_rule
async def _signed_envelope(request: Request) -> bytes:
    """The credential may be inside the envelope, so `_caller` checks it once that is open."""
    return await request.body()


@router.get("/{service}", dependencies=[PUBLIC])
def describe(request: Request, service: str) -> Response:
    name = _service(service)
    return Response(
        wsdl.describe(name, f"{base_url(request)}/soap/{name}"), media_type=Version.SOAP11.media_type
    )


@router.post("/{service}")
def call(request: Request, service: str, body: Annotated[bytes, Depends(_signed_envelope)]) -> Response:
    name = _service(service)
    version = Version.SOAP12 if "soap+xml" in request.headers.get("content-type", "") else Version.SOAP11
    try:
        version, envelope = soap.open_envelope(body)
        called = soap.read_call(envelope, name)
        caller = _caller(request, soap.read_credentials(envelope), called.arguments.get("deviceId", ""))
    except HubError as error:
        return _fault(version, error, error.status)
    try:
        result = Terminal(caller, base_url(request)).answer(called.method.name, called.arguments)
    except HubError as error:
        # Client stacks look for a Fault only under the status that their SOAP version prescribes.
        return _fault(version, error, 400 if version is Version.SOAP12 and error.status < 500 else 500)
    return Response(soap.write_result(version, called, result), media_type=version.media_type)


def _service(spelling: str) -> str:
    name = next((name for name in SERVICES if name.lower() == spelling.lower()), None)
    if name is None:
        raise NotFoundError("没有这个服务", f"no such service; there are: {', '.join(SERVICES)}")
    return name


def _caller(request: Request, given: soap.Credentials, device_argument: str) -> Caller:
    """A session cookie is no credential here: a page on another site could send one along."""
    now, ip = clock.now(), cookies.client_ip(request)
    header = request.headers.get("authorization") or (given.token and f"Bearer {given.token}")
    scheme, _, encoded = header.partition(" ")
    if header and scheme.lower() != "basic":
        key = keys.authenticate(header)
        return callers.of_principal(request, key, key.region, now)
    username, password = _basic(encoded) if header else (given.username, given.password)
    if not username:
        raise UnauthenticatedError(
            "请提供密钥，或用户名和密码",
            "send a Bearer token, HTTP Basic credentials or a WS-Security UsernameToken",
        )
    user = signin.check_password(username, password, now, ip)
    devices.admit_at_sign_in(
        user, given.device or request.headers.get("x-device-id") or device_argument, now, ip
    )
    return callers.of_user(request, user, user.region, now)


def _basic(encoded: str) -> tuple[str, str]:
    try:
        username, _, password = base64.b64decode(encoded).decode(errors="replace").partition(":")
    except (binascii.Error, ValueError):
        return "", ""
    return username, password


def _fault(version: Version, error: HubError, status: int) -> Response:
    code: soap.Code = "Receiver" if error.status >= 500 else "Sender"
    body = soap.write_fault(
        version, error.code if isinstance(error, soap.EnvelopeError) else code, str(error), error.status
    )
    challenge = {"WWW-Authenticate": 'Basic realm="shanhong", charset="UTF-8"'} if status == 401 else None
    return Response(body, status, challenge, version.media_type)
