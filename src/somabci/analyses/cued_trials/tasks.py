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


def size_contrast(size: int) -> str:
    """How statistics.tsv names the comparison of all tasks of one size."""
    return f"{size} classes"


def selection_contrast(size: int, first: str, second: str, nested: bool = False) -> str:
    return f"{size_contrast(size)}{', nested' if nested else ''}: {first} - {second}"
