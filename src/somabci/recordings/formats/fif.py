"""FIF, read by MNE once its parts are known to be whole: MNE takes a cut file for a short one."""

from pathlib import Path
from typing import Any

import mne

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.fif_parts import later_parts, outline
from somabci.recordings.formats.fif_epochs import read_epochs
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording

_WHAT = "a raw FIF file"
_NOT_RAW = "No raw data"  # in MNE's error


def read(path: Path, reading: Reading) -> Recording:
    parts = [path, *later_parts(path)]
    for part in parts:
        if not outline(part).is_fif:
            raise limits.damaged(part, "it does not begin with a FIF header")
        if not outline(part).is_whole:
            raise limits.truncated(part, "it ends in the middle of a block")
    if link := outline(parts[-1]).next:
        raise UserError(
            f"{path}: is split into parts, and the next one, saved as {link.name or 'a number'}, "
            "is missing or belongs to another file. Put all its parts in the same folder."
        )
    if link := outline(path).previous:
        raise UserError(
            f"{path}: is a later part of a recording, and the part before it, saved as "
            f"{link.name or 'a number'}, is missing. Put all parts in one folder; give the first."
        )
    try:
        return from_mne(path, _WHAT, lambda: _open(parts))
    except UserError as error:
        if _NOT_RAW not in str(error.__cause__):
            raise
    return read_epochs(parts, reading)


def _open(parts: list[Path]) -> mne.io.BaseRaw:
    opened: list[Any] = []

    class Parts(mne.io.Raw):
        """MNE would follow the names in the files, also into another recording."""

        def _read_raw_file(self, *args: Any, **kwargs: Any) -> tuple[Any, Path | None, float]:
            raw, _, buffer_seconds = super()._read_raw_file(*args, **kwargs)
            if opened and raw.first_samp != opened[-1].last_samp + 1:
                raise UserError(
                    f"{parts[len(opened)]}: does not continue {parts[len(opened) - 1].name}. "
                    "Put the parts of one recording in the same folder."
                )
            opened.append(raw)
            return raw, parts[len(opened)] if len(opened) < len(parts) else None, buffer_seconds

    return Parts(parts[0])
