"""A session's recordings → BIDS."""

from collections.abc import Iterator
from pathlib import Path

from somabci.files import sha256
from somabci.planning.jobs import Conversion
from somabci.recordings.bids_write import RunToWrite, write_session
from somabci.recordings.events import name_events
from somabci.recordings.readers import read_recording


def run(folder: str, job: str) -> None:
    conversion = Conversion.model_validate_json(job)
    write_session(Path(folder), conversion.cohort, _runs(conversion))


def _runs(conversion: Conversion) -> Iterator[RunToWrite]:
    for file in conversion.session.runs:
        path = Path(file.path)
        recording = name_events(read_recording(path), conversion.cohort.markers(file.run))
        yield RunToWrite(recording, {"data": "recorded", "run": file.run, "sha256": sha256(path)})
