"""A flash report's files: generated from its wording, unless the office has uploaded its own."""

import hashlib
from dataclasses import replace
from datetime import datetime
from io import BytesIO
from zipfile import BadZipFile, ZipFile

from shanhong.domain.access import Principal
from shanhong.domain.bulletins import Bulletin, FileFormat, Upload
from shanhong.domain.errors import InvalidError, NotFoundError, TooLargeError
from shanhong.services.bulletins import register
from shanhong.store.blobs import FILES
from shanhong.store.bulletins import file_key

MAX_BYTES = 4 * 1024 * 1024
MEDIA_TYPES = {
    FileFormat.DOCX: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    FileFormat.PDF: "application/pdf",
    FileFormat.DOC: "application/msword",
}
_OLE = bytes.fromhex("d0cf11e0a1b11ae1")


def formats(bulletin: Bulletin) -> list[FileFormat]:
    return [each for each in FileFormat if each is not FileFormat.DOC or bulletin.upload(each)]


def download(bulletin: Bulletin, file_format: FileFormat) -> bytes:
    if upload := bulletin.upload(file_format):
        body = FILES.get(file_key(bulletin, upload))
        if body is None:
            raise NotFoundError(
                "上传的文件已不在存储中，请重新上传", "the uploaded file is gone; upload it again"
            )
        return body
    if file_format is FileFormat.DOCX:
        from shanhong.formats.bulletin import word

        return word.write(bulletin)
    if file_format is FileFormat.PDF:
        from shanhong.formats.bulletin import pdf

        return pdf.write(bulletin)
    raise NotFoundError("这期快报没有 doc 文件，请下载 docx", "this report has no .doc; ask for the .docx")


def picture(bulletin: Bulletin, section_key: str) -> bytes:
    from shanhong.formats.bulletin import pictures

    if (found := pictures.for_section(bulletin, section_key)) is None:
        raise NotFoundError("这一节没有插图", "this section has no picture")
    return found.png


def upload(editor: Principal, bulletin_id: str, body: bytes, now: datetime) -> Bulletin:
    """The format is told by content: Word saves a docx under the name .doc often enough."""
    bulletin = register.get(editor, bulletin_id)
    if len(body) > MAX_BYTES:
        raise TooLargeError("文件超过 4 MB，请压缩其中的图片", "the file is over 4 MB; compress its pictures")
    new = Upload(_format_of(body), hashlib.sha256(body).hexdigest(), len(body), editor.name, now)
    FILES.put(file_key(bulletin, new), body, MEDIA_TYPES[new.format])
    return register.change(
        editor, bulletin_id, now, "上传快报", lambda b: replace(b, uploads=(*_others(b, new.format), new))
    )


def withdraw(editor: Principal, bulletin_id: str, file_format: FileFormat, now: datetime) -> Bulletin:
    """Serve the generated file again. The uploaded one stays in the bucket."""
    return register.change(
        editor, bulletin_id, now, "撤回上传的快报", lambda b: replace(b, uploads=_others(b, file_format))
    )


def _others(bulletin: Bulletin, file_format: FileFormat) -> tuple[Upload, ...]:
    return tuple(each for each in bulletin.uploads if each.format is not file_format)


def _format_of(body: bytes) -> FileFormat:
    if body.startswith(b"PK") and _is_docx(body):
        return FileFormat.DOCX
    if body.startswith(_OLE) and "WordDocument".encode("utf-16-le") in body:
        return FileFormat.DOC
    if b"%PDF-" in body[:1024] and b"%%EOF" in body:
        return FileFormat.PDF
    raise InvalidError(
        "文件不是完整的 docx、doc 或 PDF；请用 Word 或 WPS 另存为其中一种",
        "the file is not a whole docx, doc or PDF; save it as one of these",
    )


def _is_docx(body: bytes) -> bool:
    try:
        return any(name.startswith("word/document") for name in ZipFile(BytesIO(body)).namelist())
    except (BadZipFile, ValueError, NotImplementedError):
        return False
