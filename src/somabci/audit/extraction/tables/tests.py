"""Tests in a table's columns, spelled as running text, so that one finder reads both."""

import re
from collections.abc import Iterator, Sequence

from somabci.audit.extraction.document import Cell
from somabci.audit.extraction.finders.notation import EFFECT_NAME, df_in
from somabci.audit.extraction.tables.table import Table

_P = re.compile(r"(?i)(?:p|sig\.?)(?:[- ]?val(?:ue)?s?)?\W{0,2}(?:\^\w)?")
_DF = re.compile(
    r"(?i)(?:(?:num|den|error|effect) ?)?(?:d\.?f\.?|dof)(?: ?_?(?:[12nd]|num|den|error))?"
)
_STATISTIC = (
    r"(t|T|F|z|Z|r|[χX] ?\^?2|(?i:chi-square))(?:[- ]?(?i:val(?:ue)?|stat(?:istic)?|ratio|score))?"
    r" ?_?(\([\d., ]+\)|(?<=_)[\d,]+)?"
)
_BOTH = re.compile(rf"(?<![\w/]){_STATISTIC} ?[/(] ?[pP](?:[- ]?val(?:ue)?)?(?!\w)")
_TWO_VALUES = re.compile(r"([-–]?\d*\.\d+) ?[/(] ?([<>]?) ?(\d?\.\d+)\)?[ *†^]*")
_EFFECT = re.compile(rf"(?:Cohen['’]?s )?(?:{EFFECT_NAME})")
_VALUE = re.compile(r"([<>≤≥]?) ?([-–]?\d*\.?\d+(?:[eE]-\d+)?|n\.?s\.?)[ *†^]*")
_VALUE_AND_DF = re.compile(r"([-–]?\d*\.\d+) ?\((\d+(?:\.\d+)?(?:, ?\d+)?)\)[ *†^]*")
_FARTHEST = 4  # columns from a statistic to its p


def has_p_values(table: Table) -> bool:
    return any(_BOTH.search(" ".join(label)) for label in table.columns) or any(
        _P.fullmatch(label[-1])
        and any(re.match(r"[<>≤≥]? ?(?:0?\.\d|\d\S*[eE]-)", cell.text) for cell in cells)
        for way in table.both_ways
        for label, cells in zip(way.rows, way.cells, strict=True)
    )


def as_sentences(table: Table) -> Iterator[tuple[str, Sequence[Cell]]]:
    """Each with its cells."""
    yield from _in_one_cell(table)
    names = [label[-1] for label in table.columns]
    starts = [n for n, name in enumerate(names) if re.fullmatch(_STATISTIC, name)]
    for n in starts:
        test = re.fullmatch(_STATISTIC, names[n])
        beside = range(n + 1, min(n + 1 + _FARTHEST, len(names)))
        p = next((k for k in beside if _P.fullmatch(names[k])), None)
        if not test or p is None or any(n < k < p and names[k] != "r" for k in starts):
            continue
        if (
            test[1] == "r"
            and any(n - _FARTHEST < k < n for k in starts if names[k] != "r")
            and p > n
        ):
            continue  # the effect size of the test before it
        dfs = [k for k in range(n + 1, p) if _DF.fullmatch(names[k])]
        dfs = dfs or [k for k in range(n) if _DF.fullmatch(names[k])][-1 - (test[1] == "F") :]
        after = range(n + 1, min(p + 3, len(names)))
        effect = next((k for k in after if names[k] != "r" and _EFFECT.fullmatch(names[k])), None)
        for label, row in zip(table.row_names, table.cells, strict=True):
            value, printed = _VALUE.fullmatch(row[n].text), _VALUE.fullmatch(row[p].text)
            degrees = test[2] or ", ".join(row[k].text for k in dfs if row[k].text)
            statistic = value and f"{value[1] or '='} {value[2]}"
            if both := _VALUE_AND_DF.fullmatch(row[n].text):
                statistic, degrees = f"= {both[1]}", degrees or both[2]
            degrees = (degrees or df_in(table.caption)).strip("()") * (test[1] not in "zZ")
            if not (statistic and printed and (degrees or test[1] in "zZ")):
                continue
            text = f"{label}: {test[1]}{f'({degrees})' * bool(degrees)} {statistic}"
            text += f", p {printed[1] or '='} {printed[2]}"
            cells = [row[n], row[p]]
            if effect is not None and _VALUE.fullmatch(row[effect].text):
                text += f", {names[effect]} = {row[effect].text}"
                cells.append(row[effect])
            yield text, cells


def _in_one_cell(table: Table) -> Iterator[tuple[str, Sequence[Cell]]]:
    """Under a heading such as `z/p` or `t(9) (p)`."""
    for n, heading in enumerate(table.columns):
        if not (test := _BOTH.search(" ".join(heading))):
            continue
        degrees = (test[2] or df_in(table.caption)).strip("()") * (test[1] not in "zZ")
        name = f"{test[1]}({degrees})" if degrees else test[1]
        for label, row in zip(table.row_names, table.cells, strict=True):
            if found := _TWO_VALUES.fullmatch(row[n].text):
                yield f"{label}: {name} = {found[1]}, p {found[2] or '='} {found[3]}", [row[n]]
