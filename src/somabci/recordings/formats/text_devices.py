"""The columns and rates of programs that leave them out of their text files."""

import re
from dataclasses import dataclass

from somabci.common.table_files import key
from somabci.recordings.text_head import TextHead

_STATED_RATE = re.compile(
    r"(?i)(?:sampl(?:e|ing)[ _]?(?:rate|freq(?:uency)?)|\bsfreq|\bsrate|\bfs)"
    r"(?: ?[(\[]Hz[)\]])?[\s\"]*[=:,;\t][\s\"]*(?:eeg_)?(\d+(?:\.\d+)?)(?![.,]?\d| ?kHz)"
    r"|Time:(\d+)Hz"
)
_UNICORN_SENSORS = (
    *(f"{sensor} {axis}" for sensor in ("Accelerometer", "Gyroscope") for axis in "XYZ"),
    *("Battery Level", "Counter", "Validation Indicator"),
)
_UNICORN = (*(f"EEG {number}" for number in range(1, 9)), *_UNICORN_SENSORS)
_UNICORN_NOTE = (
    "its channels have numbers for names. With Unicorn's usual cap, add "
    "--reading channels=Fz,C3,Cz,C4,Pz,PO7,Oz,PO8."
)
_MUSE = ("Sample Index", "TP9", "AF7", "AF8", "TP10", "Right AUX")
# By the number of columns: the board and its EEG channels. A board's rate depends on its radio.
_BRAINFLOW = {15: ("Ganglion", 4), 24: ("Cyton", 8), 25: ("Ganglion", 4), 32: ("Cyton Daisy", 16)}
_UNIX_TIME = 1e9


@dataclass(frozen=True)
class Device:
    names: tuple[str, ...] = ()
    sfreq: float | None = None
    notes: tuple[str, ...] = ()


def find_device(head: TextHead, file_name: str) -> Device:
    """What the file states comes first. Names stay empty where no known layout fits."""
    found = _STATED_RATE.search("".join(head.above))
    stated = float(found[1] or found[2]) if found else None
    keys = list(map(key, head.names))
    has_sensors = not {"validation_indicator", "valid", "cnt", "battery_level"}.isdisjoint(keys)
    is_unicorn = has_sensors or "unicorn" in file_name.lower()
    if is_unicorn and "eeg_8" in keys and "eeg_9" not in keys:
        return Device(head.names, stated or 250.0, (_UNICORN_NOTE,))
    if head.names and not all(name.isdigit() for name in head.names):
        return Device(head.names, stated)
    if head.above and head.above[0].startswith(("%OpenBCI", "%OBCI")):
        return Device(_openbci_names(head), stated)
    if head.width > 2 and _is_unix_time(head, head.width - 2):
        return _brainflow(head.width)
    if head.width in (17, 18) and set(head.numbers(16)) <= {0, 1} and _counts(head, 15):
        return Device((*_UNICORN, "Trigger")[: head.width], 250.0, (_UNICORN_NOTE,))
    return Device((), stated)


def _is_unix_time(head: TextHead, column: int) -> bool:
    return max(head.numbers(column), default=0) > _UNIX_TIME


def _counts(head: TextHead, column: int) -> bool:
    values = head.numbers(column)
    return len(values) > 1 and values == sorted(set(values))


def _board_names(n_eeg: int, n_others: int) -> tuple[str, ...]:
    eeg = (f"EXG Channel {number}" for number in range(n_eeg))
    return ("Sample Index", *eeg, *(f"Aux {number}" for number in range(1, n_others + 1)))


def _openbci_names(head: TextHead) -> tuple[str, ...]:
    """Up to version 4 of the GUI: a counter, the EEG, 3 to 5 other inputs, then the time."""
    last = range(max(head.width - 3, 1), head.width)
    timed = [c for c in last if _is_unix_time(head, c) or ":" in "".join(head.cells(c))]
    n_signals = min(timed, default=head.width) - 1
    stated = re.search(r"Number of channels = (\d{1,3})", "".join(head.above))
    fitting = max((count for count in (4, 8, 16) if count <= n_signals), default=n_signals)
    n_eeg = min(int(stated[1]) if stated else fitting, n_signals)
    rest = ("Timestamp" if c in timed else "Marker" for c in range(n_signals + 1, head.width))
    return (*_board_names(n_eeg, n_signals - n_eeg), *rest)


def _brainflow(width: int) -> Device:
    """Every board ends its rows with the time and a marker."""
    if width in _BRAINFLOW:
        board, n_eeg = _BRAINFLOW[width]
        names = _board_names(n_eeg, width - n_eeg - 3)
    elif width in (len(_MUSE) + 2, len(_UNICORN) + 2):
        board, names = ("Muse", _MUSE) if width == len(_MUSE) + 2 else ("Unicorn", _UNICORN)
    else:
        return Device()
    note = (
        f"has no header, and is read as BrainFlow writes a {board}. If it is not one, name all "
        f"{width} columns with --reading channels=A,B,…"
    )
    return Device((*names, "Timestamp", "Marker"), None, (note,))
