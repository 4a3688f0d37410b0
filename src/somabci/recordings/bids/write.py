"""Writing one session's folder of a BIDS data set, and no file that the data set shares.

mne-bids would copy each signal file once more, and take as long as simulating the session does.
The tests give these files to the BIDS validator, and compare them with those of mne-bids.
"""

import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from somabci.common.storage import write_json, write_text
from somabci.common.tsv import MISSING
from somabci.recordings.bids.provenance import BIDS_FORMAT, PROVENANCE
from somabci.recordings.bids.signals import as_text, write_brainvision
from somabci.recordings.channels.names import positions, template
from somabci.recordings.recording import Recording, RunToWrite
from somabci.recordings.settings import Acquisition

KINDS = {
    "eeg": "ElectroEncephaloGram",
    "eog": "ElectroOculoGram",
    "emg": "ElectroMyoGram",
    "ecg": "ElectroCardioGram",
}
_EVENT_COLUMNS = {
    "onset": {"Description": "Time from the run's first sample", "Units": "s"},
    "duration": {"Description": "Length of the event", "Units": "s"},
    "trial_type": {"Description": "The event's name, as the cohort gives it"},
    "value": {"Description": "The place of that name in the run's sorted names, from 1"},
    "sample": {"Description": "The event's sample, counted from 0"},
}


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
            recording = run.recording.pick(run.recording.channels_of(*KINDS))
            header = Path(f"{start}_eeg.vhdr")
            write_brainvision(header, recording, run.resolution)
            write_run(start, recording, setup, run.provenance)
            headers.append(header.relative_to(scratch))
            electrodes += recording.channels_of("eeg")
        write_positions(scratch / "eeg" / stem, list(dict.fromkeys(electrodes)))
        write_scans(scratch / stem, headers)
        shutil.rmtree(folder, ignore_errors=True)
        folder.parent.mkdir(exist_ok=True)
        scratch.rename(folder)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def write_run(
    start: Path, recording: Recording, setup: Acquisition, provenance: Mapping[str, Any]
) -> None:
    _write_channels(start, recording)
    _write_events(start, recording)
    sites = {name.lower() for name in template().ch_names}
    are_sites = all(name.lower() in sites for name in recording.channels_of("eeg"))
    origin = {"format": BIDS_FORMAT, "source": recording.name, "warnings": recording.warnings}
    sidecar = {
        "TaskName": setup.task,
        "Manufacturer": setup.device or MISSING,
        "PowerLineFrequency": setup.mains or MISSING,
        "SamplingFrequency": float(recording.sfreq),
        "SoftwareFilters": MISSING,
        "RecordingDuration": (recording.n_samples - 1) / recording.sfreq,
        "RecordingType": "discontinuous" if len(recording.pieces()) > 1 else "continuous",
        "EEGReference": setup.reference or MISSING,
        "EEGGround": setup.ground or MISSING,
        "EEGPlacementScheme": "based on the extended 10/20 system" if are_sites else MISSING,
        **{f"{kind.upper()}ChannelCount": recording.kinds.count(kind) for kind in KINDS},
        "MiscChannelCount": 0,
        "TriggerChannelCount": 0,
        PROVENANCE: {**origin, **provenance},
    }
    write_json(Path(f"{start}_eeg.json"), sidecar)


def _write_channels(start: Path, recording: Recording) -> None:
    rate = float(recording.sfreq)
    header = ["name", "type", "units", "low_cutoff", "high_cutoff", "description"]
    header += ["sampling_frequency", "status", "status_description"]
    rows = [
        (as_text(name), kind.upper(), "µV", 0.0, rate / 2, KINDS[kind], rate, "good", MISSING)
        for name, kind in zip(recording.channels, recording.kinds, strict=True)
    ]
    _write_table(f"{start}_channels.tsv", header, rows)


def _write_events(start: Path, recording: Recording) -> None:
    markers = sorted(recording.markers, key=lambda marker: (marker.sample, marker.duration))
    codes = {name: code for code, name in enumerate(sorted({m.name for m in markers}), 1)}
    details = list(dict.fromkeys(key for marker in markers for key in marker.details))
    rows = [
        (
            marker.sample / recording.sfreq,
            float(min(marker.duration, (recording.n_samples - marker.sample) / recording.sfreq)),
            marker.name,
            codes[marker.name],
            marker.sample,
            *(marker.details.get(key, MISSING) for key in details),
        )
        for marker in markers
    ]
    _write_table(f"{start}_events.tsv", [*_EVENT_COLUMNS, *details], rows)
    described = {key: {"Description": key.replace("_", " ").capitalize()} for key in details}
    write_json(Path(f"{start}_events.json"), _EVENT_COLUMNS | described)


def write_positions(start: Path, electrodes: Sequence[str]) -> None:
    """Those of the 10-05 template; nothing if no electrode has a name from it."""
    if not (known := positions(electrodes)):
        return
    start = Path(f"{start}_space-CapTrak")
    rows = [(as_text(name), *known.get(name, [MISSING] * 3), MISSING) for name in electrodes]
    _write_table(f"{start}_electrodes.tsv", ["name", "x", "y", "z", "impedance"], rows)
    write_json(Path(f"{start}_electrodes.json"), {"SpatialReference": MISSING})
    head = template().get_positions()
    landmarks = {"NAS": head["nasion"], "LPA": head["lpa"], "RPA": head["rpa"]}
    system = {
        "EEGCoordinateSystem": "CapTrak",
        "EEGCoordinateUnits": "m",
        "EEGCoordinateSystemDescription": "Positions from a template of the 10-05 system, not "
        "measured. From between the ears, x points right, y to the nose and z up.",
        "AnatomicalLandmarkCoordinates": {name: at.tolist() for name, at in landmarks.items()},
        "AnatomicalLandmarkCoordinateSystem": "CapTrak",
        "AnatomicalLandmarkCoordinateUnits": "m",
    }
    write_json(Path(f"{start}_coordsystem.json"), system)


def write_scans(start: Path, files: Iterable[Path]) -> None:
    rows = [(path.as_posix(), MISSING) for path in files]
    _write_table(f"{start}_scans.tsv", ["filename", "acq_time"], rows)


def _write_table(path: str, header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    write_text(Path(path), "".join("\t".join(map(str, row)) + "\n" for row in (header, *rows)))
