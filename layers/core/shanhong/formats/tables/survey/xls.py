"""The survey of an xls: its BIFF records, in order."""

import io
import struct
from collections.abc import Iterator

import olefile

from shanhong.domain.tables import UnreadableFileError
from shanhong.formats.tables.grid import Limits
from shanhong.formats.tables.survey.tally import BrokenCells, Tally

# Record types of the binary format, from [MS-XLS].
_BOUNDSHEET, _FILEPASS, _DIMENSIONS = 0x85, 0x2F, 0x200
_FORMULA, _MULRK, _LABELSST, _BOOLERR = 0x06, 0xBD, 0xFD, 0x205
_CELLS = {_FORMULA, _MULRK, _LABELSST, _BOOLERR, 0xD6, 0x203, 0x204, 0x27E}
_SST, _CONTINUE, _EOF = 0xFC, 0x3C, 0x0A


def survey_xls(data: bytes, limits: Limits) -> BrokenCells:
    with olefile.OleFileIO(io.BytesIO(data)) as container:
        if container.exists("EncryptedPackage"):
            raise _encrypted()
        stream = container.openstream("Workbook" if container.exists("Workbook") else "Book").read()
    offsets, lengths = _globals(stream)
    tally = Tally(limits)
    for position, offset in enumerate(offsets):
        tally.start_sheet(f"#{position + 1}")
        for kind, body in _records(stream, offset):
            if kind == _DIMENSIONS:
                _check_dimensions(body)
            if kind not in _CELLS:
                continue
            row, column = struct.unpack_from("<HH", body)
            tally.cell(row, column + (len(body) - 12) // 6 if kind == _MULRK else column)
            if kind == _LABELSST and (index := int.from_bytes(body[6:10], "little")) < len(lengths):
                tally.text(lengths[index])
            elif _shows_error(kind, body):
                tally.broken[position].append((row, column))
    return tally.broken


def _globals(stream: bytes) -> tuple[list[int], list[int]]:
    """Where each sheet starts, and how long each shared string is."""
    offsets, strings, continued = [], [], 0
    for kind, body in _records(stream, 0):
        continued = continued if kind == _CONTINUE else kind
        if kind == _FILEPASS:
            raise _encrypted()
        if kind == _BOUNDSHEET:
            offsets.append(int.from_bytes(body[:4], "little"))
        elif continued == _SST:
            strings.append(body)
    if len(set(offsets)) < len(offsets):
        raise ValueError("two sheets start at one place")
    return offsets, list(_string_lengths(iter(strings)))


def _string_lengths(blocks: Iterator[bytes]) -> Iterator[int]:
    """A string may run on into the next record, which then says afresh how wide its characters are."""
    block, at = next(blocks, b""), 8
    while block:
        if at + 3 > len(block):
            block, at = next(blocks, b""), max(at - len(block), 0)
            continue
        left, flags = struct.unpack_from("<HB", block, at)
        yield left
        at, trailing = at + 3, 0
        if flags & 8:  # runs of formatting
            at, trailing = at + 2, 4 * int.from_bytes(block[at : at + 2], "little")
        if flags & 4:  # phonetic guides
            at, trailing = at + 4, trailing + int.from_bytes(block[at : at + 4], "little")
        while block and (room := (len(block) - at) >> (flags & 1)) < left:
            block, at, left = next(blocks, b""), 1, left - room
            flags = block[0] if block else 0
        at += (left << (flags & 1)) + trailing


def _check_dimensions(body: bytes) -> None:
    """Calamine reserves memory for the declared extent, which the format caps."""
    if len(body) == 14:
        first_row, last_row, first_column, last_column = struct.unpack_from("<IIHH", body)
        if not (first_row <= last_row <= 2**16 and first_column <= last_column <= 2**8 + 1):
            raise ValueError("impossible sheet dimensions")


def _records(stream: bytes, offset: int) -> Iterator[tuple[int, bytes]]:
    while offset + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, offset)
        if kind == _EOF:
            return
        yield kind, stream[offset + 4 : offset + 4 + size]
        offset += 4 + size
    raise ValueError("the workbook is cut short")


def _shows_error(kind: int, body: bytes) -> bool:
    if kind == _BOOLERR:
        return body[7] == 1
    return kind == _FORMULA and body[6] == 2 and body[12:14] == b"\xff\xff"


def _encrypted() -> UnreadableFileError:
    return UnreadableFileError(
        "encrypted", "工作簿设有密码，请去掉密码 / The workbook has a password; remove it."
    )
