"""Finding the variable that holds something in a MATLAB file, and asking where that fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from somabci.common.errors import UserError, suggest
from somabci.recordings.formats.mat_variables import Variable, is_text

# Where the cohort names no variable, these are tried, whatever their case and underscores.
_USUAL = {
    "sfreq": "fs srate sfreq fsample samplerate samplingrate samplingfreq samplingfrequency",
    "channels": "channels channelnames chnames channames clab label labels",
    "labels": "labels label classlabel classlabels trialinfo y truey",
    "trigger": "trig trigger triggers stimuluscode",
    "onsets": "onsets onset trial pos",
    "events": "stims events",
    "times": "sampletime",
    "artefacts": "artifacts artefacts artifactselection",
}


@dataclass(frozen=True)
class Content:
    path: Path
    variables: dict[str, Variable]

    def named(self, name: str, key: str) -> Variable:
        if name not in self.variables:
            hint = suggest(name, list(self.variables)[:200])
            raise UserError(f"{self.path}: has no variable '{name}' ('reading.{key}'). {hint}")
        return self.variables[name]

    def usual(self, role: str, fits: Callable[[Variable], bool]) -> str | None:
        for wanted in _USUAL[role].split():
            for name, variable in self.variables.items():
                if last_name(name).lower().replace("_", "") == wanted and fits(variable):
                    return name
        return None

    def numbers(self, *shape: int) -> list[str]:
        """The variables that hold numbers in this shape."""
        return [name for name, v in self.variables.items() if v.shape == shape and not is_text(v)]

    def vector(self, name: str, key: str, length: int | None = None) -> NDArray[Any]:
        variable = self.named(name, key)
        size = math.prod(variable.shape)
        if len(variable.shape) > 1 or size != (length or size):
            wanted = f"{length} value(s)" if length else "a vector"
            raise self.error(f"'{name}' should hold {wanted}", f"Correct 'reading.{key}'")
        return np.atleast_1d(variable[()])

    def error(self, cause: str, advice: str) -> UserError:
        sizes = [
            f"{name} ({' × '.join(map(str, variable.shape)) or 1})"
            for name, variable in list(self.variables.items())[:30]
        ]
        return UserError(
            f"{self.path}: {cause}. It holds {', '.join(sizes) or 'nothing'}. {advice}."
        )


def last_name(name: str) -> str:
    return name.rsplit(".", 1)[-1]


def setting(key: str, *choices: str) -> str:
    """A key of `reading`, and how to give it to a command."""
    flags = " or ".join(f"--reading {key}={choice}" for choice in choices[:4] or ["NAME"])
    return f"'reading.{key}' (as in {flags})"


def marker_names(values: NDArray[Any]) -> list[str]:
    return [value if isinstance(value, str) else f"{value:.15g}" for value in values.tolist()]
