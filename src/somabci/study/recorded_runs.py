"""A session's runs from the user's own files, with markers named as the cohort says."""

from pathlib import Path
from typing import Any

from somabci.analyses.p300.blocks_from_markers import name_stimuli
from somabci.common.storage import sha256
from somabci.recordings.companions import companion_files
from somabci.recordings.events import name_events
from somabci.recordings.provenance import is_simulated
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import Recording
from somabci.study.cohort import Cohort
from somabci.study.sessions import RunFile


def open_run(file: RunFile, cohort: Cohort) -> Recording:
    recording = read_recording(Path(file.path), cohort.reading)
    if cohort.selections:
        return name_stimuli(recording, cohort, file.run)
    return name_events(recording, cohort.markers(file.run))


def run_provenance(file: RunFile) -> dict[str, Any]:
    path = Path(file.path)
    companions = {other.name: sha256(other) for other in companion_files(path)}
    data = "simulated" if is_simulated(path) else "recorded"
    return {"data": data, "run": file.run, "sha256": sha256(path), "companions": companions}
