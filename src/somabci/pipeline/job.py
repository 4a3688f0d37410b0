"""What a step is told about its job, and how a rule names a function: `MODULE:FUNCTION`."""

import importlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from somabci.common.versions import Versions


@dataclass(frozen=True)
class Job:
    outputs: tuple[Path, ...]
    versions: Versions  # of the software that the job's code uses

    @property
    def output(self) -> Path:
        return self.outputs[0]


def is_function(word: str) -> bool:
    return bool(re.fullmatch(r"\w+(\.\w+)+:\w+", word))


def module_in(function: str) -> str:
    return f"somabci.{function.partition(':')[0]}"


def load(function: str) -> Callable[..., Any]:
    return getattr(importlib.import_module(module_in(function)), function.partition(":")[2])
