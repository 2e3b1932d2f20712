"""The bundled table of divisions, read on first use. Its source is credited in data/NOTICE."""

import unicodedata
from dataclasses import dataclass
from functools import cache
from pathlib import Path

_TABLE = Path(__file__).parent / "data" / "divisions.tsv"
_NATION = "0" * 15
_TIERS = (2, 4, 6, 9, 12, 15)


@dataclass(frozen=True, slots=True)
class _Division:
    name: str
    centre: tuple[float, float]
    # 市辖区 and 省直辖县级行政区划 are tiers of the code only: nobody lives in or governs them.
    nominal: bool


@cache
def _divisions() -> dict[str, _Division]:
    rows = (line.split("\t") for line in _TABLE.read_text("utf-8").splitlines()[1:])
    return {
        _padded(code): _Division(label, (float(lon), float(lat)), nominal == "1")
        for code, label, lon, lat, nominal in rows
    }


def _padded(code: str) -> str:
    return code.ljust(15, "0")


def name(code: str) -> str | None:
    """The division's own name, such as 安化县, or None if the table lacks this very code."""
    division = _divisions().get(_padded(code))
    return division.name if division else None


def lineage(code: str) -> tuple[str, ...]:
    """The known divisions from the province down to this one, without nominal tiers."""
    table = _divisions()
    codes = dict.fromkeys(_padded(_padded(code)[:digits]) for digits in _TIERS)
    return tuple(c for c in codes if c != _NATION and c in table and not table[c].nominal)


def nearest(code: str) -> str | None:
    """This code if it is known, else its nearest known ancestor below the nation, else None."""
    if _padded(code) in _divisions():
        return _padded(code)
    known = lineage(code)
    return known[-1] if known else None


def full_name(code: str) -> str:
    """湖南省益阳市安化县. A village gets its county's name; an unknown province, its code."""
    return "".join(_divisions()[c].name for c in lineage(code)) or name(code) or code


def centre(code: str) -> tuple[float, float] | None:
    """(longitude, latitude) inside the division, or inside its nearest known ancestor."""
    known = nearest(code)
    return _divisions()[known].centre if known else None


@cache
def _families() -> dict[str, list[str]]:
    families: dict[str, list[str]] = {}
    for code, division in _divisions().items():
        if code == _NATION or division.nominal:
            continue
        families.setdefault((_NATION, *lineage(code))[-2], []).append(code)
        city = _divisions().get(_padded(code[:4]))
        if city and city.nominal:
            families.setdefault(_padded(code[:4]), []).append(code)
    return families


def children(code: str) -> tuple[str, ...]:
    """Subdivisions in code order. Nominal tiers are skipped: Beijing's are its districts."""
    return tuple(_families().get(_padded(code), ()))


@cache
def _full_names() -> dict[str, str]:
    return {code: full_name(code) for code, d in _divisions().items() if not d.nominal}


def search(text: str, limit: int = 20) -> list[str]:
    """Codes of the divisions that match a name (安化, 湖南 安化, 益阳安化县) or a code, best first."""
    wanted = "".join(unicodedata.normalize("NFKC", text[:60]).split())
    if not wanted:
        return []
    if wanted.isdigit():
        found = [code for code in _full_names() if code.startswith(wanted)]
        known = nearest(wanted)
        return (found or ([known] if known else []))[:limit]
    ranked = sorted(
        (rank, len(lineage(code)), code)
        for code, full in _full_names().items()
        if (rank := _rank(wanted, _divisions()[code].name, full)) is not None
    )
    return [code for *_, code in ranked[:limit]]


def _rank(wanted: str, own: str, full: str) -> int | None:
    if wanted in (own, full):
        return 0
    if own.startswith(wanted):
        return 1
    if wanted in own:
        return 2
    # People leave out 省 and 市, or a whole tier: 湖南安化.
    letters = iter(full)
    if own[:2] in wanted and all(letter in letters for letter in wanted):
        return 3
    # An address that goes on below the county: 安化县东坪镇.
    if len(own) > 2 and own in wanted:
        return 4 + len(wanted) - wanted.index(own) - len(own)
    return None
