"""What each column of a text recording holds, by its name and its first rows."""

import itertools
from dataclasses import dataclass, replace
from pathlib import Path

from somabci.common.errors import UserError, suggest
from somabci.common.table_files import key
from somabci.common.user_tables import is_blank
from somabci.common.wording import listed
from somabci.recordings.formats.binary import numbered_channels
from somabci.recordings.formats.text_cells import seconds_in
from somabci.recordings.formats.voltage_units import microvolts_in
from somabci.recordings.reading import Reading
from somabci.recordings.text_head import TextHead
from somabci.recordings.text_names import name_and_unit, role_by_name

_NO_CHANNEL = ("time", "counter", "markers", "text")


@dataclass(frozen=True)
class Column:
    index: int
    header: str
    role: str  # time, counter, markers, text, or a channel's kind
    is_sparse: bool = False  # empty in most rows that hold EEG

    @property
    def is_channel(self) -> bool:
        return self.role not in _NO_CHANNEL

    @property
    def name(self) -> str:
        name, unit = name_and_unit(self.header)
        return name if microvolts_in(unit) or not unit else self.header

    @property
    def microvolts(self) -> float:
        return microvolts_in(name_and_unit(self.header)[1]) or 1.0


def find_columns(
    path: Path, head: TextHead, names: tuple[str, ...], reading: Reading
) -> list[Column]:
    names_all = len(reading.channels or ()) == head.width
    headers = reading.channels if reading.channels and names_all else names
    if headers:
        columns = _named_columns(head, headers)
    else:
        numbered = enumerate(numbered_channels(head.width))
        columns = [Column(index, name, _role_by_values(head, index)) for index, name in numbered]
    if reading.trigger:
        columns = _with_trigger(path, columns, reading.trigger)
    if reading.channels and not names_all:
        columns = _renamed(path, columns, reading.channels)
    if not (eeg := [column.index for column in columns if column.role == "eeg"]):
        raise UserError(
            f"{path}: no column holds EEG among {listed([c.header for c in columns], 12)}. If some "
            f"do, name all {head.width} columns with --reading channels=A,B,…"
        )
    filled = [bool(cell) for cell in head.cells(eeg[0])]
    return [replace(c, is_sparse=_is_sparse(head.cells(c.index), filled)) for c in columns]


def _named_columns(head: TextHead, headers: tuple[str, ...]) -> list[Column]:
    """Beside columns that are named as electrodes, one with another name is not EEG."""
    roles = [role_by_name(header) for header in headers]
    unknown = "misc" if roles.count("eeg") >= 2 else None
    columns = []
    for index, (header, role) in enumerate(zip(headers, roles, strict=True)):
        by_values = _role_by_values(head, index)
        if not header:
            role = "counter" if not index else "text"  # pandas numbers the rows there
        elif by_values == "text" and role != "markers":
            role = "text"
        elif role is None:
            role = by_values if by_values == "time" else unknown or by_values
        earlier = headers[:index].count(header)  # OpenBCI has several that it calls Other
        is_repeated = earlier and role == "misc"
        columns.append(Column(index, f"{header} {earlier + 1}" if is_repeated else header, role))
    return columns


def _role_by_values(head: TextHead, column: int) -> str:
    if not (values := head.numbers(column)):
        cells = head.cells(column)
        return "time" if cells and seconds_in(cells[len(cells) // 2]) is not None else "text"
    steps = [b - a for a, b in itertools.pairwise(values)]
    if steps.count(1) > 0.9 * len(steps):
        return "counter"
    rises = len(steps) > 0 and min(steps) >= 0 and values[-1] > values[0]
    is_first_and_steady = rises and not column and steps.count(0) < len(steps) / 2
    return "time" if is_first_and_steady or sorted(values)[len(values) // 2] > 1e9 else "eeg"


def _is_sparse(cells: list[str], filled: list[bool]) -> bool:
    return 2 * sum(map(is_blank, itertools.compress(cells, filled))) > sum(filled)


def _with_trigger(path: Path, columns: list[Column], trigger: str) -> list[Column]:
    chosen = next((c for c in columns if key(trigger) in (key(c.header), key(c.name))), None)
    if chosen is None:
        hint = suggest(trigger, [column.header for column in columns if column.header])
        raise UserError(f"{path}: has no column '{trigger}' ('reading.trigger'). {hint}")
    return [
        replace(c, role="markers" if c is chosen else "text" if c.role == "markers" else c.role)
        for c in columns
    ]


def _renamed(path: Path, columns: list[Column], names: tuple[str, ...]) -> list[Column]:
    eeg = [column for column in columns if column.role == "eeg"]
    if len(names) != len(eeg):
        raise UserError(
            f"{path}: has {len(columns)} columns, and {len(eeg)} of them seem to be EEG "
            f"({listed([column.name for column in eeg])}), but 'reading.channels' names "
            f"{len(names)}. Name either those, or every column."
        )
    new = {}
    for column, name in zip(eeg, names, strict=True):
        unit = name_and_unit(column.header)[1]
        new[column] = replace(column, header=f"{name} ({unit})" if microvolts_in(unit) else name)
    return [new.get(column, column) for column in columns]
