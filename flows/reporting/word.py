"""Renders a report as a Word file, in the styles of the user's template if there is one."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from itertools import groupby
from pathlib import Path
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.opc.exceptions import OpcError
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Emu, Inches, Mm, Pt

from specneed.flows.presenting.blocks import Block, Chart, Items, Sheet, Text, Tile
from specneed.flows.presenting.drawing import WIDTH_IN
from specneed.flows.presenting.formatting import joined
from specneed.flows.presenting.wording import Grid, pieces
from specneed.flows.reporting.contents import Report
from specneed.flows.reporting.page import shown
from specneed.flows.reporting.provenance import parameter_sheets
from specneed.pipeline.runs.stored import record_of
from specneed.pipeline.schema.errors import InputError, Problem

AUTHOR = "specneed"
_TABLE_TEXT, _TABLE_PT = "Table Text", 8.5
_LETTER = Pt(0.56 * _TABLE_PT)  # its width, for figures and bold headers
_ROWS_KEPT_TOGETHER = 12
_CELL_MARGIN_TWIPS = 60
# The paragraph styles that are used. One that a template lacks is made with this size and weight.
_STYLES = {
    "Title": (20, True),
    "Subtitle": (11, False),
    "Heading 1": (14, True),
    "Heading 2": (12, True),
    "Caption": (9, True),
    "List Bullet": (None, False),
    _TABLE_TEXT: (_TABLE_PT, False),
}
_UNREADABLE = (OSError, zipfile.BadZipFile, OpcError, KeyError, ValueError, SyntaxError)


def _worded(text: str) -> str:
    """A line may end after a hyphen, and would leave a negative figure without its sign."""
    return re.sub(r"(?<=[ (])-(?=\d)", "\N{MINUS SIGN}", shown(text))


def _element(tag: str, *children: Any, **attributes: object) -> Any:
    made = OxmlElement(f"w:{tag}", {qn(f"w:{k}"): str(v) for k, v in attributes.items()})
    made.extend(children)
    return made


def _opened(template: Path) -> Any:
    """Its styles, page, headers and footers, without its text. A .dotx differs in one name."""
    try:
        content = io.BytesIO()
        with zipfile.ZipFile(template) as given, zipfile.ZipFile(content, "w") as copy:
            for name in given.namelist():
                part = given.read(name)
                if name == "[Content_Types].xml":
                    part = part.replace(b"ml.template.main", b"ml.document.main")
                copy.writestr(name, part)
        document = docx.Document(content)
    except _UNREADABLE as error:
        why = error.strerror if isinstance(error, OSError) else "it is no .docx or .dotx file"
        raise InputError(Problem(f"cannot be the template: {why}", str(template))) from None
    document.element.body.clear_content()
    return document


def _new_document(template: Path | None) -> Any:
    document = _opened(template) if template else docx.Document()
    if not document.sections:
        document.element.body.get_or_add_sectPr()
    page = document.sections[-1]
    if not (template and page.page_width):
        page.page_width, page.page_height = Mm(210), Mm(297)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(20)
    if not template:
        normal = document.styles["Normal"].font
        normal.name, normal.size = "Arial", Pt(10)
        page.footer.paragraphs[0].alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _add_field(page.footer.paragraphs[0], "PAGE", "1")
    return document


def _style(document: Any, name: str) -> Any:
    """Templates differ in the case of a style's name."""
    for style in document.styles:
        if (style.name or "").casefold() == name.casefold():
            return style
    style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH, name != _TABLE_TEXT)
    style.base_style = document.styles.default(WD_STYLE_TYPE.PARAGRAPH)
    (size, style.font.bold), layout = _STYLES[name], style.paragraph_format
    style.font.size = size and Pt(size)
    layout.space_before = layout.space_after = Pt(1.5)
    layout.line_spacing, layout.first_line_indent = 1, 0
    if style.font.bold:
        layout.space_before, layout.space_after = Pt(12), Pt(4)
    if name.startswith("Heading"):
        layout.keep_with_next = True
        style.element.pPr.append(_element("outlineLvl", val=int(name[-1]) - 1))
    return style


def _add_field(paragraph: Any, instruction: str, value: str) -> None:
    """Word keeps a field up to date; `value` shows until it does."""
    field = _element("fldSimple", paragraph.add_run(value).element, instr=instruction)
    paragraph._p.append(field)


