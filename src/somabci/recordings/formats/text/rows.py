"""One pass over a text recording, a block of lines at a time. Its samples go to a scratch file."""

import itertools
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.table_files import key
from somabci.common.wording import clipped
from somabci.recordings import limits
from somabci.recordings.files.text import COMMENT_SIGNS, LONGEST_LINE, TextHead, split_lines
from somabci.recordings.formats.text.columns import Column, NoNumberError, decimal_mark, numbers_in

MAX_ROWS = 10_000_000
MAX_TEXT_BYTES = 2**30
MAX_VALUES = 100_000_000
_BLOCK_CELLS = 100_000
_IN_MEMORY = 2**23  # bytes of samples; more go to disk

Line = tuple[int, list[str]]  # its number and its cells


class TextRows:
    """The samples of the channels, and all that the other columns say."""

    def __init__(self, path: Path, head: TextHead, columns: Sequence[Column]) -> None:
        self.n_samples = 0
        self.joins: list[int] = []  # where the header stands again
        self.notes: list[str] = []
        self.changes: dict[Column, list[tuple[int, str]]] = {
            column: [] for column in columns if column.role == "markers"
        }
        # OpenViBE lists a row's events, and their times in the next column: row, codes, times.
        self.dated: list[tuple[int, str, str]] = []
        self._dates = [c.index for c in columns if c.role == "dates"]
        self._path, self._head = path, head
        usual = decimal_mark(head, range(head.width)) or "."
        # A spreadsheet may keep the times as text, with the mark that they came with.
        self._marks = {
            c: (decimal_mark(head, [c.index]) if c.role == "time" else None) or usual
            for c in columns
        }
        self._channels = [column for column in columns if column.is_channel]
        self._clocks: dict[Column, list[Floats]] = {
            column: [] for column in columns if column.role in ("time", "counter")
        }
        self._eeg = [column.index for column in columns if column.role == "eeg"]
        self._sparse = [column.index for column in columns if column.is_sparse]
        self._needed = 1 + max((c.index for c in columns if not c.is_sparse), default=0)
        self._samples = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._samples.close)
        self._check_size(path.stat().st_size > MAX_TEXT_BYTES)
        lines = self._lines()
        while block := list(itertools.islice(lines, _BLOCK_CELLS // head.width)):
            self._add(block)

    def read(self, start: int, stop: int) -> Floats:
        width = len(self._channels)
        self._samples.seek(8 * width * start)
        stored = np.frombuffer(self._samples.read(8 * width * (stop - start)))
        return stored.reshape(-1, width).T * [[column.microvolts] for column in self._channels]

    def clocks(self, role: str) -> dict[Column, Floats]:
        found = {c: np.concatenate(parts) for c, parts in self._clocks.items() if c.role == role}
        by_name = {key(column.header): column for column in found}
        for name, column in by_name.items():
            # Emotiv divides one time between two columns: whole seconds, and the rest.
            rest = by_name.get(f"{name[:-2]}_ms") if name.endswith("_s") else None
            if rest and (found[rest] < 1000).all() and (found[column] == found[column] // 1).all():
                found[column] += found.pop(rest) / 1000
        return found

    def _check_size(self, is_over: bool) -> None:
        if is_over:
            raise UserError(
                f"{self._path}: too large. A text recording may have 1 GiB, {MAX_ROWS:,} rows and "
                f"{MAX_VALUES:,} cells. Split it into runs, or export it as EDF or BrainVision."
            )

    def _lines(self) -> Iterator[Line]:
        """Those that hold a sample, filled up to the header's width."""
        head, width, count = self._head, self._head.width, 0
        above = {line.strip() for line in head.above if not line.startswith(COMMENT_SIGNS)}
        waiting: dict[int, str] = {}  # markers that stand in a row of their own
        with self._path.open(encoding=head.encoding, errors="replace") as text:
            lines = enumerate(iter(lambda: text.readline(LONGEST_LINE), ""), 1)
            for number, line in itertools.islice(lines, len(head.above), None):
                self._check_size(number > MAX_ROWS or number * width > MAX_VALUES)
                if not (content := line.strip(" \t\n,;\0\x1a")) or line.startswith(COMMENT_SIGNS):
                    if not self._is_lost_sample(line):
                        continue
                elif line.strip().lstrip("\ufeff") in above:
                    self.joins.append(count)
                    continue
                cells = next(split_lines([line], head.delimiter))
                if len(cells) != width or len(content) >= LONGEST_LINE - 1:
                    if len(cells) < self._needed and not text.read(LONGEST_LINE).strip("\0\x1a \n"):
                        self.notes.append("its last row is cut off, and is left out.")
                        return
                    cells = self._fitted(number, cells, len(line))
                if not cells[self._eeg[0]] and self._is_of_another_stream(cells):
                    waiting |= {c.index: cells[c.index] for c in self.changes if cells[c.index]}
                    continue
                while waiting:
                    index, marker = waiting.popitem()
                    cells[index] = cells[index] or marker
                count += 1
                yield number, cells

    def _is_lost_sample(self, line: str) -> bool:
        """Without a clock, a row of empty cells is all that keeps a lost sample's place."""
        is_row = line.count(self._head.delimiter) == self._head.width - 1
        return is_row and not self._clocks and not line.startswith(COMMENT_SIGNS)

    def _is_of_another_stream(self, cells: list[str]) -> bool:
        return not any(cells[i] for i in self._eeg) and any(cells[i] for i in self._sparse)

    def _fitted(self, number: int, cells: list[str], length: int) -> list[str]:
        width = self._head.width
        if length >= LONGEST_LINE:
            raise limits.damaged(self._path, f"line {number} has over {LONGEST_LINE:,} characters")
        if len(cells) < self._needed or "".join(cells[width:]).strip():
            commas = self._head.delimiter == "," and len(cells) > width
            raise UserError(
                f"{self._path}, line {number}: has {len(cells)} cells where {width} are expected. "
                + "If its numbers have decimal commas, export it with points. Otherwise: " * commas
                + "Correct the line, or export the file again."
            )
        return cells[:width] + [""] * (width - len(cells))

    def _add(self, block: list[Line]) -> None:
        cells = list(zip(*(row for _, row in block), strict=True))

        def numbers(column: Column) -> Floats:
            mark = self._marks[column]
            try:
                return numbers_in(cells[column.index], mark, column.role == "time")
            except NoNumberError as error:
                raise UserError(
                    f"{self._path}, line {block[error.index][0]}: "
                    f"'{clipped(cells[column.index][error.index].strip())}' under "
                    f"'{column.header}' is not a number like 1234{mark}5. Correct it."
                ) from None

        self._samples.write(np.column_stack([numbers(c) for c in self._channels]).tobytes())
        for column, parts in self._clocks.items():
            parts.append(numbers(column))
        for column, changes in self.changes.items():
            for sample, cell in enumerate(map(str.strip, cells[column.index]), self.n_samples):
                if not changes or cell != changes[-1][1]:
                    changes.append((sample, cell))
            limits.check_markers(self._path, len(changes) // 2)
        for index in self._dates:
            pairs = enumerate(zip(cells[index - 1], cells[index], strict=True), self.n_samples)
            self.dated += [(row, codes, dates) for row, (codes, dates) in pairs if codes.strip()]
            limits.check_markers(self._path, len(self.dated))
        self.n_samples += len(block)
