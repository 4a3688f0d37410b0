"""One session, recorded or simulated → its folder in the cohort's BIDS data set."""

import importlib
import json
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.recordings.bids_write import write_session
from somabci.study.conversion import Conversion


def run(folder: str, job: str) -> None:
    conversion = Conversion.parse(json.loads(job), MODELS)
    cohort, session = conversion.cohort, conversion.session
    converter = importlib.import_module(cohort.source_of(session).converter)
    write_session(Path(folder), cohort, converter.runs_to_write(cohort, session))
