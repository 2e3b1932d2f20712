"""Attachments that a message names or carries."""

import base64
import hashlib
import mimetypes
import re
from dataclasses import replace

from shanhong.domain.alerts.message import Resource
from shanhong.domain.findings import error, quoted
from shanhong.formats import xml
from shanhong.formats.alerts.fields import Fields
from shanhong.formats.values import plain

_SIZE = re.compile(r"(\d{1,12}(?:\.\d{1,6})?) ?([km]?)(?:i?b|bytes?|字节)?", re.IGNORECASE)
_UNITS = {"": 1, "k": 1024, "m": 1024 * 1024}
_MEDIA_TYPE = re.compile(r"[\w.+-]{1,60}/[\w.+-]{1,100}", re.ASCII)


def sha1_of(content: bytes) -> str:
    """The digest that all three standards prescribe."""
    return hashlib.sha1(content, usedforsecurity=False).hexdigest()


def read_resources(info: Fields) -> tuple[Resource, ...]:
    return tuple(_resource(fields) for fields in info.each("resource"))


def _resource(fields: Fields) -> Resource:
    description, uri = fields.text("resourceDesc"), fields.text("uri")
    resource = Resource(
        description=description,
        media_type=_media_type(fields.text("mimeType", "contentType"), description, uri),
        size=_size(fields),
        uri=uri,
        sha1=_digest(fields),
    )
    encoded = "".join("".join(map(xml.text_of, fields.elements("derefUri"))).split())
    return _with_content(resource, encoded, fields) if encoded else resource


def _media_type(stated: str, *names: str) -> str:
    """QX/T 342's own example says JPG, and SZDB/Z 128 gives only a file name."""
    if match := _MEDIA_TYPE.match(stated):
        return match[0].lower()
    guesses = (mimetypes.types_map.get("." + name.rpartition(".")[2].lower()) for name in (stated, *names))
    return next(filter(None, guesses), "application/octet-stream")


def _size(fields: Fields) -> int | None:
    text = plain(fields.text("size"))
    if match := _SIZE.fullmatch(text):
        return round(float(match[1]) * _UNITS[match[2].lower()])
    if text:
        fields.note(
            "bad-size",
            f"size 的值 {quoted(text)} 不是字节数，已忽略",
            f"size is {quoted(text)}, not a number of bytes, and is ignored",
            "size",
        )
    return None


def _digest(fields: Fields) -> str:
    text = "".join(plain(fields.text("digest")).split())
    if re.fullmatch(r"[0-9a-fA-F]{40}", text):
        return text.lower()
    if re.fullmatch(r"[A-Za-z0-9+/]{27}=", text):
        return base64.b64decode(text).hex()
    if text:
        fields.note(
            "bad-digest",
            f"digest 的值 {quoted(text)} 不是 SHA-1，附件无法校验；请写 40 位十六进制数",
            f"digest is {quoted(text)}, not a SHA-1, so the file cannot be checked; write 40 hex digits",
            "digest",
        )
    return ""


def _with_content(resource: Resource, encoded: str, fields: Fields) -> Resource:
    """A damaged file is dropped, and can be uploaded later. The warning does not wait for it."""
    name = quoted(resource.description)
    try:
        content = base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)
    except ValueError:
        fields.findings.append(
            error(
                "bad-attachment",
                f"附件 {name} 的 derefUri 不是 Base64，未保存；请另行上传",
                f"derefUri of {name} is not Base64 and was not kept; upload the file",
                fields.line("derefUri"),
            )
        )
        return resource
    actual = sha1_of(content)
    if resource.sha1 not in ("", actual):
        fields.findings.append(
            error(
                "digest-mismatch",
                f"附件 {name} 的 SHA-1 为 {actual}，与 digest 不符，未保存；请另行上传",
                f"the SHA-1 of {name} is {actual}, not its digest, and it was not kept; upload the file",
                fields.line("digest"),
            )
        )
        return resource
    return replace(resource, content=content, size=len(content), sha1=actual)
