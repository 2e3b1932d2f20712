"""Where an alert applies, and whether its sender may say so."""

import re
from dataclasses import replace

from shanhong import places
from shanhong.domain import regions
from shanhong.domain.access import Principal
from shanhong.domain.alerts.folding import Extent
from shanhong.domain.alerts.message import Alert, Area, Dialect
from shanhong.domain.errors import ForbiddenError
from shanhong.domain.findings import Finding, note
from shanhong.domain.warnings import Shape
from shanhong.formats.alerts.shapes import divisions_under
from shanhong.places import boundaries

# A warning has to fit an SNS message. Its CAP keeps every point and code.
_MOST_POINTS = 1500
_MOST_REGIONS = 500


def require_within(alert: Alert, sender: Principal) -> None:
    """Codes must lie inside the key's region. A typhoon's circle need only reach into it."""
    if sender.region == regions.NATION:
        return
    areas = [area for info in alert.infos for area in info.areas]
    for area in areas:
        for code in area.regions:
            sender.require_region(code)
    if any(area.regions for area in areas) or not any(area.shapes or area.geocodes for area in areas):
        return
    shapes = tuple(dict.fromkeys(shape for area in areas for shape in area.shapes))
    if not _drawn_regions(shapes, sender.region):
        raise ForbiddenError(
            f"预警的区域没有一处在您的辖区 {sender.region} 之内",
            f"no part of the alert's area is in your region {sender.region}",
        )


def with_an_area(alert: Alert, sender: Principal) -> tuple[Alert, list[Finding]]:
    """A warning that says nowhere would reach nobody, so it goes to its issuer's division."""
    if not alert.warns or any(area.regions or area.shapes or area.geocodes for area in alert.areas):
        return alert, []
    own = _office_region(alert)
    if own and not regions.overlaps(own, sender.region):
        sender.require_region(own)
    region = own if own and sender.covers(own) else sender.region
    if region == regions.NATION:
        return alert, [
            note(
                "no-area",
                "没有区划代码或图形，只有不限区域的查询和订阅能收到；请补上 area",
                "with no code or shape, only filters for everywhere find it; add an area",
            )
        ]
    name = places.full_name(region)
    infos = (
        replace(info, areas=(Area("、".join(area.description for area in info.areas) or name, (region,)),))
        for info in alert.infos
    )
    said = note(
        "no-area",
        f"没有区划代码或图形，按发布单位的辖区 {name}（{region}）处理；请补上 area",
        f"with no code or shape, it is taken to cover its issuer's division {region}; add an area",
    )
    return replace(alert, infos=tuple(infos)), [said]


def _office_region(alert: Alert) -> str | None:
    chinese = alert.dialect in (Dialect.QXT_342, Dialect.SZDB_128)
    return alert.sender[:6].ljust(15, "0") if chinese and re.match(r"[1-9][0-9]{5}", alert.sender) else None


def stated_regions(alert: Alert) -> tuple[str, ...]:
    return _few({code for area in alert.areas for code in area.regions})


def extent_of(alert: Alert, within: str) -> Extent:
    """The codes it states, and the divisions under each shape that has none."""
    stated = stated_regions(alert)
    shapes = tuple(dict.fromkeys(shape for area in alert.areas for shape in area.shapes))
    if not shapes:
        return Extent(stated)
    from shanhong.formats.alerts.geometry import thinned

    uncoded = tuple(dict.fromkeys(shape for area in alert.areas if not area.regions for shape in area.shapes))
    drawn = boundaries.collapse(_drawn_regions(uncoded, within))
    more = {code for code in drawn if set(regions.lineage(code)).isdisjoint(stated)}
    return Extent(_few({*stated, *more}), thinned(shapes, _MOST_POINTS))


def _drawn_regions(shapes: tuple[Shape, ...], within: str) -> list[str]:
    touched = [code for code in divisions_under(shapes) if regions.overlaps(code, within)]
    return [code if regions.contains(within, code) else within for code in touched]


def _few(codes: set[str]) -> tuple[str, ...]:
    """Past the limit, codes widen to their township, county or city: too many hear it, not too few."""
    for digits in (15, 9, 6, 4):
        if len(codes) > _MOST_REGIONS:
            codes = set(boundaries.collapse(code[:digits].ljust(15, "0") for code in codes))
    return tuple(sorted(codes))
