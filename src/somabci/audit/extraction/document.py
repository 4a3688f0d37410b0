"""What every reader returns: a paper's lines and tables, each with its place."""

from collections.abc import Sequence
from typing import NamedTuple

Span = tuple[float, float]


class Line(NamedTuple):
    text: str  # words with one space between them; ^ starts a superscript and _ a subscript
    place: str  # such as "p. 3"
    spans: Sequence[Span] = ()  # where each word stands across the page; none in a paragraph


class Grid(NamedTuple):
    """A table. A cell that spans several is repeated only in the heading."""

    caption: str
    place: str
    rows: Sequence[Sequence[str]]

    def as_line(self) -> Line:
        """The caption and the first rows."""
        top = [" ".join(filter(None, row)) for row in self.rows[:2]]
        return Line(" … ".join(filter(None, [self.caption, *top])), self.place)


class Document(NamedTuple):
    lines: Sequence[Line]
    grids: Sequence[Grid] = ()
    gaps: Sequence[Line] = ()  # what holds no text to read, and where


class UnreadableError(Exception):
    """The cause and how to fix it. The caller adds the file's name."""
