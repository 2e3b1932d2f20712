"""Files too large for the gateway go straight to S3, and the request that follows names the upload."""

import hashlib
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from shanhong.domain.access import Principal
from shanhong.domain.errors import InvalidError, TooLargeError
from shanhong.formats.basedata.filetypes import HEAD_BYTES
from shanhong.store import basedata as store
from shanhong.store.blobs import FILES

MAX_DIRECT_BYTES = 4 * 2**20
MAX_UPLOAD_BYTES = 200 * 2**20
URL_SECONDS = 3600


@dataclass(frozen=True, slots=True)
class Upload:
    """A file that is waiting in S3."""

    key: str
    size: int


Content = bytes | Upload


def begin(principal: Principal, size: int) -> tuple[str, str]:
    """An upload's id, and a URL that takes a PUT of exactly `size` bytes."""
    check_size(size, MAX_UPLOAD_BYTES)
    upload_id = secrets.token_hex(16)
    return upload_id, FILES.upload_url(
        store.staging_key(principal.id, upload_id), URL_SECONDS, ContentLength=size
    )


def claim(principal: Principal, upload_id: str) -> Upload:
    key = store.staging_key(principal.id, upload_id)
    if (size := FILES.size(key)) is None:
        raise InvalidError(
            "找不到这次上传；请先把文件 PUT 到 /v1/uploads 给出的地址",
            "no such upload; first PUT the file to the URL that /v1/uploads gave",
        )
    return Upload(key, size)


def check_size(size: int, limit: int) -> None:
    if size < 1:
        raise InvalidError("文件是空的；请把文件作为请求体发送", "the file is empty; send it as the raw body")
    if size > limit:
        raise TooLargeError(f"文件超过 {limit // 2**20} MB", f"the file is larger than {limit // 2**20} MB")


def size_of(content: Content) -> int:
    return content.size if isinstance(content, Upload) else len(content)


def head_of(content: Content) -> bytes:
    return store.head(content.key, HEAD_BYTES) if isinstance(content, Upload) else content[:HEAD_BYTES]


def fingerprint(content: Content) -> str:
    """The same for a request that is sent again."""
    return content.key if isinstance(content, Upload) else hashlib.sha256(content).hexdigest()


def keep(content: Content, key: str, content_type: str = "application/octet-stream") -> None:
    # A copy, because the upload URL stays valid for a while and must not be able to alter what was accepted.
    if isinstance(content, Upload):
        store.copy(content.key, key, content_type)
    else:
        FILES.put(key, content, content_type)


def park(content: bytes, content_type: str, disposition: str) -> str:
    """A short-lived URL for an answer that is too large for the gateway."""
    FILES.put(key := f"tmp/{secrets.token_hex(16)}", content, content_type)
    return FILES.download_url(key, ResponseContentDisposition=disposition)


def storage_origin() -> str:
    """Where upload and download URLs point."""
    return "{0.scheme}://{0.netloc}".format(urlsplit(FILES.download_url("-")))


def base_name(filename: str) -> str:
    name = filename.replace("\\", "/").rpartition("/")[2]
    return "".join(filter(str.isprintable, name)).strip()[:200]
