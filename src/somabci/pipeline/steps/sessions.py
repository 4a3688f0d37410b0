"""Stored sessions → what an analysis makes of their runs, as JSON."""

import importlib
from pathlib import Path
from typing import Any

from somabci.common.config_model import build_models
from somabci.common.deferred import deferred_imports
from somabci.common.storage import write_json
from somabci.pipeline.job import Job, load
from somabci.recordings.bids.read import read_provenance, read_session
from somabci.recordings.recording import Recording

with deferred_imports():  # the readers of users' files import MNE
    from somabci.pipeline.steps.links import open_link

Origins = list[dict[str, Any]]  # for each run: its file, checksums and kind of data


def analyse_session(job: Job, function: str, stored: str, *arguments: str) -> None:
    """The function is given the runs and the arguments. It returns a result for each output."""
    runs, origins = open_session(Path(stored))
    write_results(job, load(function)(runs, *arguments), origins)


def analyse_pair(job: Job, function: str, first: str, second: str, *arguments: str) -> None:
    (earlier, earlier_origins), (runs, origins) = map(open_session, (Path(first), Path(second)))
    write_results(job, load(function)(earlier, runs, *arguments), earlier_origins + origins)


def open_session(stored: Path) -> tuple[list[Recording], Origins]:
    """`stored` is a folder of ours, or a link to a user's data set."""
    return (read_session(stored), read_provenance(stored)) if stored.is_dir() else open_link(stored)


def write_results(job: Job, results: Any, origins: Origins, **more: Any) -> None:
    each = results if len(job.outputs) > 1 else [results]
    for output, result in zip(job.outputs, each, strict=True):
        write_json(output, result | more | {"inputs": origins, "versions": job.versions})


def warm_up() -> None:
    importlib.import_module("scipy.signal")  # for trials near an end of a run
    build_models()
