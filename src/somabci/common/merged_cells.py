"""A sheet's merged cells, read as their author sees them. The file has the value in one cell."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import zip_longest
from typing import NamedTuple

ABOVE = " › "  # in a header of two rows, between a merged cell and the cell below it
Rows = Iterable[tuple[int, list[str]]]  # row number and cells
_RANGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']""")
_NUMBER = re.compile(r"[-+]?[\d.,]+ ?%?")
_NEEDS_ITS_HEADING = re.compile(r"(?i)\d+|\W*|\(?(mean|m|sd|std|se|sem|n)\)?( \(?%\)?)?")


class Merge(NamedTuple):
    top: int  # row numbers, from 1
    bottom: int
    columns: range  # places, from 0


def merges_in(sheet_xml: bytes) -> list[Merge]:
    """openpyxl's quick reader skips them, and its other one makes an object of each merged cell."""
    return [
        Merge(int(top), int(bottom), range(_column(left) - 1, _column(right)))
        for left, top, right, bottom in _RANGE.findall(sheet_xml)
    ]


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def unmerged(rows: Rows, merges: list[Merge]) -> Iterator[tuple[int, list[str]]]:
    """A value holds for each row that it spans. A header of two rows becomes one row."""
    starting = defaultdict(list)
    for merge in merges:
        starting[merge.top].append(merge)
    above: tuple[int, list[str]] | None = None
    for number, cells in _filled_down(rows, starting):
        if above:
            spans = _spans(above[1], starting.get(above[0], []), cells)
            for span in spans:
                _put(above[1], span, above[1][span.start])
            if spans and _is_lower_header(above[1], cells, spans):
                cells = _shortest(_one_header(above[1], cells, spans))
                # The upper names stay as a title, since they may say what is measured.
                yield above[0], [" ".join(dict.fromkeys(above[1][span.start] for span in spans))]
            else:
                yield above
        above = number, cells
    if above:
        yield above


def _filled_down(rows: Rows, starting: dict[int, list[Merge]]) -> Rows:
    running: dict[int, tuple[int, str]] = {}  # by column: the last row, and the value
    for number, cells in rows:
        running = {place: own for place, own in running.items() if own[0] >= number}
        for place, (_, value) in running.items():
            _put(cells, range(place, place + 1), value)
        for _, bottom, columns in starting.get(number, ()):
            if any(cells[columns.start : columns.start + 1]):
                running[columns.start] = bottom, cells[columns.start]
        yield number, cells


def _put(cells: list[str], span: range, value: str) -> None:
    cells += [""] * (span.stop - len(cells))
    cells[span.start : span.stop] = [value] * len(span)


def _spans(cells: list[str], merges: list[Merge], below: list[str]) -> list[range]:
    """The merged cells that head several columns. A title or a footnote starts in the first."""
    first = next(place for place, cell in enumerate(below) if cell)
    starts = min(first, next(place for place, cell in enumerate(cells) if cell))
    return [
        range(span.start, min(span.stop, len(below)))
        for *_, span in merges
        if starts < span.start < len(cells)
        and cells[span.start]
        and sum(map(bool, below[span.start : span.stop])) > 1
    ]


def _is_lower_header(upper: list[str], lower: list[str], spans: list[range]) -> bool:
    """Names or 1, 2, 3 stand under the merged cells, and no other column has two texts."""
    for span in spans:
        own = lower[span.start : span.stop]
        if any(map(_NUMBER.fullmatch, own)) and own != [str(n + 1) for n in range(len(own))]:
            return False
    inside = {place for span in spans for place in span}
    pairs = enumerate(zip(upper, lower, strict=False))
    return all(len({*pair} - {""}) < 2 for place, pair in pairs if place not in inside)


def _one_header(upper: list[str], lower: list[str], spans: list[range]) -> list[str]:
    inside = {place for span in spans for place in span}
    return [
        (below and f"{above}{ABOVE}{below}") if place in inside else below or above
        for place, (above, below) in enumerate(zip_longest(upper, lower, fillvalue=""))
    ]


def repeats_below(headers: Iterable[str]) -> bool:
    """Whether the same name stands under several merged cells."""
    lower = [header.partition(ABOVE)[2].casefold() for header in headers if ABOVE in header]
    return len(set(lower)) < len(lower)


def _shortest(header: list[str]) -> list[str]:
    """Without the upper names, unless the lower ones repeat or mean nothing alone."""
    if repeats_below(header):
        return header
    names = [cell.partition(ABOVE)[2] or cell for cell in header]
    return [
        cell if _NEEDS_ITS_HEADING.fullmatch(name) or names.count(name) > 1 else name
        for cell, name in zip(header, names, strict=True)
    ]
