"""The flash report as a docx that an office goes on editing: real headings, real tables."""

from io import BytesIO

import docx
from docx.document import Document
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.shared import Mm, Pt, RGBColor

from shanhong.domain.bulletins import NAME, Bulletin, Table, spoken
from shanhong.formats.bulletin import pictures

_TEXT_MM = 160
_CENTRE = WD_ALIGN_PARAGRAPH.CENTER
# Style: (Chinese typeface, points, space before, space after). The faces are those of official papers.
_STYLES = {
    "Normal": ("仿宋", 14, 0, 4),
    "Title": ("宋体", 36, 0, 4),
    "Subtitle": ("宋体", 18, 14, 4),
    "Heading 1": ("黑体", 15, 12, 6),
    "Caption": ("黑体", 10.5, 8, 4),
    "No Spacing": ("宋体", 10, 2, 2),
}


def write(bulletin: Bulletin) -> bytes:
    document = _blank()
    properties = document.core_properties
    properties.title, properties.author, properties.comments = bulletin.title, bulletin.issuer, ""
    properties.created, properties.modified = bulletin.created_at, bulletin.updated_at
    _add_masthead(document, bulletin)
    for section in bulletin.written():
        document.add_heading(section.heading, 1)
        for text in section.paragraphs:
            document.add_paragraph(text).paragraph_format.first_line_indent = Pt(28)
        if picture := pictures.for_section(bulletin, section.key):
            _add_picture(document, picture)
        for table in section.tables:
            _add_table(document, table)
    file = BytesIO()
    document.save(file)
    return file.getvalue()


def _blank() -> Document:
    document = docx.Document()
    page = document.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.left_margin = page.right_margin = Mm((210 - _TEXT_MM) / 2)
    for name, (face, size, before, after) in _STYLES.items():
        style = document.styles[name]
        # The template's theme fonts, colours and rules would override ours.
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr"):
            inherited.getparent().remove(inherited)
        style.font.name, style.font.size = "Times New Roman", Pt(size)
        style.font.color.rgb = RGBColor(0, 0, 0)
        style.element.rPr.rFonts.set(qn("w:eastAsia"), face)
        style.paragraph_format.space_before, style.paragraph_format.space_after = Pt(before), Pt(after)
    footer = page.footer.paragraphs[0]
    footer.style, footer.alignment = document.styles["No Spacing"], _CENTRE
    number = f'<w:fldSimple {nsdecls("w")} w:instr="PAGE"><w:r><w:t>1</w:t></w:r></w:fldSimple>'
    footer._p.append(parse_xml(number))
    return document


def _add_masthead(document: Document, bulletin: Bulletin) -> None:
    document.add_paragraph(NAME, "Title").alignment = _CENTRE
    document.add_paragraph(bulletin.issue).alignment = _CENTRE
    line = document.add_paragraph(f"{bulletin.issuer}\t{spoken(bulletin.created_at)}")
    rule = f'<w:pBdr {nsdecls("w")}><w:bottom w:val="single" w:sz="12" w:space="4"/></w:pBdr>'
    line._p.get_or_add_pPr().append(parse_xml(rule))  # type: ignore[arg-type]
    line.paragraph_format.tab_stops.add_tab_stop(Mm(_TEXT_MM), WD_TAB_ALIGNMENT.RIGHT)
    document.add_paragraph(bulletin.title, "Subtitle").alignment = _CENTRE
    document.add_paragraph(f"统计时段：{bulletin.period}（北京时间）", "No Spacing").alignment = _CENTRE


def _add_picture(document: Document, picture: pictures.Picture) -> None:
    frame = document.add_paragraph()
    frame.paragraph_format.keep_with_next = True
    frame.add_run().add_picture(BytesIO(picture.png), width=Mm(_TEXT_MM))
    document.add_paragraph(picture.caption, "Caption").alignment = _CENTRE


def _add_table(document: Document, table: Table) -> None:
    caption = document.add_paragraph(table.caption, "Caption")
    caption.alignment, caption.paragraph_format.keep_with_next = _CENTRE, True
    grid = document.add_table(0, len(table.header), "Table Grid")
    grid.autofit = False
    for column, share in zip(grid.columns, table.widths, strict=True):
        column.width = Mm(_TEXT_MM * share / sum(table.widths))
    # By id: given a style, python-docx searches all the others, and would do so for every cell.
    style = document.styles["No Spacing"].style_id
    for row in (table.header, *table.rows):
        for cell, text in zip(grid.add_row().cells, row, strict=True):
            paragraph = cell.paragraphs[0]
            paragraph._p.style, paragraph.alignment = style, _CENTRE
            paragraph.add_run(text).bold = row is table.header
    grid.rows[0]._tr.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {nsdecls('w')}/>"))
