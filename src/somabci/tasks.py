"""A task is a set of classes to tell apart."""

import itertools
from collections.abc import Sequence

Task = tuple[str, ...]


def all_tasks(classes: Sequence[str]) -> list[Task]:
    """Every pair, then every triple, and so on up to all the classes."""
    sizes = range(2, len(classes) + 1)
    return [task for size in sizes for task in itertools.combinations(classes, size)]


def task_name(task: Sequence[str]) -> str:
    return " vs ".join(task)
