"""What the headers of several formats share: numbers, blocks of samples and channel types."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from somabci.common.errors import UserError
from somabci.recordings.channels.kinds import kind_by_name
from somabci.recordings.limits import MAX_HEADER_BYTES, check_whole, damaged, truncated

Frames = Callable[[int, int], NDArray[Any]]

_NOT_EEG = re.compile(
    r"meg.*|mag|grad|fid|f?nirs.*|hb[or]|gaze.*|eye.*|pupil.*|audio.*|video.*|mocap|position.*"
    r"|orientation.*|quat.*|imu|motion|force|impedances?|.*quality.*|bio"
)


def frames(path: Path, offset: int, frame: DTypeLike) -> Frames:
    """A function from start and stop to those of the file's equal records, read from disk."""
    size = np.dtype(frame).itemsize

    def read(start: int, stop: int) -> NDArray[Any]:
        found = np.fromfile(path, frame, stop - start, offset=offset + start * size)
        if len(found) < stop - start:
            raise truncated(path, "it ends before its last sample")
        return found

    return read


def count_frames(path: Path, offset: int, frame_bytes: int) -> int:
    """For a format whose samples run to the end of the file."""
    count, rest = divmod(path.stat().st_size - offset, frame_bytes)
    if count < 0 or rest:
        raise truncated(path, "it ends in the middle of a sample")
    return count


def check_same_size(
    samples: Path, header: Path, n_channels: int, n_samples: int, width: int = 4
) -> None:
    """A file of samples is as long as the header in another file says, and no longer."""
    size, expected = samples.stat().st_size, width * n_channels * n_samples
    evidence = (
        f"it has {size:,} bytes, but {header.name} describes {expected:,}: "
        f"{n_channels} channels of {n_samples:,} samples"
    )
    if size < expected:
        raise truncated(samples, evidence)
    if size - expected >= width * n_channels:
        raise UserError(f"{samples}: {evidence}. Check that both files are of one recording.")


def text_of(stored: bytes) -> str:
    """Header text, which is UTF-8 from newer programs and Latin-1 from older ones."""
    try:
        return stored.decode("utf-8-sig")
    except UnicodeDecodeError:
        return stored.decode("latin-1")


def header_text(path: Path) -> str:
    if path.stat().st_size > MAX_HEADER_BYTES:
        raise damaged(path, "it is too long for a header")
    return text_of(path.read_bytes()).replace("\r\n", "\n")


def numbered_channels(count: int) -> tuple[str, ...]:
    return tuple(f"Ch{number}" for number in range(1, count + 1))


def bytes_at(path: Path, offset: int, count: int) -> bytes:
    check_whole(path, offset + count)
    with path.open("rb") as stream:
        stream.seek(offset)
        return stream.read(count)


def is_other_signal(word: str) -> bool:
    """Whether a channel's or a stream's type names something that is not EEG."""
    return bool(kind_by_name(word) or _NOT_EEG.fullmatch(word.lower()))


def kinds_of_types(types: Sequence[str]) -> tuple[str, ...]:
    """A word such as `signal` or `data` means EEG, unless other channels are typed EEG."""
    words = [word.strip().lower() for word in types]
    vague = "misc" if "eeg" in words else "eeg"
    return tuple(
        "eeg"
        if word in ("eeg", "")
        else kind_by_name(word) or ("misc" if is_other_signal(word) else vague)
        for word in words
    )
