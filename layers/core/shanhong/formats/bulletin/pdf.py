"""The flash report as a PDF, with the characters it uses embedded."""

from collections.abc import Iterator
from functools import cache
from io import BytesIO
from typing import Any
from xml.sax.saxutils import escape

from reportlab import platypus, rl_config
from reportlab.lib.enums import TA_CENTER, TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from shanhong.domain.bulletins import NAME, Bulletin, Table, spoken
from shanhong.formats.bulletin import font, pictures

_FONT = "WenQuanYiMicroHei"
_WIDTH = 160 * mm
_FRAME_PADDING = 6
_MOST_ROWS_UNSPLIT = 10


def _style(size: float, leading: float, **more: Any) -> ParagraphStyle:
    return ParagraphStyle("", fontName=_FONT, fontSize=size, leading=leading, wordWrap="CJK", **more)


_MASTHEAD = _style(34, 48, alignment=TA_CENTER)
_ISSUE = _style(12, 22, alignment=TA_CENTER)
_LEFT, _RIGHT = _style(11, 16), _style(11, 16, alignment=TA_RIGHT)
_TITLE = _style(17, 26, alignment=TA_CENTER, spaceBefore=16)
_PERIOD = _style(9.5, 18, alignment=TA_CENTER, textColor="#444444")
_HEADING = _style(14, 22, spaceBefore=14, spaceAfter=4, keepWithNext=True)
_BODY = _style(11.5, 20, firstLineIndent=23, spaceAfter=4)
_CAPTION = _style(10, 16, alignment=TA_CENTER, spaceBefore=8, spaceAfter=4)
_CELL = _style(9, 13, alignment=TA_CENTER)
_GRID = (
    ("FONTNAME", (0, 0), (-1, -1), _FONT),
    ("VALIGN", (0, 0), (-1, -1), "MIDDLE"),
    ("GRID", (0, 0), (-1, -1), 0.4, "#8a929c"),
    ("BACKGROUND", (0, 0), (-1, 0), "#eceef1"),
    ("TOPPADDING", (0, 0), (-1, -1), 1.5),
    ("LEFTPADDING", (0, 0), (-1, -1), 3),
    ("RIGHTPADDING", (0, 0), (-1, -1), 3),
)


@cache
def _prepare() -> None:
    rl_config.useA85 = False  # it makes pictures a quarter larger, and is done in Python
    pdfmetrics.registerFont(TTFont(_FONT, font.PATH))


def write(bulletin: Bulletin) -> bytes:
    _prepare()
    file, margin = BytesIO(), (A4[0] - _WIDTH) / 2 - _FRAME_PADDING
    document = platypus.SimpleDocTemplate(
        file,
        pagesize=A4,
        leftMargin=margin,
        rightMargin=margin,
        bottomMargin=18 * mm,
        title=bulletin.title,
        author=bulletin.issuer,
        subject=f"{NAME} {bulletin.issue}",
        lang="zh-CN",
        initialFontName=_FONT,
    )
    document.build([*_masthead(bulletin), *_body(bulletin)], _number_page, _number_page)
    return file.getvalue()


def _text(text: str, style: ParagraphStyle) -> platypus.Paragraph:
    # A Paragraph reads its text as markup, in which <img> would fetch a file or a URL.
    return platypus.Paragraph(escape(text), style)


def _masthead(bulletin: Bulletin) -> Iterator[platypus.Flowable]:
    yield _text(NAME, _MASTHEAD)
    yield _text(bulletin.issue, _ISSUE)
    yield platypus.Table(
        [[_text(bulletin.issuer, _LEFT), _text(spoken(bulletin.created_at), _RIGHT)]],
        [_WIDTH * 0.66, _WIDTH * 0.34],
        style=[_GRID[0], ("LINEBELOW", (0, 0), (-1, -1), 1.5, "black")],
        spaceBefore=8,
    )
    yield _text(bulletin.title, _TITLE)
    yield _text(f"统计时段：{bulletin.period}（北京时间）", _PERIOD)


def _body(bulletin: Bulletin) -> Iterator[platypus.Flowable]:
    for section in bulletin.written():
        yield _text(section.heading, _HEADING)
        yield from (_text(paragraph, _BODY) for paragraph in section.paragraphs)
        if picture := pictures.for_section(bulletin, section.key):
            image = platypus.Image(BytesIO(picture.png), _WIDTH, _WIDTH * picture.aspect)
            yield platypus.KeepTogether([image, _text(picture.caption, _CAPTION)])
        for table in section.tables:
            captioned = [_text(table.caption, _CAPTION), _table(table)]
            if len(table.rows) <= _MOST_ROWS_UNSPLIT:
                yield platypus.KeepTogether(captioned)
            else:
                yield from (platypus.CondPageBreak(40 * mm), *captioned)


def _table(table: Table) -> platypus.Table:
    cells = [[_text(cell, _CELL) for cell in row] for row in (table.header, *table.rows)]
    widths = [_WIDTH * share / sum(table.widths) for share in table.widths]
    return platypus.Table(cells, widths, style=list(_GRID), repeatRows=1, spaceAfter=4)


def _number_page(canvas: Any, document: Any) -> None:
    canvas.setFont(_FONT, 9)
    canvas.drawCentredString(A4[0] / 2, 11 * mm, f"— {document.page} —")
