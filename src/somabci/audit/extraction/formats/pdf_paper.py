"""A PDF, read with PDFium."""

import pypdfium2
import pypdfium2.raw as pdfium

from somabci.audit.extraction.document import Document, Line, UnreadableError
from somabci.audit.extraction.formats.pdf_layout import in_reading_order, without_line_numbers
from somabci.audit.extraction.formats.pdf_words import rows_of
from somabci.audit.extraction.formats.running_heads import without_running_heads

MAX_PAGES = 500
_MARGIN = 0.11  # of the page's height, where running heads stand
_FEWEST_LETTERS = 200  # a scanned page may carry a stamp or a caption as text
_RECOGNISE = "Run text recognition (OCR) on it, or give the publisher's HTML or XML"


def read(content: bytes) -> Document:
    try:
        with pypdfium2.PdfDocument(content) as pdf:
            return _document(pdf)
    except pypdfium2.PdfiumError as error:
        if error.err_code in (pdfium.FPDF_ERR_PASSWORD, pdfium.FPDF_ERR_SECURITY):
            raise UnreadableError(
                "the PDF is encrypted. Open it with its password and save a copy without one"
            ) from None
        raise UnreadableError("the PDF is damaged or incomplete. Download it again") from None


def _document(pdf: pypdfium2.PdfDocument) -> Document:
    if len(pdf) > MAX_PAGES:
        raise UnreadableError(
            f"has {len(pdf)} pages, over the limit of {MAX_PAGES}. Save the pages that you need"
        )
    pages, outermost, gaps = [], [], []
    for index in range(len(pdf)):
        page, place = pdf[index], f"p. {index + 1}"
        left, bottom, right, top = page.get_bbox()
        margin = _MARGIN * (top - bottom)
        text_page = page.get_textpage()
        rows = in_reading_order(without_line_numbers(rows_of(text_page.raw)), (left + right) / 2)
        lines = [Line(row.text, place, [(w.left, w.right) for w in row.words]) for row in rows]
        pages.append(lines)
        outermost.append(
            [
                line
                for line, row in zip(lines, rows, strict=True)
                if row.turn or not bottom + margin < row.baseline < top - margin
            ]
        )
        if cause := _missing_text(page, " ".join(line.text for line in lines)):
            gaps.append(Line(cause, place))
        page.close()
    if not any(pages) or len(gaps) == len(pages):
        cause = gaps[0].text if gaps else "it holds no text"
        raise UnreadableError(f"no page can be read: {cause}. {_RECOGNISE}")
    return Document(without_running_heads(pages, outermost), gaps=gaps)


def _missing_text(page: pypdfium2.PdfPage, text: str) -> str:
    letters = sum(map(str.isalnum, text))
    if len(text) > _FEWEST_LETTERS and letters < len(text) / 4:
        return "the page's fonts do not say which letters they draw"
    if letters < _FEWEST_LETTERS:
        area = page.get_width() * page.get_height()
        for image in page.get_objects([pdfium.FPDF_PAGEOBJ_IMAGE]):
            left, bottom, right, top = image.get_bounds()
            if not letters or (right - left) * (top - bottom) > area / 2:
                return "the page is a scan or a picture, without text"
    return "" if letters or not any(page.get_objects()) else "the page is a drawing, without text"
