"""Stored sessions → what an analysis makes of their runs, as JSON."""

import importlib
from itertools import groupby
from pathlib import Path
from typing import Any

from somabci.common.config_model import build_models
from somabci.common.storage import read_json, write_json
from somabci.recordings.bids.read import read_provenance, read_session
from somabci.recordings.recording import Recording


def analyse_session(module: str, stored: str, output: str, *arguments: str) -> None:
    """`--and MODULE OUTPUT ARGUMENT…` among the arguments adds an analysis of the same runs."""
    runs, inputs = open_session(Path(stored))
    for is_separator, words in groupby((module, output, *arguments), key="--and".__eq__):
        if not is_separator:
            name, path, *own = words
            result = importlib.import_module(name).run(runs, *own)
            write_json(Path(path), result | {"inputs": inputs})


def warm_up() -> None:
    importlib.import_module("scipy.signal")  # for trials near an end of a run
    build_models()


def open_session(stored: Path) -> tuple[list[Recording], list[dict[str, Any]]]:
    """The runs and their origins. `stored` is a folder of ours, or a link to a user's data set."""
    if stored.is_dir():
        return read_session(stored), read_provenance(stored)
    # Imported only here, because they are slow: the general readers import MNE.
    from somabci.analyses.registry import MODELS
    from somabci.study.conversion import Conversion
    from somabci.study.recorded_runs import open_run

    link = read_json(stored)
    conversion = Conversion.parse(link["conversion"], MODELS)
    return [open_run(file, conversion.cohort) for file in conversion.session.runs], link["runs"]


def analyse_session_pair(
    module: str, first: str, second: str, output: str, *arguments: str
) -> None:
    (first_runs, first_inputs), (runs, inputs) = map(open_session, (Path(first), Path(second)))
    result = importlib.import_module(module).run(first_runs, runs, *arguments)
    write_json(Path(output), result | {"inputs": first_inputs + inputs})
