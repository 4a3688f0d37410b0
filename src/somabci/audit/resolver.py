"""Values that depend on each other, each computed once, in chains of any length."""

from collections.abc import Callable
from typing import Generic, TypeVar

Value = TypeVar("Value")
_DEEPEST = 20  # steps of recursion, well inside Python's limit


class _TooDeepError(Exception):
    """Carries the key that must be computed first."""


class Resolver(Generic[Value]):
    def __init__(self, compute: Callable[[str], Value]) -> None:
        """`compute` may ask this resolver for other keys."""
        self._compute = compute
        self._known: dict[str, Value] = {}
        self._chain: list[str] = []
        self._postponed: dict[str, None] = {}

    def __getitem__(self, key: str) -> Value:
        if key in self._known:
            return self._known[key]
        if key in self._chain or key in self._postponed:
            raise ValueError("depends on itself; remove the circular reference")
        if len(self._chain) >= _DEEPEST:
            raise _TooDeepError(key)
        if self._chain:
            return self._step(key)
        self._postponed = {key: None}
        try:
            while self._postponed:
                try:
                    self._step(next(reversed(self._postponed)))
                    self._postponed.popitem()
                except _TooDeepError as first:
                    self._postponed[first.args[0]] = None
        finally:
            self._postponed = {}
        return self._known[key]

    def _step(self, key: str) -> Value:
        self._chain.append(key)
        try:
            self._known[key] = self._compute(key)
        finally:
            self._chain.pop()
        return self._known[key]
