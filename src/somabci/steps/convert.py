"""A session's recordings → BIDS."""

from pathlib import Path

from somabci.recordings.bids_write import RunToWrite, write_session
from somabci.study.conversion import Conversion
from somabci.study.recorded_runs import open_run, run_provenance


def run(folder: str, job: str) -> None:
    conversion = Conversion.model_validate_json(job)
    runs = (
        RunToWrite(open_run(file, conversion.cohort), run_provenance(file))
        for file in conversion.session.runs
    )
    write_session(Path(folder), conversion.cohort, runs)
