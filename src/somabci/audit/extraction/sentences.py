"""A paper's lines, joined again into sentences."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from somabci.audit.extraction.document import Line

_END = re.compile(
    r"(?<!\b[A-Za-z])(?<!\bFig)(?<!\bFigs)(?<!\bvs)(?<!\bal)(?<!\bEq)(?<!\bExp)(?<!\bcf)(?<!\bNo)"
    r"[.?!][)”\"]?(?:\^[\d,–-]{1,12})? (?=[A-Z][a-z]|[A-Z]{2}|[A-Z] [a-z]{2}|[IVX]+\. )|\n"
)
_ENDINGS = {"tion", "tions", "ing", "ed", "ly", "ment", "ments", "ity", "tive", "cant", "cantly"}
_LONGEST = 4000  # text without full stops is searched in parts
_QUOTED = 160  # characters on each side of a result, in a long sentence


@dataclass(frozen=True)
class Sentence:
    text: str
    start: int  # in the paper's text
    line_starts: Sequence[int]
    lines: Sequence[Line]

    def place(self, offset: int) -> str:
        return self.lines[bisect_right(self.line_starts, self.start + offset) - 1].place

    def quoted(self, start: int, end: int) -> tuple[int, int]:
        """The whole sentence; of a long one, the part around this stretch."""
        if len(self.text) <= 3 * _QUOTED:
            return 0, len(self.text)
        left, right = max(start - _QUOTED, 0), min(end, start + 2 * _QUOTED) + _QUOTED
        left = self.text.rfind(" ", max(left - 20, 0), left) + 1 or (left if left > 20 else 0)
        return left, max(self.text.find(" ", right, right + 20), right)

    def quote(self, start: int, end: int) -> str:
        left, right = self.quoted(start, end)
        return "… " * (left > 0) + self.text[left:right] + " …" * (right < len(self.text))


def sentences_of(lines: Sequence[Line]) -> Iterator[Sentence]:
    text, starts = _joined(lines)
    ends = [0, *(found.end() for found in _END.finditer(text)), len(text)]
    for start, end in pairwise(ends):
        while start < end:
            cut = end if end - start <= _LONGEST else _break(text, start)
            if part := text[start:cut].rstrip():
                yield Sentence(part, start, starts, lines)
            start = cut


def _break(text: str, start: int) -> int:
    """Between two words where there are any, so that no result is cut."""
    window = start + _LONGEST // 2, start + _LONGEST
    for pattern in (r"[a-z]{3} (?=[a-z]{3})", r"[;)] ", " "):
        if found := re.compile(pattern).search(text, *window):
            return found.end()
    return window[1]


def _joined(lines: Sequence[Line]) -> tuple[str, list[int]]:
    words = {word for line in lines for word in re.findall(r"[a-z]+", line.text.lower())}
    pieces, starts, length = [], [], 0
    for line, following in pairwise([*lines, Line("", "")]):
        text = re.sub(r"(?<=\d) \. (?=\d)", ".", line.text)  # as converters space a formula
        piece = text + (" " if line.spans or _runs_on(line.text, following.text) else "\n")
        head = re.search(r"([A-Za-z]+)-$", line.text[-40:])
        if head and (tail := re.match(r"[a-z]+", following.text)):
            is_one_word = (head[1] + tail[0]).lower() in words or tail[0] in _ENDINGS
            piece = text[:-1] if is_one_word else text
        pieces.append(piece)
        starts.append(length)
        length += len(piece)
    return "".join(pieces), starts


def _runs_on(text: str, following: str) -> bool:
    """A converter may end a paragraph wherever the PDF ended a line."""
    if " | " in text or " | " in following:
        return False
    return text.endswith((",", "=", "<", ">", "(", ";")) or bool(re.match(r"[=<>]|p\b", following))
