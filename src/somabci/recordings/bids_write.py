"""Writing one session's folder of a BIDS data set, and no file that the data set shares.

mne-bids would copy each signal file once more, and take as long as simulating the session does.
The tests give these files to the BIDS validator, and compare them with those of mne-bids.
"""

import shutil
from collections.abc import Iterable
from pathlib import Path

from somabci.recordings import bids_sidecars
from somabci.recordings.brainvision import write_brainvision
from somabci.recordings.reading import Acquisition
from somabci.recordings.recording import RunToWrite


def write_session(folder: Path, setup: Acquisition, runs: Iterable[RunToWrite]) -> None:
    """`folder` is <data set>/sub-<label>/ses-<label>; it appears whole or not at all."""
    stem = f"{folder.parent.name}_{folder.name}"
    scratch = folder.parents[1] / f".partial-{stem}"
    shutil.rmtree(scratch, ignore_errors=True)
    (scratch / "eeg").mkdir(parents=True)
    try:
        headers, electrodes = [], []
        for number, run in enumerate(runs, 1):
            start = scratch / "eeg" / f"{stem}_task-{setup.task}_run-{number:02d}"
            # Only samples and channel names are written, so no header's names or dates are.
            recording = run.recording.pick(run.recording.channels_of(*bids_sidecars.KINDS))
            header = Path(f"{start}_eeg.vhdr")
            write_brainvision(header, recording, run.resolution)
            bids_sidecars.write_run(start, recording, setup, run.provenance)
            headers.append(header.relative_to(scratch))
            electrodes += recording.channels_of("eeg")
        bids_sidecars.write_positions(scratch / "eeg" / stem, list(dict.fromkeys(electrodes)))
        bids_sidecars.write_scans(scratch / stem, headers)
        shutil.rmtree(folder, ignore_errors=True)
        folder.parent.mkdir(exist_ok=True)
        scratch.rename(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
