"""FIF, read by MNE once its tags are known to be whole: MNE takes a cut file for a short one."""

import struct
from pathlib import Path

import mne

from somabci.recordings import limits
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording

_TAG = struct.Struct(">iiIi")  # kind, type, size, next
_FILE_ID, _BLOCK_START, _BLOCK_END = 100, 104, 105


def read(path: Path, reading: Reading) -> Recording:
    _check_tags(path)
    return from_mne(path, "a raw FIF file", lambda: mne.io.read_raw_fif(path))


def _check_tags(path: Path) -> None:
    end, open_blocks, size = 0, 0, path.stat().st_size
    with path.open("rb") as stream:
        while len(tag := stream.read(_TAG.size)) == _TAG.size:
            kind, _, length, following = _TAG.unpack(tag)
            if not end and kind != _FILE_ID:
                raise limits.damaged(path, "it does not begin with a FIF header")
            open_blocks += (kind == _BLOCK_START) - (kind == _BLOCK_END)
            end = stream.tell() + length
            if following < 0 or end > size:
                break
            stream.seek(max(end, following))
    if not end or end > size or open_blocks > 0:
        raise limits.truncated(path, "it ends in the middle of a block")
