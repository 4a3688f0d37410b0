"""Papers of our own making, as PDF, docx, HTML, JATS and text.

A paper is a list of blocks: a paragraph, with <i>, <sub> and <sup>, or a table as a list of rows.
A cell may be <b>bold</b>. In a PDF or a web page, the cell `<` joins the one to its left, and `^`
the one above it.
"""

import io
import re
import textwrap
from html import unescape
from itertools import takewhile
from pathlib import Path

import docx
import matplotlib
from docx.oxml.ns import qn
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase.pdfmetrics import registerFont, registerFontFamily
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import BaseDocTemplate, Frame, PageTemplate, Paragraph, Table

from somabci.audit.extraction.claims import extract
from somabci.audit.extraction.formats.readers import document_of
from somabci.audit.paper import Paper
from somabci.audit.verdicts import audit

FONT, BOLD, _ITALIC = "DejaVuSerif", "DejaVuSerif-Bold", "DejaVuSerif-Italic"
for _name in (FONT, BOLD, _ITALIC):
    registerFont(TTFont(_name, Path(matplotlib.get_data_path(), "fonts", "ttf", f"{_name}.ttf")))
registerFontFamily(FONT, FONT, FONT, _ITALIC, _ITALIC)
FILLER = (
    "People sat in a quiet room and kept their hands still while the signals were recorded, "
    "and they could rest between the runs for as long as they wished. "
)


def as_pdf(blocks, columns=1, **options):
    width, height = A4
    each = (width - 100) / columns
    frames = [Frame(50 + n * each, 60, each, height - 120) for n in range(columns)]

    def running_head(canvas, document):
        canvas.setFont(FONT, 7)
        canvas.drawString(56, height - 40, f"JOURNAL OF INVENTED RESULTS, VOL. 3 {document.page}")
        canvas.drawString(width / 2, 35, str(document.page))

    style = ParagraphStyle("body", fontName=FONT, fontSize=9, leading=11, alignment=4, spaceAfter=4)
    stream = io.BytesIO()
    pages = [PageTemplate(frames=frames, onPage=running_head)]
    BaseDocTemplate(stream, pagesize=A4, pageTemplates=pages, **options).build(
        [Paragraph(b, style) if isinstance(b, str) else _flowable(b) for b in blocks]
    )
    return stream.getvalue()


def _flowable(block):
    if not isinstance(block, list):
        return block
    style = [("FONT", (0, 0), (-1, -1), FONT, 6), ("ALIGN", (1, 0), (-1, -1), "CENTER")]
    style.append(("VALIGN", (0, 0), (-1, -1), "MIDDLE"))
    for y, row in enumerate(block):
        for x, text in enumerate(row):
            style += [("FONT", (x, y), (x, y), BOLD, 6)] * text.startswith("<b>")
            if (end := _span_end(block, x, y)) != (x, y):
                style.append(("SPAN", (x, y), end))
    rows = [[re.sub(r"</?b>|^[<^]$", "", text) for text in row] for row in block]
    return Table(rows, style=style)


def _span_end(block, x, y):
    right = len(list(takewhile("<".__eq__, block[y][x + 1 :])))
    down = len(list(takewhile("^".__eq__, [row[x] for row in block[y + 1 :]])))
    return (x, y) if block[y][x] in ("<", "^") else (x + right, y + down)


def drawn_pdf(*pages):
    """Each page is a function that draws on the canvas."""
    stream = io.BytesIO()
    canvas = Canvas(stream, pagesize=A4, initialFontName=FONT, initialFontSize=9)
    for draw in pages:
        draw(canvas)
        canvas.showPage()
    canvas.save()
    return stream.getvalue()


def as_docx(blocks, columns=1, edit=None):
    document = docx.Document()
    document.sections[0]._sectPr.find(qn("w:cols")).set(qn("w:num"), str(columns))
    for block in blocks:
        if isinstance(block, str):
            paragraph = document.add_paragraph()
            for tag, marked, plain in re.findall(r"<(i|sub|sup)>(.*?)</\1>|([^<]+)", block):
                font = paragraph.add_run(unescape(marked or plain)).font
                font.italic = tag == "i"
                if tag in ("sub", "sup"):
                    setattr(font, "subscript" if tag == "sub" else "superscript", True)
        else:
            table = document.add_table(0, len(block[0]))
            for row in block:
                for cell, text in zip(table.add_row().cells, row, strict=True):
                    cell.paragraphs[0].add_run(re.sub("</?b>", "", text)).bold = "<b>" in text
    if edit:
        edit(document)
    stream = io.BytesIO()
    document.save(stream)
    return stream.getvalue()


def _markup(block):
    if isinstance(block, str):
        return f"<p>{block}</p>"

    def cell(x, y):
        right, down = _span_end(block, x, y)
        spans = f'colspan="{right - x + 1}" rowspan="{down - y + 1}"'
        return "" if block[y][x] in ("<", "^") else f"<td {spans}>{block[y][x]}</td>"

    rows = (
        f"<tr>{''.join(cell(x, y) for x in range(len(row)))}</tr>" for y, row in enumerate(block)
    )
    return f"<table>{''.join(rows)}</table>"


def as_html(blocks):
    return f"<!DOCTYPE html><body><h2>Results</h2>{''.join(map(_markup, blocks))}".encode()


def as_jats(blocks):
    body = re.sub(r"<(/?)i>", r"<\1italic>", "".join(map(_markup, blocks)))
    section = f"<sec><title>Results</title>{body}</sec>"
    return f'<?xml version="1.0"?><article><body>{section}</body></article>'.encode()


def as_text(blocks):
    return "\n\n".join(
        textwrap.fill(unescape(re.sub(r"</?\w+>", "", block)), 47)
        if isinstance(block, str)
        else "\n".join(" ".join(row) for row in block)
        for block in blocks
    ).encode()


FORMATS = {
    "pdf": (".pdf", as_pdf),
    "pdf in two columns": (".pdf", lambda blocks: as_pdf(blocks, 2)),
    "docx": (".docx", as_docx),
    "docx in two columns": (".docx", lambda blocks: as_docx(blocks, 2)),
    "html": (".html", as_html),
    "jats": (".xml", as_jats),
    "text": (".txt", as_text),
}


def audited(content, ending=".txt", *design):
    """What was extracted, and the findings by id."""
    content = content.encode() if isinstance(content, str) else content
    extracted = extract(document_of(content, ending), "paper", *design)
    return extracted, {
        one.claim: one for one in audit(Paper.from_mapping(extracted.claims, "paper"))
    }


def findings_in(content, ending=".txt", section="claims"):
    """In the order of the paper."""
    extracted, found = audited(content, ending)
    return [found[key] for key in extracted.claims.get(section, ())]


def findings_of(blocks, kind, section="claims"):
    ending, typeset = FORMATS[kind]
    return findings_in(typeset(blocks), ending, section)


def verdicts(findings):
    return ["unchecked" if f.claim.startswith("unchecked") else f.verdict for f in findings]
