"""Plain text and Markdown, as typed or as copied from a PDF."""

import codecs
import re
from itertools import groupby, pairwise

from somabci.audit.extraction.document import (
    Cell,
    Document,
    Grid,
    Line,
    UnreadableError,
    respelled,
    tidy,
    without_markdown,
)
from somabci.audit.extraction.formats.running_heads import without_running_heads
from somabci.audit.extraction.tables.typed import grids_in

_CAPTION = re.compile(r"\W*table\b", re.I)
_BOLD = "\u2060"  # has no width, and is dropped when a text is respelled
_LINE_NUMBER = re.compile(r"\s*(\d{1,5})(?:\s|$)")


def decoded(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return content.decode("utf-16", "replace")
    if b"\0" in content[:1000]:
        raise UnreadableError("is not text. Give a PDF, HTML, JATS XML, docx or UTF-8 text file")
    text = content.decode("utf-8-sig", "replace")
    broken = text.count("\ufffd") - content.count("\ufffd".encode())
    # A few broken bytes among many good signs are damage, and no other encoding.
    is_utf8 = broken <= sum(not sign.isascii() for sign in text) / 2
    return text if is_utf8 else content.decode("cp1252", "replace")


def read_text(content: bytes) -> Document:
    sheets = re.sub(r"\r\n?", "\n", decoded(content)).rstrip().split("\f")
    pages, grids, number = [], [], 1
    for page, sheet in enumerate(sheets, 1):
        typed = [
            Line(
                without_markdown(_with_bold_marked(text)),
                f"p. {page}" if len(sheets) > 1 else f"line {n}",
            )
            for n, text in enumerate(_without_line_numbers(sheet.split("\n")), number)
            if text.strip()
        ]
        number += sheet.count("\n")
        lines: list[Line] = []
        for separator, group in groupby(typed, _separator):
            block = list(group)
            if separator and len(block) > 2:
                grids.append(_grid(block, separator, lines[-3:]))
                lines += [Line(tidy(line.text.replace("\t", " | ")), line.place) for line in block]
            else:
                lines += filter(lambda line: line.text, map(_with_spans, block))
        pages.append(lines)
    outermost = [lines[:2] + lines[-2:] if len(pages) > 1 else [] for lines in pages]
    lines = without_running_heads(pages, outermost)
    return Document(lines, [*grids, *grids_in(lines)])


def _without_line_numbers(lines: list[str]) -> list[str]:
    found = [_LINE_NUMBER.match(line) for line in lines]
    numbers = [int(one[1]) for one in found if one]
    in_order = sum(b - a == 1 for a, b in pairwise(numbers))
    prose = sum(bool(re.search(r"(?: [a-z]+){4}", one.string)) for one in found if one)
    if in_order < max(0.7 * sum(bool(line.strip()) for line in lines), 4) or prose < in_order / 3:
        return lines
    return [line[one.end() :] if one else line for line, one in zip(lines, found, strict=True)]


def _with_bold_marked(text: str) -> str:
    return re.sub(r"(?<![\w*])\*\*(?=[-\d.][^*]*\*\*)", f"**{_BOLD}", text) if "|" in text else text


def _separator(line: Line) -> str:
    return "|" if line.text.count("|") > 1 else "\t" if "\t" in line.text.strip() else ""


def _grid(block: list[Line], separator: str, before: list[Line]) -> Grid:
    rows = [
        [
            Cell(tidy(cell.replace(_BOLD, "")), _BOLD in cell)
            for cell in line.text.strip(" ").removeprefix("|").split(separator)
        ]
        for line in block
        if not re.fullmatch(r"[-|:+=\s]+", line.text)
    ]
    caption = next((line.text for line in reversed(before) if _CAPTION.match(line.text)), "")
    return Grid(caption, block[0].place, rows)


def _with_spans(line: Line) -> Line:
    words = list(re.finditer(r"\S+", respelled(line.text.expandtabs())))
    return Line(" ".join(word[0] for word in words), line.place, [word.span() for word in words])
