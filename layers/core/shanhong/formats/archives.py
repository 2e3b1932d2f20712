"""Zip files as Chinese Windows writes them, opened within stated limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from shanhong.domain.tables import UnreadableFileError

MAX_MEMBERS = 2000
MAX_UNPACKED_BYTES = 300 * 2**20
_UTF8_FLAG = 0x800
_ENCRYPTED_FLAG = 0x1
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError)


class Archive:
    """The members of a zip by their decoded names. Nothing is written to disk."""

    def __init__(self, data: bytes, max_unpacked_bytes: int = MAX_UNPACKED_BYTES) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE as error:
            raise _damaged(error) from error
        members = [info for info in self._zip.infolist() if not info.is_dir()]
        _check_limits(members, max_unpacked_bytes)
        self._members = {name: info for info in members if not _is_litter(name := _name(info))}

    @property
    def names(self) -> list[str]:
        return list(self._members)

    def size(self, name: str) -> int:
        return self._members[name].file_size

    @contextmanager
    def open(self, name: str) -> Iterator[IO[bytes]]:
        try:
            with self._zip.open(self._members[name]) as member:
                yield member
        except UnreadableFileError:
            raise
        except _DAMAGE as error:
            raise _damaged(error) from error

    def read(self, name: str) -> bytes:
        # Asking for the declared size keeps a member that understates it from being inflated whole.
        with self.open(name) as member:
            return member.read(self.size(name) + 1)


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _check_limits(members: list[zipfile.ZipInfo], max_unpacked_bytes: int) -> None:
    if len(members) > MAX_MEMBERS:
        raise UnreadableFileError(
            "too-many-files",
            f"压缩包内文件超过 {MAX_MEMBERS} 个，请分批上传 / "
            f"The archive holds more than {MAX_MEMBERS} files; send it in parts.",
        )
    if (size := sum(info.file_size for info in members)) > max_unpacked_bytes:
        found, limit = size // 2**20, max_unpacked_bytes // 2**20
        raise UnreadableFileError(
            "too-large",
            f"文件解压后有 {found} MB，上限为 {limit} MB，请分批上传 / "
            f"The file unpacks to {found} MB and the limit is {limit} MB; send it in parts.",
        )
    if any(info.flag_bits & _ENCRYPTED_FLAG for info in members):
        raise UnreadableFileError(
            "encrypted", "压缩包设有密码，请去掉密码 / The archive has a password; remove it."
        )
    if any(info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for info in members):
        raise UnreadableFileError(
            "bad-archive", "请用普通 zip（Deflate）方式压缩 / Pack the archive as an ordinary (Deflate) zip."
        )


def _name(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & _UTF8_FLAG:
        for encoding in ("utf-8", "gb18030"):
            try:
                name = info.orig_filename.encode("cp437").decode(encoding)
            except UnicodeError:
                continue
            break
    return name.replace("\\", "/").lstrip("/")


def _is_litter(name: str) -> bool:
    """What macOS, Windows and an open Office document leave in a folder."""
    base = name.rpartition("/")[2].lower()
    return (
        name.startswith("__MACOSX/")
        or base.startswith(("._", "~$"))
        or base in {"", ".ds_store", "thumbs.db"}
    )


def _damaged(error: Exception) -> UnreadableFileError:
    return UnreadableFileError(
        "bad-archive",
        f"文件已损坏或不完整，请重新上传 / The file is damaged or incomplete; send it again ({error}).",
    )
