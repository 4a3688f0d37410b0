"""The words of a PDF's page, gathered into lines in the order in which the file draws them."""

import ctypes
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pypdfium2.raw as pdfium

from somabci.audit.extraction.spelling import LOST, respelled

# Distances are in units of the font's size.
_WORD_GAP = 0.14
_SAME_LINE = 0.62  # a superscript or subscript is nearer to the baseline than this
_SHIFTED = 0.09
_STEP_BACK = 1.5  # a superscript may stand above the subscript before it
_SMALLER = 0.9


class Glyph(NamedTuple):
    """Measured along its own baseline, so that a table turned on its side reads like any other."""

    sign: str
    left: float
    right: float
    baseline: float
    size: float
    turn: int  # quarter turns


@dataclass
class Word:
    text: str
    left: float
    right: float


@dataclass
class Row:
    baseline: float
    size: float
    turn: int
    words: list[Word] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join(word.text for word in self.words)


def rows_of(text_page: Any) -> list[Row]:
    rows: list[Row] = []
    last, shift, spaced = None, "", False
    for glyph in _glyphs(text_page):
        if glyph is None:
            spaced = True
            continue
        if last is None or not _continues(rows[-1], last, glyph):
            rows.append(Row(glyph.baseline, glyph.size, glyph.turn))
            last, shift = None, ""
        row = rows[-1]
        if glyph.size * _SMALLER > row.size:  # the line began with a small sign
            row.baseline, row.size = glyph.baseline, glyph.size
        before, shift = shift, _shift(row, glyph)
        gap = glyph.left - last.right if last else math.inf
        # Without the space, the 2 of `0.05² 3` would join the 3.
        leaves_shift = before and not shift and glyph.sign.isalnum()
        if spaced or gap > _WORD_GAP * row.size or leaves_shift:
            row.words.append(Word("", glyph.left, glyph.right))
        word = row.words[-1]
        word.text += (shift if shift != before else "") + glyph.sign
        word.right = max(word.right, glyph.right)
        last, spaced = glyph, False
    for row in rows:
        for word in row.words:
            word.text = respelled(word.text).replace(" ", "")
        row.words = [word for word in row.words if word.text]
    return [row for row in rows if row.words]


def _continues(row: Row, last: Glyph, glyph: Glyph) -> bool:
    size = max(row.size, glyph.size)
    return (
        glyph.turn == row.turn
        and abs(glyph.baseline - row.baseline) < _SAME_LINE * size
        and glyph.left > last.left - _STEP_BACK * size
    )


def _shift(row: Row, glyph: Glyph) -> str:
    rise = (glyph.baseline - row.baseline) / row.size
    if abs(rise) < _SHIFTED or glyph.size > _SMALLER * row.size:
        return ""
    return "^" if rise > 0 else "_"


def _glyphs(page: Any) -> Iterator[Glyph | None]:
    """None stands for a space that the file draws; those that PDFium guesses are left out."""
    box, matrix = pdfium.FS_RECTF(), pdfium.FS_MATRIX()
    x, y = ctypes.c_double(), ctypes.c_double()
    high_half = 0
    for index in range(pdfium.FPDFText_CountChars(page)):
        code = pdfium.FPDFText_GetUnicode(page, index)
        if code in (0x20, 0xA0, 0x0A, 0x0D) and pdfium.FPDFText_IsGenerated(page, index):
            continue
        if 0xD800 <= code < 0xDC00:
            high_half = code
            continue
        if 0xDC00 <= code < 0xE000 and high_half:
            code = 0x10000 + (high_half - 0xD800 << 10) + code - 0xDC00
        sign = chr(code) if 0x20 <= code < 0x110000 else LOST
        if code in (2, 0xAD, 0xFFFE) and pdfium.FPDFText_IsHyphen(page, index):
            sign = "-"
        if sign.isspace():
            yield None
            continue
        pdfium.FPDFText_GetLooseCharBox(page, index, box)
        pdfium.FPDFText_GetCharOrigin(page, index, x, y)
        pdfium.FPDFText_GetMatrix(page, index, matrix)
        turn = round(math.atan2(matrix.b, matrix.a) / (math.pi / 2)) % 4
        left, right, baseline = (
            (box.left, box.right, y.value),
            (box.bottom, box.top, -x.value),
            (-box.right, -box.left, -y.value),
            (-box.top, -box.bottom, x.value),
        )[turn]
        size = abs(pdfium.FPDFText_GetFontSize(page, index)) * math.hypot(matrix.c, matrix.d)
        # Bitmap fonts state no true size.
        yield Glyph(sign, left, right, baseline, size if size > 2 else 10, turn)
