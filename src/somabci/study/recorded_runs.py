"""A session's runs from the user's own files, with markers named as the cohort says."""

import importlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from somabci.common.storage import sha256
from somabci.recordings.bids.provenance import is_simulated
from somabci.recordings.files.companions import companion_files, labels_path
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import Recording, RunToWrite
from somabci.recordings.settings import Reading
from somabci.study.cohort import Cohort
from somabci.study.sessions import RunFile, Session


def open_run(file: RunFile, cohort: Cohort) -> Recording:
    recording = read_recording(Path(file.path), cohort.reading)
    return importlib.import_module(cohort.marker_reader).name_markers(recording, cohort, file.run)


def name_markers(recording: Recording, cohort: Cohort, run: str) -> Recording:
    return name_events(recording, cohort.markers(run))


def runs_to_write(cohort: Cohort, session: Session) -> Iterator[RunToWrite]:
    for file in session.runs:
        yield RunToWrite(open_run(file, cohort), run_provenance(file, cohort.reading))


def run_provenance(file: RunFile, reading: Reading | None = None) -> dict[str, Any]:
    path = Path(file.path)
    companions = {other.name: sha256(other) for other in companion_files(path)}
    labels_file = reading.variables.labels_file if reading else None
    if labels_file and (labels := labels_path(path, labels_file)).is_file():
        # With its folder, since it often has the recording's own name.
        companions[labels_path(Path(path.name), labels_file).as_posix()] = sha256(labels)
    data = "simulated" if is_simulated(path) else "recorded"
    return {"data": data, "run": file.run, "sha256": sha256(path), "companions": companions}
