"""The class of each trial of a MATLAB file, from the file itself or from another."""

import math
from collections.abc import Collection

import numpy as np

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.companions import labels_path
from somabci.recordings.formats.mat_content import Content, marker_names, setting
from somabci.recordings.formats.mat_variables import Variable, is_text, read_tree, variables_of
from somabci.recordings.reading import Variables

UNKNOWN = "nan"  # competitions hide the test trials' classes so
ELSEWHERE = "name that under " + setting("variables.labels_file", "labels.mat")


def usual_labels(content: Content, counts: Collection[int]) -> str | None:
    """`counts` are the possible numbers of trials."""

    def one_a_trial(variable: Variable) -> bool:
        if len(variable.shape) != 1 or variable.shape[0] not in counts:
            return False
        limits.check_markers(content.path, variable.shape[0])
        repeats = len(np.unique(variable[()])) < variable.shape[0]  # as channel names never do
        return repeats or (len(counts) == 1 and not is_text(variable))

    return content.usual("labels", one_a_trial)


def read_labels(content: Content, stated: Variables, counts: Collection[int]) -> list[str]:
    if stated.labels_file:
        content = _other_file(content, stated.labels_file)
    fitting = [
        name for name, v in content.variables.items() if len(v.shape) == 1 and v.shape[0] in counts
    ]
    name = stated.labels or usual_labels(content, counts)
    if name is None and stated.labels_file and len(fitting) == 1:
        (name,) = fitting
    if name is None:
        advice = f"Name their variable under {setting('variables.labels', *fitting)}"
        raise content.error(
            "the trials' classes were not found",
            advice if stated.labels_file else f"{advice}. If another file has them, {ELSEWHERE}",
        )
    limits.check_markers(content.path, math.prod(content.named(name, "variables.labels").shape))
    return marker_names(content.vector(name, "variables.labels"))


def _other_file(content: Content, pattern: str) -> Content:
    path = labels_path(content.path, pattern)
    if not path.is_file():
        raise UserError(
            f"{content.path}: its labels' file {path} does not exist. Correct "
            "'reading.variables.labels_file': it starts at the recording's folder, and {name} "
            "stands for the recording's name."
        )
    limits.check_bytes(path, path.stat().st_size)
    return Content(path, variables_of("", read_tree(path)))
