"""Markers from a column of a text recording, which holds codes as a trigger does, or names."""

from collections import Counter
from pathlib import Path

import numpy as np

from somabci.recordings.recording import Marker
from somabci.recordings.text_head import is_number, plain
from somabci.recordings.triggers import NoTriggerError, read_trigger

_EMPTY = ("", "nan", "n/a", "na", "null", "[]")


def column_markers(
    path: Path, name: str, changes: list[tuple[int, str]], n_samples: int, sfreq: float
) -> tuple[tuple[Marker, ...], list[str]]:
    """`changes` has each row at which the cell differs from the one above."""
    starts = np.array([sample for sample, _ in changes])
    cells = [marker_name(cell) for _, cell in changes]
    held: Counter[str] = Counter()
    for cell, length in zip(cells, np.diff(starts, append=n_samples).tolist(), strict=True):
        held[cell] += length
    rest = held.most_common(1)[0][0]
    if all(cell.isdecimal() and len(cell) < 16 for cell in held):
        codes = np.array(cells, float)

        def trace(start: int, stop: int) -> np.ndarray:
            return codes[np.searchsorted(starts, np.arange(start, stop), side="right") - 1]

        return read_trigger(path, name, n_samples, trace, sfreq)
    if len(changes) > max(64, n_samples / 3):
        raise NoTriggerError(
            f"{path}: '{name}' changes all the time, so it holds no markers. Name the right "
            "column with --reading trigger=COLUMN."
        )
    # Where the column rests at an empty cell or at -1, a 0 is a code like any other.
    nothing = {"", rest} if rest.lower() in ("", "-1", "none", "-") else {"", "0"}
    steps = zip(starts.tolist(), ["", *cells], cells, strict=False)
    return tuple(Marker(at, new) for at, old, new in steps if new != old and new not in nothing), []


def marker_name(cell: str) -> str:
    """`1.0` and `[1]` are the code 1."""
    if cell.lower() in _EMPTY:
        return ""
    bare = cell[1:-1].strip("'\"") if cell.startswith("[") and cell.endswith("]") else cell
    return f"{float(plain(bare).replace(',', '.')) + 0:.15g}" if is_number(bare) else bare
