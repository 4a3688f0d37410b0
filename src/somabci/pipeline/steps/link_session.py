"""A session of the user's own BIDS data set → a small file that points at it."""

import json
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.common.storage import write_json
from somabci.recordings.bids.provenance import BIDS_FORMAT
from somabci.study.conversion import Conversion
from somabci.study.recorded_runs import run_provenance


def run(output: str, job: str) -> None:
    conversion = Conversion.parse(json.loads(job), MODELS)
    reading, runs = conversion.cohort.reading, conversion.session.runs
    link = {
        "format": BIDS_FORMAT,
        "conversion": conversion.model_dump(mode="json"),
        "runs": [{"source": file.path} | run_provenance(file, reading) for file in runs],
    }
    write_json(Path(output), link)
