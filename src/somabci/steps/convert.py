"""A session's recordings → BIDS."""

from collections.abc import Iterator
from pathlib import Path

from somabci.files import sha256
from somabci.planning.jobs import Conversion
from somabci.recordings.bids_write import RunToWrite, write_session
from somabci.recordings.events import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.stimuli import name_stimuli


def run(folder: str, job: str) -> None:
    conversion = Conversion.model_validate_json(job)
    write_session(Path(folder), conversion.cohort, _runs(conversion))


def _runs(conversion: Conversion) -> Iterator[RunToWrite]:
    for file in conversion.session.runs:
        path = Path(file.path)
        cohort, recording = conversion.cohort, read_recording(path, conversion.cohort.reading)
        if cohort.selections:
            recording = name_stimuli(recording, cohort, file.run)
        else:
            recording = name_events(recording, cohort.markers(file.run))
        yield RunToWrite(recording, {"data": "recorded", "run": file.run, "sha256": sha256(path)})
