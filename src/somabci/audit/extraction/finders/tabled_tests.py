"""Tests in a table, with a column for the statistic and one for its p."""

import re
from collections.abc import Iterator

from somabci.audit.extraction.document import Grid, Line

_P_COLUMN = re.compile(r"(?i)(?:p|sig\.?)(?:[- ]?val(?:ue)?s?)?\W{0,2}(?:\^\w)?")
_DF_COLUMN = re.compile(r"(?i)d\.?f\.?|dof")
_STATISTIC_COLUMN = re.compile(
    r"(t|F|z|Z|r|[χX] ?\^?2|(?i:chi-square))(?:[- ](?i:value|statistic|ratio|score))?"
    r" ?_?(\([\d., ]+\))?"
)
_NUMBER = re.compile(r"([<>≤≥]?) ?([-–]?\d*\.?\d+|n\.?s\.?)[ *†]*")


def has_p_column(grid: Grid) -> bool:
    """Or a row of p-values."""
    labels = [cell for row in grid.rows[:3] for cell in row] + [r[0] for r in grid.rows if r]
    return any(map(_P_COLUMN.fullmatch, labels))


def as_sentences(grid: Grid) -> Iterator[Line]:
    """Each test as running text would print it, so that the same finder reads both."""
    for top, heading in enumerate(grid.rows[:3]):
        df = None
        for n, name in enumerate(heading):
            df = n if _DF_COLUMN.fullmatch(name) else df
            if not (test := _STATISTIC_COLUMN.fullmatch(name)):
                continue
            beside = range(n + 1, min(n + 3, len(heading)))
            p = next((k for k in beside if _P_COLUMN.fullmatch(heading[k])), None)
            df = n + 1 if p == n + 2 and _DF_COLUMN.fullmatch(heading[n + 1]) else df
            for row in grid.rows[top + 1 :]:
                if p is None or len(row) != len(heading):
                    continue
                value, printed = _NUMBER.fullmatch(row[n]), _NUMBER.fullmatch(row[p])
                degrees = test[2] or (f"({row[df].strip('()')})" if df is not None else "")
                if value and printed and (degrees or test[1] in "zZ"):
                    statistic = f"{test[1]}{degrees} {value[1] or '='} {value[2]}"
                    text = f"{row[0]}: {statistic}, p {printed[1] or '='} {printed[2]}"
                    yield Line(text, grid.place)
