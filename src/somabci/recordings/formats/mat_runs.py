"""MATLAB files that hold several runs: a cell of structs as in BNCI, or a stack of equal runs."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from somabci.recordings.formats.mat_content import Content
from somabci.recordings.formats.mat_markers import has_cues
from somabci.recordings.formats.mat_variables import Variable, as_records, variables_of
from somabci.recordings.reading import Reading


def split_runs(path: Path, tree: dict[str, Any], reading: Reading) -> tuple[list[Content], int]:
    """The variables of each run that has cues, and the number of runs that have none."""
    signal = reading.variables.signal
    for name, records in _cells_of_structs("", tree):
        outer = variables_of("", _without(tree, name.split(".")))
        if signal and (one := re.fullmatch(rf"{re.escape(name)}\.([1-9]\d{{0,5}})\..+", signal)):
            record = records[int(one[1]) - 1 :][:1]
            if signal in (own := variables_of(f"{name}.{one[1]}", record[0] if record else {})):
                return [Content(path, own | outer)], 0
        cells = [variables_of(name, record) for record in records]
        runs = [cell for cell in cells if _is_run(Content(path, cell), outer, reading)]
        if runs:
            return [Content(path, run | outer) for run in runs], len(cells) - len(runs)
    return _unstacked(Content(path, variables_of("", tree)), reading), 0


def _cells_of_structs(name: str, tree: Any) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    if name and len(records := as_records(tree)) > 1:
        yield name, records
    elif isinstance(tree, dict):
        for key, field in tree.items():
            yield from _cells_of_structs(f"{name}.{key}" if name else key, field)


def _without(tree: dict[str, Any], names: list[str]) -> dict[str, Any]:
    first, *rest = names
    others = {key: value for key, value in tree.items() if key != first}
    return others | {first: _without(tree[first], rest)} if rest and first in tree else others


def _size(variable: Variable) -> int:
    return math.prod(variable.shape)


def _is_run(cell: Content, outer: dict[str, Variable], reading: Reading) -> bool:
    """It holds the signal, and more than the one label that a single trial has."""
    matrices = {name: v for name, v in cell.variables.items() if len(v.shape) == 2}
    largest = max(matrices, key=lambda name: _size(matrices[name]), default="")
    if (signal := matrices.get(reading.variables.signal or largest)) is None:
        return False
    if not reading.variables.signal and _size(signal) < max(map(_size, outer.values()), default=0):
        return False
    by_trigger = bool(reading.trigger) and not reading.variables.labels
    return by_trigger or has_cues(cell, max(signal.shape), reading)


def _unstacked(content: Content, reading: Reading) -> list[Content]:
    """A signal of three axes whose trigger has two of them, as in BCI Competition III."""
    variables = content.variables
    name = reading.trigger or content.usual("trigger", lambda v: len(v.shape) == 2)
    if name not in variables or len(shape := variables[name].shape) != 2:
        return [content]
    stacked = {
        key: variable[()].swapaxes(0, variable.shape.index(min(shape)))
        for key, variable in variables.items()
        if variable.shape == shape or (len(variable.shape) == 3 and {*shape} <= {*variable.shape})
    }
    if reading.variables.labels or all(array.ndim == 2 for array in stacked.values()):
        return [content]
    return [
        Content(content.path, variables | {key: array[run] for key, array in stacked.items()})
        for run in range(min(shape))
    ]
