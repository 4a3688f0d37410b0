"""A cohort's sessions → its BIDS data set, or links to the user's own."""

import importlib
import json
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.common.config_model import build_models
from somabci.common.storage import write_json
from somabci.pipeline.pruning import prune_dataset
from somabci.recordings.bids.provenance import BIDS_FORMAT
from somabci.recordings.bids.write import write_session
from somabci.recordings.channels.names import standard_name
from somabci.study.bids_dataset import write_dataset
from somabci.study.conversion import Conversion
from somabci.study.main_config import Settings
from somabci.study.planner import Planner
from somabci.study.recorded_runs import run_provenance


def convert_session(folder: str, job: str) -> None:
    conversion = Conversion.parse(json.loads(job), MODELS)
    cohort, session = conversion.cohort, conversion.session
    converter = importlib.import_module(cohort.source_of(session).converter)
    write_session(Path(folder), cohort, converter.runs_to_write(cohort, session))


def warm_up() -> None:
    importlib.import_module("somabci.study.recorded_runs")
    standard_name("Cz")  # loads the template of positions
    build_models()


def link_session(output: str, job: str) -> None:
    conversion = Conversion.parse(json.loads(job), MODELS)
    reading, runs = conversion.cohort.reading, conversion.session.runs
    link = {
        "format": BIDS_FORMAT,
        "conversion": conversion.model_dump(mode="json"),
        "runs": [{"source": file.path} | run_provenance(file, reading) for file in runs],
    }
    write_json(Path(output), link)


def describe_dataset(cohort: str, settings: str) -> None:
    found = Planner(Path(), Settings.model_validate_json(settings), MODELS).cohort(cohort)
    root = Path("data", "bids", cohort)
    present = [session for session in found.sessions if session.bids_folder.is_dir()]
    prune_dataset(root, present)
    write_dataset(root, found.cohort, found.data, present)
