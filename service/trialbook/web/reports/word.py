"""A report as a Word file, with real headings, tables and page numbers."""

import io
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, assert_never

import segno
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Emu, Mm, Pt, RGBColor
from docx.table import _Cell, _Row
from docx.text.paragraph import Paragraph as WordParagraph

from trialbook.language import Language, Text, direction
from trialbook.web.reports import document as parts
from trialbook.web.reports.document import Cell, Content, Placed, Report
from trialbook.web.reports.word_chart import STROKES, as_png
from trialbook.web.reports.word_styles import TEXT_WIDTH, element, new_document
from trialbook.web.templating import LANGUAGE_TAG, worded
from trialbook.web.wording.sentences import together

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ISOLATE = re.compile(f"{direction.START}([^{direction.START}{direction.END}]*){direction.END}")
_PARAGRAPH_STYLES = {"plain": "Body Text", "note": "Note", "command": "Command"}
# Word cuts off a row that may not split and is taller than a page. In characters, and in line breaks:
_MOST_UNSPLIT, _MOST_UNSPLIT_LINES = 400, 20
_PHOTO_WIDTH, _PHOTO_HEIGHT = Mm(80), Mm(60)


def as_docx(report: Report, language: Language) -> bytes:
    writer, file = _Writer(language), io.BytesIO()
    writer.write(report)
    writer.document.save(file)
    return file.getvalue()


