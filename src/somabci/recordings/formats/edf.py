"""EDF and BDF. MNE reads them once their sizes are checked: it takes a cut file for a short one."""

import re
from pathlib import Path
from typing import NamedTuple

import mne

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.formats.binary import bytes_at, count_frames
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording


class _Layout(NamedTuple):
    width: int  # bytes a value
    n_records: int  # -1 where the recording was not closed
    seconds: float  # a record
    lengths: list[int]  # values a record, by signal
    annotations: list[int]  # the signals that hold text
    may_pause: bool

    def place(self, record: int, signal: int = 0) -> int:
        values = record * sum(self.lengths) + sum(self.lengths[:signal])
        return 256 * (len(self.lengths) + 1) + self.width * values


def read(path: Path, reading: Reading) -> Recording:
    layout = _layout(path)
    if layout.n_records > 0:
        limits.check_whole(path, layout.place(layout.n_records))
    n_records = (path.stat().st_size - layout.place(0)) // (layout.place(1) - layout.place(0))
    if layout.n_records <= 0:
        count_frames(path, layout.place(0), layout.place(1) - layout.place(0))
    rates = {n for signal, n in enumerate(layout.lengths) if signal not in layout.annotations}
    limits.check_channels(path, len(layout.lengths) - len(layout.annotations))
    # Every signal is read at the fastest one's rate.
    limits.check_bytes(path, n_records * max(rates) * len(layout.lengths) * layout.width)
    if layout.may_pause and layout.annotations and n_records:
        _refuse_pauses(path, layout, n_records, max(rates))
    if (layout.width == 3) != (path.suffix.lower() == ".bdf"):
        true = "bdf" if layout.width == 3 else "edf"
        raise UserError(f"{path}: its content is {true.upper()}. Rename it to end in .{true}.")
    open_raw = mne.io.read_raw_bdf if layout.width == 3 else mne.io.read_raw_edf
    # MNE rounds the codes of a channel that it takes for a trigger down, so 0.9999 would be lost.
    stim = "auto" if layout.width == 3 or len(rates) > 1 else None

    def opened() -> mne.io.BaseRaw:
        try:
            return open_raw(path, stim_channel=stim)
        except Exception:  # older programs write annotations in Latin-1, and MNE has no type for it
            return open_raw(path, stim_channel=stim, encoding="latin1")

    recording = from_mne(path, "EDF or BDF", opened)
    if n_records != layout.n_records:
        return recording.warn("its header was not closed, so its length is taken from its size.")
    return recording


def _layout(path: Path) -> _Layout:
    head = bytes_at(path, 0, 256)
    try:
        n_signals = int(head[252:].strip(b"\0"))
        limits.check_channels(path, n_signals - (n_signals == limits.MAX_CHANNELS + 1))
        signals = bytes_at(path, 256, 256 * n_signals)
        fields = (signals[216 * n_signals + 8 * signal :][:8] for signal in range(n_signals))
        layout = _Layout(
            width=3 if head[0] == 255 else 2,
            n_records=int(head[236:244].strip(b"\0")),
            seconds=float(head[244:252].strip(b"\0")),
            lengths=[int(field.strip(b"\0")) for field in fields],
            annotations=[n for n in range(n_signals) if b"DF Annot" in signals[16 * n :][:16]],
            may_pause=head[195:197] == b"+D",
        )
    except ValueError:
        raise limits.damaged(path, "it does not begin with an EDF or BDF header") from None
    if min(layout.lengths) < 1 or not 0 < layout.seconds < 1e8:
        raise limits.damaged(path, "its header gives records of no length")
    return layout


def _refuse_pauses(path: Path, layout: _Layout, n_records: int, length: int) -> None:
    """MNE closes the gaps of EDF+D but leaves the markers where they were."""
    times = []
    for record in (0, n_records - 1):
        signal = layout.annotations[0]
        size = min(layout.width * layout.lengths[signal], 32)
        stamp = re.match(rb"[+-]\d+(\.\d+)?", bytes_at(path, layout.place(record, signal), size))
        if not stamp:
            raise limits.damaged(path, "a record lacks its time")
        times.append(float(stamp[0]))
    if abs(times[1] - times[0] - (n_records - 1) * layout.seconds) > layout.seconds / length:
        raise UserError(
            f"{path}: was paused while recording (EDF+D), which would misplace its markers. "
            "Export each continuous stretch as a run."
        )
