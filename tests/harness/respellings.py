"""The same county message as other platforms would write it. Each takes its text and returns bytes."""

import codecs
import re
from datetime import UTC, datetime

from lxml import etree

from shanhong.domain.times import BEIJING

_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>'


def _declared(text, name):
    return text.replace(_DECLARATION, _DECLARATION.replace("utf-8", name) if name else "")


def _times(spell):
    def respell(match):
        return spell(datetime.fromisoformat(match[0]).replace(tzinfo=BEIJING))

    return lambda text: re.sub(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d", respell, text).encode()


def _recased(change):
    def respell(text):
        head, body = text.split("?>", 1)
        body = re.sub(r"(</?)(\w+)", lambda match: match[1] + change(match[2]), body)
        body = re.sub(r' (?!xmlns)(\w+)="', lambda match: f' {change(match[1])}="', body)
        return f"{head}?>{body}".encode()

    return respell


def _reordered(text):
    root = etree.fromstring(text.encode())
    for element in list(root.iter()):
        if not element.tag.endswith("}Response_R"):
            element[:] = element[::-1]
    return etree.tostring(root, encoding="utf-8")


def _prefixed(text):
    return re.sub(r"<(/?)(?=\w)", r"<\1sh:", text).replace("xmlns=", "xmlns:sh=").encode()


def _nilled(text):
    text = text.replace("<root ", '<root xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" ')
    return re.sub(r"<(\w+)></\1>", r'<\1 xsi:nil="true"/>', text).encode()


def _full_width(text):
    digits = str.maketrans("0123456789", "０１２３４５６７８９")
    return re.sub(r">[\d.]+<", lambda match: match[0].translate(digits), text).encode()


RESPELLINGS = {
    "utf-8 with a mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "gbk": lambda text: _declared(text, "GBK").encode("gbk"),
    "gb2312": lambda text: _declared(text, "gb2312").encode("gbk"),
    "gbk declared as utf-8": lambda text: text.encode("gbk"),
    "gbk declared as latin-1": lambda text: _declared(text, "ISO-8859-1").encode("gbk"),
    "gbk undeclared": lambda text: _declared(text, None).encode("gbk"),
    "utf-8 declared as gbk": lambda text: _declared(text, "GBK").encode(),
    "utf-8 declared as utf-16": lambda text: _declared(text, "UTF-16").encode(),
    "utf-16": lambda text: _declared(text, "UTF-16").encode("utf-16"),
    "utf-16 declared as utf-8": lambda text: text.encode("utf-16"),
    "utf-16be with no mark": lambda text: _declared(text, "UTF-16").encode("utf-16-be"),
    "blank lines first": lambda text: f"\n\r\n  {text}".encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "no namespace": lambda text: re.sub(r' xmlns="\w+"', "", text).encode(),
    "prefixed": _prefixed,
    "padded": lambda text: re.sub(r">([^<>\n]+)<", ">\n \\1\u3000\t<", text).encode(),
    "comments in values": lambda text: re.sub(r">([^<>\n]+)<", r"><!-- 注 -->\1<", text).encode(),
    "upper case": _recased(str.upper),
    "lower case": _recased(str.lower),
    "reordered": _reordered,
    "nil": _nilled,
    "empties left out": lambda text: re.sub(r"<(\w+)>(<!\[CDATA\[\]\]>)?</\1>", "", text).encode(),
    "lists without their last %": lambda text: text.replace("%<", "<").encode(),
    "no DT for a level": lambda text: text.replace(' DT="0"', "").encode(),
    "short codes": lambda text: re.sub(r"\b(\d{6})0{9}\b", r"\1", text).encode(),
    "full-width digits": _full_width,
    "spaced times": _times(lambda t: f"{t:%Y-%m-%d %H:%M:%S}"),
    "slashed times": _times(
        lambda t: f"{t.year}/{t.month}/{t.day} {t.hour}:{t:%M}" + (f":{t:%S}" * (t.second > 0))
    ),
    "compact times": _times(lambda t: f"{t:%Y%m%d%H%M%S}"),
    "chinese times": _times(lambda t: f"{t.year}年{t.month}月{t.day}日{t.hour}时{t.minute}分{t.second}秒"),
    "fractions and offsets": _times(lambda t: f"{t:%Y-%m-%dT%H:%M:%S}.0000000+08:00"),
    "utc": _times(lambda t: f"{t.astimezone(UTC):%Y-%m-%dT%H:%M:%S}Z"),
}