class _Writer:
    def __init__(self, language: Language) -> None:
        self.language = language
        self.document = new_document(LANGUAGE_TAG.say(language))
        # python-docx searches all the styles for each use of a name, which a long table cannot afford.
        self._style_ids = {style.name: style.style_id for style in self.document.styles}

    def write(self, report: Report) -> None:
        properties = self.document.core_properties
        properties.title, properties.author, properties.comments = report.title.say(self.language), "", ""
        properties.created = properties.modified = report.dated
        self._margins(report)
        self._cover(report)
        body = [
            parts.Section(together(f"{at}  ", title), blocks)
            for at, (title, blocks) in enumerate(report.body, 1)
        ]
        for sections in (body, report.lettered_annexes):
            for at, (title, blocks) in enumerate(sections):
                self._add(title, "Heading 1").paragraph_format.page_break_before = at == 0 or None
                for block in blocks:
                    self._block(block)
        self._keep_with_last()
        self._add(["—— ", parts.END_MARK, " ——"], "End Mark")

    def _margins(self, report: Report) -> None:
        page = self.document.sections[0]
        header, footer = page.header.paragraphs[0], page.footer.paragraphs[0]
        for line in (header, footer):
            line.paragraph_format.tab_stops.add_tab_stop(TEXT_WIDTH, WD_TAB_ALIGNMENT.RIGHT)
        self._say(header, [report.header, "\t", parts.Strong(report.mark)])
        self._say(footer, [report.footer, "\t"])
        counted = parts.PAGE_OF_PAGES.say(self.language).format(page="|PAGE|", pages="|NUMPAGES|")
        for at, piece in enumerate(counted.split("|")):
            run = footer.add_run("1" if at % 2 else piece)
            if at % 2:
                footer._p.append(field := element("fldSimple", instr=piece))
                field.append(run._r)

    def _cover(self, report: Report) -> None:
        self._add(report.number, "Cover Number")
        self._add(report.title, "Title")
        self._add(report.subject, "Subtitle")
        table = self._grid([0.24, 0.56], None)
        for label, value in report.cover:
            left, right = table.add_row().cells
            self._fill(left, label, "Cover Fact")
            self._fill(right, value, "Cover Fact")
            right._tc.get_or_add_tcPr().append(borders := element("tcBorders"))
            borders.append(element("bottom", val="single", sz=4))
        for style, lines in (("Cover Station", report.station), ("List Note", report.notes)):
            for at, line in enumerate(lines):
                self._add(line, style).paragraph_format.space_before = None if at else Pt(60)

    def _block(self, block: parts.Block) -> None:
        match block:
            case parts.Heading():
                self._add(block.text, "Heading 2")
            case parts.Paragraph():
                self._add(block.content, _PARAGRAPH_STYLES[block.style])
            case parts.Bullets():
                for item in block.items:
                    self._add(item, "List Note" if block.style == "note" else "List Bullet")
            case parts.Verdict():
                name, sentence = self._one_row([0.22, 0.78], "Table Grid")
                self._fill(name, block.name, "Verdict")
                self._fill(sentence, block.sentence, "Body Text")
            case parts.Table():
                self._table(block)
            case parts.Chart():
                self._chart(block)
            case parts.Pictures():
                for at in range(0, len(block.pictures), 2):
                    self._pictures(block.pictures[at : at + 2])
            case parts.QrCode():
                self._qr_code(block)
            case _:
                assert_never(block)

    def _grid(self, shares: Sequence[float], style: str | None) -> Any:
        """An empty table. Word would join it to one that follows, but for the gap."""
        table = self.document.add_table(0, len(shares), style)
        table.autofit, table.alignment = False, WD_TABLE_ALIGNMENT.CENTER
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Emu(round(share * TEXT_WIDTH))
        self._add(None, "Table Gap")
        return table

    def _one_row(self, shares: Sequence[float], style: str | None = None) -> Sequence[_Cell]:
        row: _Row = self._grid(shares, style).add_row()
        row._tr.get_or_add_trPr().append(element("cantSplit"))
        for cell in row.cells:
            cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER
        return row.cells

    def _table(self, block: parts.Table) -> None:
        table, shares = self._grid(block.shares, "Table Grid"), block.shares
        rows = list(block.laid_out())
        if block.has_headings:
            headings = [Cell(column.heading, is_label=True) for column in block.columns]
            rows.insert(
                0, (parts.Row(headings), [Placed(cell, at, False) for at, cell in enumerate(headings)])
            )
        for at, (row, cells) in enumerate(rows):
            is_headings, below = at == 0 and block.has_headings, rows[at + 1][1] if at + 1 < len(rows) else []
            stays = is_headings or (block.whole and bool(below)) or any(each.continued for each in below)
            tr = table._tbl.add_tr()
            properties = tr.get_or_add_trPr()
            if row.style == "signing":
                properties.append(element("trHeight", val=Mm(14).twips))
            if is_headings:
                properties.append(element("tblHeader"))
            for placed in cells:
                share = sum(shares[placed.column :][: placed.cell.columns])
                target = _Cell(tr.add_tc(), table)
                _shape(target, placed, share)
                paragraph = self._cell(
                    target, placed, block.columns[placed.column].numeric, row.style == "total"
                )
                if stays:
                    paragraph.paragraph_format.keep_with_next = True
            if len(tr.xpath("string()")) < _MOST_UNSPLIT and len(tr.xpath(".//w:br")) < _MOST_UNSPLIT_LINES:
                properties.insert(0, element("cantSplit"))

    def _cell(self, target: _Cell, placed: Placed, numeric: bool, is_total: bool) -> WordParagraph:
        content = None if placed.continued else placed.cell.content
        style = "Table Heading" if placed.cell.is_label else "Table Number" if numeric else "Table Text"
        paragraph = self._fill(target, parts.Strong(content) if is_total else content, style)
        if numeric and placed.cell.is_label:
            paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        return paragraph

    def _chart(self, chart: parts.Chart) -> None:
        """Its words are text below the picture, in the reader's own fonts."""
        plot = chart.plot
        picture = as_png(replace(plot, x=replace(plot.x, name=None)).lay_out(650))
        paragraph = self._add(None, "Normal")
        shape = paragraph.add_run().add_picture(io.BytesIO(picture), width=TEXT_WIDTH)
        shape._inline.docPr.set("descr", plot.description)
        axis = self._add(plot.x.name, "Table Number")
        paragraph.paragraph_format.keep_with_next = axis.paragraph_format.keep_with_next = True
        legend = self._add(None, "Caption")
        for line, name in chart.legend:
            sign = legend.add_run(STROKES[line].sign)
            sign.bold, sign.font.color.rgb = True, RGBColor.from_string(STROKES[line].colour[1:])
            self._say(legend, [" ", name, " " * 6])

    def _pictures(self, pair: Sequence[parts.Picture]) -> None:
        for cell, picture in zip(self._one_row([0.5, 0.5]), pair, strict=False):
            width = min(_PHOTO_WIDTH, _PHOTO_HEIGHT * picture.width // picture.height)
            self._fill(cell, None, "Caption").add_run().add_picture(
                io.BytesIO(picture.jpeg), width=Emu(width)
            )
            self._write(cell.add_paragraph(), picture.caption, "Caption")

    def _qr_code(self, block: parts.QrCode) -> None:
        self._keep_with_last()
        words, code = self._one_row([0.66, 0.34])
        for at, content in enumerate(block.beside):
            self._write(words.add_paragraph() if at else words.paragraphs[0], content, "Note")
        segno.make_qr(block.text, error="l").save(picture := io.BytesIO(), "png", scale=6)
        self._fill(code, None, "Table Number").add_run().add_picture(picture, width=Mm(54))

    def _keep_with_last(self) -> None:
        """What comes next does not start a page, but takes along the paragraph or the last row before it."""
        last = self.document.element.body.xpath(
            "w:p[last()] | w:p[last()]/preceding-sibling::*[1]/w:tr[last()]//w:p"
        )
        for paragraph in last:
            paragraph.get_or_add_pPr().keepNext_val = True

    def _add(self, content: Content, style: str) -> WordParagraph:
        return self._write(self.document.add_paragraph(), content, style)

    def _fill(self, cell: _Cell, content: Content, style: str) -> WordParagraph:
        return self._write(cell.paragraphs[0], content, style)

    def _write(self, paragraph: WordParagraph, content: Content, style: str) -> WordParagraph:
        paragraph._p.style = self._style_ids[style]
        self._say(paragraph, content)
        return paragraph

    def _say(
        self, paragraph: WordParagraph, content: Content, style: str | None = None, bold: bool = False
    ) -> None:
        match content:
            case None:
                pass
            case Text():
                self._runs(paragraph, worded(content, self.language), style, bold)
            case str():
                self._runs(paragraph, direction.isolated(content), style, bold)
            case parts.Strong():
                self._say(paragraph, content.content, style, bold=True)
            case parts.Small():
                self._say(paragraph, ["\n" if paragraph.runs else None, content.content], "Small Print", bold)
            case parts.Code():
                self._say(paragraph, content.text, "Code", bold)
            case parts.Ratio():
                self._say(
                    paragraph, [self._term(content.top), " / ", self._term(content.bottom)], style, bold
                )
            case _:
                for each in content:
                    self._say(paragraph, each, style, bold)

    def _term(self, content: Content) -> Content:
        """On one line, a list of terms needs brackets."""
        return ["(", content, ")"] if isinstance(content, list) else content

    def _runs(self, paragraph: WordParagraph, text: str, style: str | None, bold: bool) -> None:
        """Word knows no isolates. A right-to-left run between two left-to-right marks does their work."""
        for at, piece in enumerate(_ISOLATE.split(_NOT_IN_XML.sub("\ufffd", text))):
            plain = direction.CONTROLS.sub("", piece)
            is_reversed = bool(at % 2 and direction.RIGHT_TO_LEFT.search(plain))
            for each in ("\u200e", plain, "\u200e") if is_reversed else filter(None, [plain]):
                run = paragraph.add_run(each)
                if style:
                    run._r.style = self._style_ids[style]
                if bold:
                    run.bold = True
                if is_reversed and each is plain:
                    run.font.rtl = True


def _shape(target: _Cell, placed: Placed, share: float) -> None:
    """In the order that the format lays down."""
    cell, properties = placed.cell, target._tc.get_or_add_tcPr()
    properties.append(element("tcW", w=round(share * TEXT_WIDTH.twips), type="dxa"))
    if cell.columns > 1:
        properties.append(element("gridSpan", val=cell.columns))
    if cell.rows > 1:
        properties.append(element("vMerge", val="continue" if placed.continued else "restart"))
    if cell.is_label:
        properties.append(element("shd", val="clear", fill="F0F0F0"))
    properties.append(element("vAlign", val="center"))
