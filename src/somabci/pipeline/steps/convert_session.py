"""One session, recorded or simulated → its folder in the cohort's BIDS data set."""

import importlib
import json
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.common.config_model import build_models
from somabci.recordings.bids.write import write_session
from somabci.recordings.channels.names import standard_name
from somabci.study.conversion import Conversion


def run(folder: str, job: str) -> None:
    conversion = Conversion.parse(json.loads(job), MODELS)
    cohort, session = conversion.cohort, conversion.session
    converter = importlib.import_module(cohort.source_of(session).converter)
    write_session(Path(folder), cohort, converter.runs_to_write(cohort, session))


def warm_up() -> None:
    importlib.import_module("somabci.study.recorded_runs")
    standard_name("Cz")  # loads the template of positions
    build_models()
