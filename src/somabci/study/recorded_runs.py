"""A session's runs from the user's own files, with markers named as the cohort says."""

import importlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from somabci.common.storage import sha256
from somabci.recordings.companions import companion_files
from somabci.recordings.events import name_events
from somabci.recordings.provenance import is_simulated
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import Recording, RunToWrite
from somabci.study.cohort import Cohort
from somabci.study.sessions import RunFile, Session


def open_run(file: RunFile, cohort: Cohort) -> Recording:
    recording = read_recording(Path(file.path), cohort.reading)
    return importlib.import_module(cohort.marker_reader).name_markers(recording, cohort, file.run)


def name_markers(recording: Recording, cohort: Cohort, run: str) -> Recording:
    return name_events(recording, cohort.markers(run))


def runs_to_write(cohort: Cohort, session: Session) -> Iterator[RunToWrite]:
    return (RunToWrite(open_run(file, cohort), run_provenance(file)) for file in session.runs)


def run_provenance(file: RunFile) -> dict[str, Any]:
    path = Path(file.path)
    companions = {other.name: sha256(other) for other in companion_files(path)}
    data = "simulated" if is_simulated(path) else "recorded"
    return {"data": data, "run": file.run, "sha256": sha256(path), "companions": companions}
