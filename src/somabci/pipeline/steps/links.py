"""A session of the user's own BIDS data set is not converted. A small file points at it."""

import json
from pathlib import Path
from typing import Any

from somabci.analyses.registry import MODELS
from somabci.common.storage import read_json, write_json
from somabci.pipeline.job import Job
from somabci.recordings.bids.provenance import BIDS_FORMAT
from somabci.recordings.recording import Recording
from somabci.study.conversion import Conversion, run_provenance
from somabci.study.recorded_runs import open_run


def link_session(job: Job, settings: str) -> None:
    conversion = Conversion.parse(json.loads(settings), MODELS)
    reading, runs = conversion.cohort.reading, conversion.session.runs
    link = {
        "format": BIDS_FORMAT,
        "conversion": conversion.model_dump(mode="json"),
        "runs": [{"source": file.path} | run_provenance(file, reading) for file in runs],
    }
    write_json(job.output, link)


def open_link(path: Path) -> tuple[list[Recording], list[dict[str, Any]]]:
    """The runs, and where each came from."""
    link = read_json(path)
    conversion = Conversion.parse(link["conversion"], MODELS)
    return [open_run(file, conversion.cohort) for file in conversion.session.runs], link["runs"]
