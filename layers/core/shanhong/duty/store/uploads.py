"""A spreadsheet kept between its preview and the decision to import it."""

import re
import secrets

from shanhong.store.blobs import FILES


def keep(office: str, data: bytes) -> str:
    upload_id = secrets.token_hex(16)
    FILES.put(_key(office, upload_id), data)
    return upload_id


def fetch(office: str, upload_id: str) -> bytes | None:
    return FILES.get(_key(office, upload_id)) if re.fullmatch("[0-9a-f]{32}", upload_id) else None


def _key(office: str, upload_id: str) -> str:
    return f"tmp/duty/{office}/{upload_id}"
