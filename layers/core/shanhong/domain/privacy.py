"""Phone numbers never appear on a route that needs no key, even where a sender wrote one into its text.

Service numbers (110, 119, 12379) stay: they belong to nobody, and people need them. So do station
codes, division codes, dates and readings.
"""

import re

HIDDEN = "[号码已隐去]"

# Full-width forms are folded one for one, so a match in the folded text has the same span in the original.
_FOLD = (
    {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "‐‑‒–—―−"), ord("-"))
    | dict.fromkeys(map(ord, "\u00a0\u3000"), ord(" "))
)

_LOCAL = r"\d{3,4}[- ]?\d{4}"
_NUMBER = re.compile(
    rf"""(?<!\d)(?<!\d\.)(?:
        (?:(?:\(\+?86\)|\+?86|0086)[- ]?|0)?
        1[3-9]\d(?:[-. ]?\d{{4}}[-. ]?\d{{4}}|\d[- ]\d{{3,4}}[- ]\d{{3,4}})
      | (?:\(0[1-9]\d{{1,2}}\)|0[1-9]\d{{1,2}})(?:\ ?-{{0,2}}\ ?){_LOCAL}(?:\ ?[/、,]\ ?\d{{7,8}}(?!\d))*
      | [48]00[- ]?\d{{3,4}}[- ]?\d{{3,4}}
      | 00[1-9]\d{{8,13}}
      | \+[1-9](?:[-. ()]{{0,2}}\d){{7,14}}
      | (?:1[-. ])?(?:\(\d{{3}}\)\ ?|\d{{3}}[-.])\d{{3}}[-.]\d{{4}}
    )(?!\d)""",
    re.VERBOSE,
)
# Seven or eight bare digits look like a station's code, so they count only after a word that says otherwise.
_ANNOUNCED = re.compile(
    r"(?:电话|電話|手机|座机|传真|热线|熱線|联系|聯絡|致电|致電|拨打|撥打|号码|\b(?:tel|telephone|phone|fax|call|hotline)\b)"
    r"[^\d。;\n]{0,12}"
    r"(?P<number>(?!\d{4}-\d\d-\d\d)\d(?:[- ]?\d){6,13}(?:\ ?[/、,或]\ ?\d{7,8}(?!\d))*)(?!\d)",
    re.IGNORECASE,
)
_ENOUGH_DIGITS = re.compile(r"\d{3}")


def without_phones(text: str) -> str:
    if not _ENOUGH_DIGITS.search(text):
        return text
    for pattern, group in ((_NUMBER, 0), (_ANNOUNCED, 1)):
        kept, position = [], 0
        for match in pattern.finditer(text.translate(_FOLD)):
            kept += [text[position : match.start(group)], HIDDEN]
            position = match.end(group)
        text = "".join(kept) + text[position:]
    return text
