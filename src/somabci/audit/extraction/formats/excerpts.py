"""Parts of a PDF's pages as pictures, with the numbers in question marked."""

import base64
import io
from collections.abc import Sequence
from typing import Any

import pypdfium2

from somabci.audit.extraction.document import Box

_SCALE = 2.0  # pixels a point
_MOST_PIXELS = 2400  # along a page's longer side
_MARGIN = 6  # points
_MARKER = (255, 214, 0)


def drawn_excerpts(content: bytes, parts: Sequence[tuple[Box, Sequence[Box]]]) -> list[str]:
    urls = [""] * len(parts)
    with pypdfium2.PdfDocument(content) as pdf:
        for index in sorted({box[0] for box, _ in parts}):
            page = pdf[index]
            page.set_rotation(0)
            bitmap = page.render(scale=min(_SCALE, _MOST_PIXELS / max(page.get_size())))
            image, places = bitmap.to_pil().convert("RGB"), bitmap.get_posconv(page)
            for n, (box, marks) in enumerate(parts):
                if box[0] == index:
                    urls[n] = _excerpt(image.copy(), places, box, marks)
    return urls


def _excerpt(image: Any, places: Any, box: Box, marks: Sequence[Box]) -> str:
    for mark in marks:
        area = _pixels(places, mark, 1)
        part = image.crop(area)
        # Like a marker pen, it darkens the paper and leaves the ink.
        part = part.point([min(level, most) for most in _MARKER for level in range(256)])
        image.paste(part, area)
    stream = io.BytesIO()
    part = image.crop(_pixels(places, box, _MARGIN)).rotate(-90 * box[1], expand=True)
    part.quantize(32).save(stream, "PNG")
    return f"data:image/png;base64,{base64.b64encode(stream.getvalue()).decode()}"


def _pixels(places: Any, box: Box, margin: float) -> tuple[int, int, int, int]:
    _, turn, left, bottom, right, top = box
    corners = [(left - margin, bottom - margin), (right + margin, top + margin)]
    for _ in range(turn):
        corners = [(-y, x) for x, y in corners]
    xs, ys = zip(*(places.to_bitmap(*corner) for corner in corners), strict=True)
    return max(min(xs), 0), max(min(ys), 0), max(*xs, 1), max(*ys, 1)
