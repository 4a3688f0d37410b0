"""Imports that wait until the function is called.

Snakemake reads what each analysis declares at every start, and must not load NumPy or Matplotlib
for that. Editors and mypy see an ordinary import, as they do with `lazy import` in Python 3.15.
"""

import builtins
import importlib
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

_ONE_BLOCK_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class Deferred:
    """A function whose module is imported at the first call."""

    module: str
    name: str

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return getattr(importlib.import_module(self.module), self.name)(*arguments, **options)


@contextmanager
def deferred_imports() -> Iterator[None]:
    """In this block, `from somabci.MODULE import FUNCTION` gives a `Deferred`.

    Such a module is no part of its importer's code hash. The rule whose job calls the function
    names it, so a change in it reruns only that job.
    """
    with _ONE_BLOCK_AT_A_TIME:
        ordinary, thread = builtins.__import__, threading.get_ident()

        def defer(module: str, *context: Any, **options: Any) -> Any:
            if threading.get_ident() != thread or not module.startswith("somabci."):
                return ordinary(module, *context, **options)
            names = context[2]
            return SimpleNamespace(**{name: Deferred(module, name) for name in names})

        builtins.__import__ = defer  # type: ignore[assignment]
        try:
            yield
        finally:
            builtins.__import__ = ordinary


def module_of(function: Callable[..., Any]) -> str:
    """Where a function is defined. A deferred one is not loaded for this."""
    return function.module if isinstance(function, Deferred) else function.__module__
