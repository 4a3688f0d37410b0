"""EEGLAB's .set, with its samples inside or in a .fdt, read by MNE once its sizes are checked."""

from pathlib import Path

import mne
import numpy as np

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.companions import beside
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.formats.mat_variables import is_text, read_variables
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording

_SIZES = ("nbchan", "pnts", "trials")


def read(path: Path, reading: Reading) -> Recording:
    found = read_variables(path, only=("EEG", "data", *_SIZES))
    fields = {name.removeprefix("EEG."): variable for name, variable in found.items()}
    try:
        n_channels, n_samples, n_trials = (int(np.asarray(fields[key][()])) for key in _SIZES)
        data = fields["data"]
    except (KeyError, ValueError, TypeError, OverflowError):
        raise limits.damaged(path, "it lacks one of data, nbchan, pnts and trials") from None
    limits.check_channels(path, n_channels)
    limits.check_bytes(path, 4 * n_channels * n_samples)
    if n_trials > 1:
        raise UserError(
            f"{path}: is cut into {n_trials} epochs. Save the continuous data set, or save "
            "EEG.data, EEG.srate and the trials' labels in a .mat file."
        )
    if is_text(data):
        name = Path(str(data[()][0])).name
        samples = path.parent / name if (path.parent / name).is_file() else beside(path, ".fdt")
        if samples is None:
            raise limits.missing_part(path, f"{path.stem}.fdt")
        limits.check_whole(samples, 4 * n_channels * n_samples)
    return from_mne(path, "EEGLAB", lambda: mne.io.read_raw_eeglab(path))