class _Writer:
    def __init__(self, report: Report, template: Path | None) -> None:
        self.report, self.document = report, _new_document(template)
        # By id, since python-docx would look a style up again for each paragraph.
        self._styles = {name: _style(self.document, name).style_id for name in _STYLES}
        self._counts = Counter[str]()
        page = self.document.sections[-1]
        self._width = page.page_width - (page.left_margin or 0) - (page.right_margin or 0)
        for columns in page._sectPr.xpath("w:cols/@w:num"):
            self._width = int(self._width / int(columns) * (0.95 if int(columns) > 1 else 1))

    def paragraph(self, text: str, style: str = "", into: Any = None) -> Any:
        paragraph = self.document.add_paragraph() if into is None else into
        paragraph._p.style = self._styles.get(style)
        if text:
            paragraph.add_run(_worded(text))
        return paragraph

    def _caption(self, kind: str, text: str) -> Any:
        self._counts[kind] += 1
        paragraph = self.paragraph(f"{kind} ", "Caption")
        _add_field(paragraph, f"SEQ {kind} \\* ARABIC", str(self._counts[kind]))
        paragraph.add_run(f". {_worded(text)}" if text else "")
        return paragraph

    def _chart(self, chart: Chart) -> None:
        paragraph = self.paragraph("")
        paragraph.paragraph_format.keep_with_next = True
        width = Emu(min(self._width, Inches(WIDTH_IN)))
        picture = paragraph.add_run().add_picture(io.BytesIO(chart.drawing.png()), width)
        picture._inline.docPr.set("descr", shown(chart.caption))
        self._caption("Figure", chart.caption)

    def _widths(self, grid: Grid) -> list[int]:
        """Each column gets what it must have, and a share of the rest if it can use it."""
        least = [(strip.width + 1) * _LETTER for strip in grid.strips]
        whole = [(max(map(len, [*s.cells, s.title])) + 5) * _LETTER for s in grid.strips]
        if grid.levels:
            least[0] += Pt(6 * max(grid.levels))
        wish = [max(b - a, 0) for a, b in zip(least, whole, strict=True)]
        share = min(max(self._width - sum(least), 0) / max(sum(wish), 1), 1)
        shrink = min(self._width / sum(least), 1)
        return [int(a * shrink + b * share) for a, b in zip(least, wish, strict=True)]

    def _table(self, grid: Grid) -> None:
        if grid.caption and not grid.continues:
            self._caption("Table", grid.caption).paragraph_format.keep_with_next = True
        elif grid.continues:
            caption = self.paragraph(f"Table {self._counts['Table']}, further columns", "Caption")
            caption.paragraph_format.keep_with_next = True
        lines = [[strip.header for strip in grid.strips]] * grid.has_headers + list(grid.rows)
        table, widths = self.document.add_table(0, len(grid.strips)), self._widths(grid)
        table.autofit = False
        margins = (_element(side, w=_CELL_MARGIN_TWIPS, type="dxa") for side in ("left", "right"))
        table._tbl.tblPr.find(qn("w:tblLayout")).addnext(_element("tblCellMar", *margins))
        if "Table Grid" in self.document.styles:
            table.style = "Table Grid"
        else:
            sides = ("top", "left", "bottom", "right", "insideH", "insideV")
            borders = _element("tblBorders", *(_element(s, val="single", sz=4) for s in sides))
            table._tbl.tblPr.find(qn("w:tblLayout")).addprevious(borders)
        for column, width in zip(table.columns, widths, strict=True):
            column.width = Emu(width)
        numeric = [strip.is_numeric for strip in grid.strips]
        for index, line in enumerate(lines):
            row, is_header = table.add_row(), grid.has_headers and index == 0
            flags = ["cantSplit", *["tblHeader"] * is_header]
            row._tr.get_or_add_trPr().extend(map(_element, flags))
            for place, (cell, text) in enumerate(zip(row.cells, line, strict=True)):
                paragraph = self.paragraph(text, _TABLE_TEXT, cell.paragraphs[0])
                if numeric[place]:
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                if is_header and text:
                    paragraph.runs[0].bold = True
                elif grid.levels and not place:
                    paragraph.paragraph_format.left_indent = Pt(6 * grid.levels[index - 1])
                if index < len(lines) - 1 and (is_header or len(lines) <= _ROWS_KEPT_TOGETHER):
                    paragraph.paragraph_format.keep_with_next = True
        below = self.paragraph(grid.rest.replace("`", ""), _TABLE_TEXT)
        if grid.rest:  # otherwise it is itself the gap
            below.paragraph_format.space_after = Pt(_TABLE_PT)

    def _block(self, block: Block) -> None:
        if isinstance(block, Text) and block.text:
            self.paragraph(block.text).runs[0].bold = block.tone in ("lead", "bad") or None
        elif isinstance(block, Items):
            for line in block.lines:
                self.paragraph(line, "List Bullet")
            if block.rest:
                self.paragraph(block.rest.replace("`", ""))
        elif isinstance(block, Chart):
            self._chart(block)
        elif isinstance(block, Sheet) and block.rows:
            for grid in pieces(self.report.wording.grid(block), int(self._width / _LETTER * 0.9)):
                self._table(grid)

    def blocks(self, blocks: Sequence[Block]) -> None:
        for are_tiles, group in groupby(blocks, lambda block: isinstance(block, Tile)):
            members: list[Any] = list(group)
            if are_tiles:
                rows = [[joined(tile.value, tile.unit), tile.label] for tile in members]
                members = [Sheet("The key figures", [], rows)]
            for block in members:
                self._block(block)


def render_word(report: Report, template: Path | None) -> bytes:
    writer, run = _Writer(report, template), report.view.run
    writer.paragraph(report.title, "Title")
    writer.paragraph(report.wording.method.title, "Subtitle")
    for section in report.sections:
        writer.paragraph(section.title, "Heading 1")
        writer.blocks(section.blocks)
        if section is report.sections[0] and run.warnings:
            writer.blocks([Text("Read the section Warnings before you use this.", "bad")])
    annex = writer.paragraph("Annex: parameters and sources", "Heading 1")
    annex.paragraph_format.page_break_before = True
    for section in report.annex:
        if section is report.annex[-1] and (tables := parameter_sheets(report.view)):
            writer.paragraph("Parameter tables", "Heading 2")
            writer.blocks(tables)
        writer.paragraph(section.title, "Heading 2")
        writer.blocks(section.blocks)
    about = writer.document.core_properties
    about.title, about.comments = shown(report.title)[:255], shown(report.byline)[:255]
    about.author = about.last_modified_by = AUTHOR
    about.created = about.modified = datetime.fromisoformat(record_of(run)["created"])
    content = io.BytesIO()
    writer.document.save(content)
    return content.getvalue()


def is_untouched(path: Path) -> bool:
    """Whether it is a report that nobody has saved since: an editor sets the time of the change."""
    try:
        about = docx.Document(str(path)).core_properties
    except _UNREADABLE:
        return False
    return (about.last_modified_by, about.modified) == (AUTHOR, about.created)
