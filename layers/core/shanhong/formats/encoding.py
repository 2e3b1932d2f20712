"""Bytes to text, when the declared encoding may be missing or wrong."""

import codecs
import re

from shanhong.domain.findings import Finding, UnreadableError, error, note, quoted, repair

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.:-]{1,40})[\"']", re.IGNORECASE)
_CHINESE = {"gb2312", "gbk", "gb18030", "cp936"}
_OTHERS = re.compile(
    r"iso8859-\d+|cp125\d|cp874|koi8-[ru]|big5(hkscs)?|cp950|shift_jis|cp932|euc_(jp|kr)|tis-620"
)
_HIGH_RUNS = re.compile(rb"[\x80-\xff]+")


def decode(body: bytes) -> tuple[str, list[Finding]]:
    """Decode by the mark, else by what the bytes are, and only then by what they claim to be."""
    match = _DECLARED.match(body, 0, 4096)
    declared = _codec(match[1].decode()) if match else None
    text, actual = _decode(body, declared)
    findings = []
    if actual in ("utf-8", "gb18030") and actual != (declared or "utf-8") and not body.isascii():
        claim = quoted(match[1].decode()) if match else "-"
        findings.append(
            repair(
                "encoding",
                f"声明的编码为 {claim}，实际为 {actual}，已按实际编码读取；请更正 XML 声明",
                f"the declared encoding is {claim} but the bytes are {actual}, and were read so; "
                "correct the XML declaration",
                1,
            )
        )
    if (position := text.find("\ufffd")) >= 0:
        findings.append(
            note(
                "damaged-text",
                "文本含有替换字符 U+FFFD，在发送前或传输中已损坏；请按原始字节重新发送",
                "the text holds U+FFFD, so it was damaged before or on the way; send the original bytes",
                text.count("\n", 0, position) + 1,
            )
        )
    return text.lstrip("\ufeff"), findings


def _codec(name: str) -> str | None:
    try:
        canonical = codecs.lookup(name).name
    except LookupError:
        return None
    return "gb18030" if canonical in _CHINESE else canonical


def _candidates(body: bytes, declared: str | None) -> list[str]:
    for mark, codec in _MARKS:
        if body.startswith(mark):
            return [codec]
    if body[1:2] == b"\0":
        return ["utf-16-le"]
    if body[:1] == b"\0":
        return ["utf-16-be"]
    if declared == "gb18030" and _short_gbk(body):
        return ["gb18030", "utf-8"]
    if declared and _OTHERS.fullmatch(declared):
        western = declared in ("iso8859-1", "cp1252")
        return ["utf-8", *(["gb18030"] if western and _paired(body) else []), declared]
    return ["utf-8", "gb18030"]


def _short_gbk(body: bytes) -> bool:
    """A few GBK characters (水位, for one) can also be valid UTF-8, but never as Chinese."""
    return not re.search(r"[\u3000-\u9fff]", body.decode("utf-8", "ignore"))


def _paired(body: bytes) -> bool:
    """Western text has accents one at a time; GBK has high bytes in long runs."""
    runs = _HIGH_RUNS.findall(body, 0, 65536)
    return bool(runs) and sum(map(len, runs)) >= 3 * len(runs)


def _damaged_utf8(body: bytes) -> bool:
    """UTF-8 with a cut character may decode as GBK too, into nonsense."""
    text = body.decode("utf-8", "replace")
    return len(re.findall(r"[\u4e00-\u9fff]", text)) > 2 * text.count("\ufffd")


def _decode(body: bytes, declared: str | None) -> tuple[str, str]:
    position = 0
    for codec in _candidates(body, declared):
        try:
            return body.removeprefix(codecs.BOM_UTF8).decode(codec), codec
        except UnicodeDecodeError as failure:
            position = max(position, failure.start)
            if codec == "utf-8" and _damaged_utf8(body):
                return body.decode("utf-8", "replace"), codec
    raise UnreadableError(
        error(
            "bad-encoding",
            f"第 {position + 1} 字节起无法解码；请使用 UTF-8、UTF-16 或 GBK",
            f"cannot decode from byte {position + 1}; send UTF-8, UTF-16 or GBK",
            body.count(b"\n", 0, position) + 1,
        )
    )
