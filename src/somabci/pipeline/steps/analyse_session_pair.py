"""Two stored sessions → the result of a module's `run(first, second, *arguments)`, as JSON."""

import importlib
from pathlib import Path

from somabci.common.storage import write_json
from somabci.pipeline.steps.analyse_session import open_session


def run(module: str, first: str, second: str, output: str, *arguments: str) -> None:
    (first_runs, first_inputs), (runs, inputs) = map(open_session, (Path(first), Path(second)))
    result = importlib.import_module(module).run(first_runs, runs, *arguments)
    write_json(Path(output), result | {"inputs": first_inputs + inputs})
