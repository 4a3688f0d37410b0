"""Call a module's `run(results, *arguments)` on a study's results folder."""

import importlib
from pathlib import Path

from somabci.analyses.registry import MODELS
from somabci.study.plan import read_plan
from somabci.study.results import Results


def run(module: str, folder: str, *arguments: str) -> None:
    importlib.import_module(module).run(open_results(Path(folder)), *arguments)


def open_results(folder: Path) -> Results:
    return Results(folder, read_plan(folder, MODELS))
