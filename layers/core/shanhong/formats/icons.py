"""Level icons as SVG. Each spells its colour and counts its rank in bars, so it works in grey too."""

from shanhong.domain.warnings import Level

_DARK, _LIGHT = "#171c23", "#fff"
# Level: (background, foreground, bars).
_LOOKS = {
    Level.BLACK: ("#000", _LIGHT, 5),
    Level.RED: ("#d5222a", _LIGHT, 4),
    Level.ORANGE: ("#f58220", _DARK, 3),
    Level.YELLOW: ("#f7ce26", _DARK, 2),
    Level.BLUE: ("#1f6fd6", _LIGHT, 1),
    Level.WHITE: ("#fff", _DARK, 0),
    Level.UNKNOWN: ("#69727d", _LIGHT, 0),
}


def level_icon(level: Level) -> bytes:
    background, ink, bars = _LOOKS[level]
    marks = "".join(f"M{33.5 - 5 * bars + 10 * bar} 53h7" for bar in range(bars))
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64" viewBox="0 0 64 64" role="img">'
        f"<title>{level.chinese}预警</title>"
        f'<rect x=".5" y=".5" width="63" height="63" rx="12" fill="{background}" stroke="#0003"/>'
        f'<text x="32" y="{40 if bars else 44}" text-anchor="middle" font-size="32" font-weight="700" '
        f'font-family="PingFang SC,Microsoft YaHei,Noto Sans CJK SC,sans-serif" fill="{ink}">'
        f"{'!' if level is Level.UNKNOWN else level.chinese[0]}</text>"
        f'<path d="{marks}" stroke="{ink}" stroke-width="5"/></svg>'
    ).encode()
