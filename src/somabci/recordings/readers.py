"""Opening a user's file as a Recording."""

from dataclasses import replace
from pathlib import Path

import mne

from somabci.config.reading import Reading
from somabci.errors import UserError
from somabci.recordings.channels import standard_names
from somabci.recordings.formats import bci2000, matlab
from somabci.recordings.recording import Marker, Recording


def read_recording(path: Path, reading: Reading | None = None) -> Recording:
    reading = reading or Reading()
    if own := {".dat": bci2000, ".mat": matlab}.get(path.suffix.lower()):
        found = own.read(path, reading)
        return replace(found, channels=standard_names(reading.channels or found.channels))
    try:
        raw = mne.io.read_raw(path, verbose="error")
    except Exception as error:  # MNE's readers raise many types for a bad file
        raise UserError(
            f"{path}: cannot be read as EEG ({error}). Check the path, or export the file again."
        ) from error
    notes = raw.annotations
    samples = raw.time_as_index(notes.onset - raw.first_time, use_rounding=True)
    markers = zip(samples.tolist(), notes.description.tolist(), notes.duration, strict=True)
    return Recording(
        name=str(path),
        sfreq=float(raw.info["sfreq"]),
        channels=standard_names(raw.ch_names),
        kinds=tuple(raw.get_channel_types()),
        n_samples=int(raw.n_times),
        read=lambda start, stop: raw.get_data(start=start, stop=stop) * 1e6,
        markers=tuple(Marker(*marker) for marker in markers),
    )
