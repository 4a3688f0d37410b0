"""Page numbers, and the lines that a journal repeats at the top and the foot of its pages."""

import re
from collections import Counter
from collections.abc import Sequence

from somabci.audit.extraction.document import Line

_PAGE_NUMBER = re.compile(r"(?:Page )?#(?: (?:of|/) #)?", re.I)


def without_running_heads(
    pages: Sequence[Sequence[Line]], outermost: Sequence[Sequence[Line]]
) -> list[Line]:
    """`outermost` has each page's top and bottom lines. Left in, they would cut a sentence."""
    repeats = Counter(shape for lines in outermost for shape in set(map(_shape, lines)))
    dropped = {
        id(line)
        for lines in outermost
        for line in lines
        if _PAGE_NUMBER.fullmatch(_shape(line))
        or (repeats[_shape(line)] >= 2 and not _may_hold_a_result(line))
    }
    return [line for lines in pages for line in lines if id(line) not in dropped]


def _shape(line: Line) -> str:
    return re.sub(r"\d+", "#", line.text)


def _may_hold_a_result(line: Line) -> bool:
    letters = sum(map(str.isalpha, line.text))
    return letters < len(line.text) / 4 or bool(
        re.search(r"[=<>±%¼]|(?<![\w.])\d*\.\d+(?![\w./])", line.text)
    )
