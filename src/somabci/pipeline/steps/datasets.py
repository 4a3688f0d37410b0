"""A cohort's sessions, recorded or simulated → its BIDS data set."""

import importlib
import json
from dataclasses import replace
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.common.config_model import build_models
from somabci.common.storage import read_stored
from somabci.pipeline.job import Job
from somabci.recordings.bids.write import write_session
from somabci.recordings.channels.names import standard_name
from somabci.study.bids_dataset import prune_dataset, write_dataset
from somabci.study.conversion import Conversion
from somabci.study.sessions import Session


def convert_session(job: Job, settings: str) -> None:
    conversion = Conversion.parse(json.loads(settings), MODELS)
    cohort, session = conversion.cohort, conversion.session
    runs = (
        replace(run, provenance=run.provenance | {"versions": job.versions})
        for run in cohort.source_of(session).converter(cohort, session)
    )
    write_session(job.output, cohort, runs)


def describe_dataset(job: Job, found: str) -> None:
    """The files that the sessions share. `found` is a file with the cohort and its sessions."""
    stored, root = read_stored(Path(found)), job.output.parent
    sessions = map(Session.model_validate, stored["sessions"])
    present = [session for session in sessions if session.bids_folder.is_dir()]
    prune_dataset(root, present)
    write_dataset(root, MODELS.cohort(stored["cohort"], found), stored["data"], present)


def warm_up() -> None:
    importlib.import_module("somabci.study.recorded_runs")
    standard_name("Cz")  # loads the template of positions
    build_models()
