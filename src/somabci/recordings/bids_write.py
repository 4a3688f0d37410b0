"""Writing one session's folder of a BIDS data set.

mne-bids writes into a private scratch root and only the session's folder is moved over, so
parallel jobs never touch the files that the data set shares.
"""

import shutil
from collections.abc import Iterable
from pathlib import Path

import mne
import mne_bids

from somabci.common.storage import read_json, write_json
from somabci.recordings.brainvision import write_brainvision
from somabci.recordings.channels import montage
from somabci.recordings.provenance import BIDS_FORMAT, PROVENANCE
from somabci.recordings.reading import Acquisition
from somabci.recordings.recording import Recording, RunToWrite

_KEPT_KINDS = ("eeg", "eog", "emg", "ecg")


def write_session(folder: Path, setup: Acquisition, runs: Iterable[RunToWrite]) -> None:
    """`folder` is <data set>/sub-<label>/ses-<label>; it appears whole or not at all."""
    subject, session = folder.parent.name, folder.name
    scratch = folder.parents[1] / f".partial-{subject}_{session}"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir(parents=True)
    try:
        placed: list[str] = []
        for number, run in enumerate(runs, 1):
            target = mne_bids.BIDSPath(
                root=scratch / "bids",
                subject=subject.removeprefix("sub-"),
                session=session.removeprefix("ses-"),
                task=setup.task,
                run=f"{number:02d}",
                datatype="eeg",
            )
            # The runs share one file of positions, which is slow to write.
            has_new_cap = run.recording.channels_of("eeg") != placed
            _write_run(target, scratch / "run.vhdr", setup, run, has_new_cap)
            placed = run.recording.channels_of("eeg")
        shutil.rmtree(folder, ignore_errors=True)
        folder.parent.mkdir(exist_ok=True)
        (scratch / "bids" / subject / session).rename(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _write_run(
    target: mne_bids.BIDSPath, header: Path, setup: Acquisition, run: RunToWrite, has_new_cap: bool
) -> None:
    recording = run.recording.pick(run.recording.channels_of(*_KEPT_KINDS))
    # Only samples and channel names pass through this file, so no header's names or dates do.
    write_brainvision(header, recording, run.resolution)
    with mne.use_log_level("error"):
        raw = _as_raw(header, recording, setup)
        if has_new_cap and (sites := montage(recording.channels_of("eeg"))).ch_names:
            raw.set_montage(sites, on_missing="ignore")
        written = mne_bids.write_raw_bids(
            raw,
            target,
            event_id={
                name: code
                for code, name in enumerate(sorted({m.name for m in recording.markers}), 1)
            },
            extra_columns_descriptions={
                key: key.replace("_", " ").capitalize() for key in recording.markers[0].details
            }
            or None,
            overwrite=True,
            readme=False,
        )
    sidecar = written.fpath.with_suffix(".json")
    provenance = {"format": BIDS_FORMAT, "source": recording.name, "warnings": recording.warnings}
    stated = {
        "Manufacturer": setup.device or "n/a",
        "EEGReference": setup.reference or "n/a",
        "EEGGround": setup.ground or "n/a",
        "RecordingType": "discontinuous" if len(recording.pieces()) > 1 else "continuous",
        PROVENANCE: provenance | run.provenance,
    }
    write_json(sidecar, read_json(sidecar) | stated)


def _as_raw(header: Path, recording: Recording, setup: Acquisition) -> mne.io.BaseRaw:
    raw = mne.io.read_raw_brainvision(header, eog=(), misc=())
    raw.set_channel_types(dict(zip(raw.ch_names, recording.kinds, strict=True)))
    raw.info["line_freq"] = setup.mains
    markers = recording.markers
    return raw.set_annotations(
        mne.Annotations(
            onset=[marker.sample / raw.info["sfreq"] for marker in markers],
            duration=[marker.duration for marker in markers],
            description=[marker.name for marker in markers],
            extras=[dict(marker.details) for marker in markers],
        )
    )
