"""Text on its way into a document."""

import re

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Without control characters and broken surrogates: one of them makes a whole XML file unreadable."""
    return _UNPRINTABLE.sub("", text)
