"""What an uploaded file is, told by its first bytes. The sender's name and Content-Type are not trusted."""

import re
from typing import Literal, NamedTuple

HEAD_BYTES = 512

Nature = Literal["photo", "video", "audio", "document", "data"]


class FileType(NamedTuple):
    nature: Nature
    content_type: str


_DATA = FileType("data", "application/octet-stream")
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
# (how the file starts, the endings its name must have where the start does not settle it, what it is)
_SIGNATURES: tuple[tuple[bytes, tuple[str, ...], Nature, str], ...] = (
    (rb"\xff\xd8\xff", (), "photo", "image/jpeg"),
    (rb"\x89PNG\r\n", (), "photo", "image/png"),
    (rb"GIF8[79]a", (), "photo", "image/gif"),
    (rb"BM.{4}\0{4}", (), "photo", "image/bmp"),
    (rb"RIFF.{4}WEBP", (), "photo", "image/webp"),
    (rb"RIFF.{4}WAVE", (), "audio", "audio/wav"),
    (rb"RIFF.{4}AVI ", (), "video", "video/x-msvideo"),
    (rb".{4}ftyp(hei[cx]|mif1)", (), "photo", "image/heic"),
    (rb".{4}ftypM4A", (), "audio", "audio/mp4"),
    (rb".{4}ftyp", (".m4a",), "audio", "audio/mp4"),
    (rb".{4}(ftypqt|moov|wide)", (), "video", "video/quicktime"),
    (rb".{4}ftyp3g", (), "video", "video/3gpp"),
    (rb".{4}ftyp", (), "video", "video/mp4"),
    (rb"\x1aE\xdf\xa3", (".weba",), "audio", "audio/webm"),
    (rb"\x1aE\xdf\xa3", (), "video", "video/webm"),
    (rb"FLV\x01", (), "video", "video/x-flv"),
    (rb"\0\0\x01\xba", (), "video", "video/mpeg"),
    (rb"0&\xb2u", (), "video", "video/x-ms-wmv"),
    (rb"#!AMR", (), "audio", "audio/amr"),
    (rb"OggS", (), "audio", "audio/ogg"),
    (rb"\xff[\xf1\xf9]", (), "audio", "audio/aac"),
    (rb"ID3|\xff[\xe3\xf2\xf3\xfa\xfb]", (), "audio", "audio/mpeg"),
    (rb"\s*%PDF-", (), "document", "application/pdf"),
    (rb"\xd0\xcf\x11\xe0|{\\rtf", (".doc", ".docx", ".wps"), "document", "application/msword"),
    (rb"PK\x03\x04", (".doc", ".docx", ".wps"), "document", _WORD),
)


def identify(head: bytes, filename: str) -> FileType:
    for start, endings, nature, content_type in _SIGNATURES:
        if re.match(start, head[:HEAD_BYTES], re.DOTALL) and filename.lower().endswith(endings or ""):
            return FileType(nature, content_type)
    return _DATA
