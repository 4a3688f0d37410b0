"""A paper's numbers by id, and the checks that work on them."""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from somabci.audit import arithmetic
from somabci.audit.claims import ClaimsFile, Distribution
from somabci.audit.entries import Entry, entries_of
from somabci.audit.printed import NUMBER, Printed, Quantity
from somabci.audit.working import Working
from somabci.common.errors import UserError, suggest
from somabci.common.validation import validate
from somabci.common.yaml_file import read_yaml

_LONGEST_CHAIN = 40


def _check(name: str) -> Callable[[Any, Any], Working]:
    """The function of a field of `Checks`; the model admits no other name."""
    if function := getattr(arithmetic, "total" if name == "sum" else name, None):
        return function
    from somabci.audit import inference_checks  # imports SciPy, which is slow

    return getattr(inference_checks, name)


class Paper:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.name = path.stem
        self.claims: ClaimsFile = validate(ClaimsFile, read_yaml(path), path)
        try:
            self.entries = {entry.id: entry for entry in entries_of(self.claims)}
        except ValueError as error:
            raise UserError(f"{path}: {error}.") from None
        self._derived: dict[str, Quantity] = {}
        self._chain: list[str] = []

    @property
    def title(self) -> str:
        return self.claims.title or self.name

    @contextmanager
    def explaining(self, place: str) -> Iterator[None]:
        """Whatever cannot be computed inside is the file's fault, at this place."""
        try:
            yield
        except (ValueError, ArithmeticError) as error:
            raise UserError(f"{self.path}: {place}: {str(error).rstrip('.')}.") from None

    def work(self, entry: Entry, check: str, arguments: Any) -> Working:
        with self.explaining(f"{entry.id}: {check}"), self._visiting(f"{entry.id}.{check}"):
            working = _check(check)(_Scope(self, entry), arguments)
            if not math.isfinite(working.result.high - working.result.low):
                raise ValueError("gives no number; check what it is given")
            return working

    def number(self, operand: str, rounded: bool = False) -> Quantity:
        """A printed whole number counts as exact, unless `rounded` is asked for."""
        if re.fullmatch(NUMBER, operand):
            return Quantity.exact(float(operand))
        if operand in self.claims.derived:
            return self._derive(operand)
        if entry := self.entries.get(operand):
            if entry.printed is None or entry.printed.is_limit:
                raise ValueError(f"'{operand}' prints no value; name a claim that does")
            exact = entry.printed.decimals == 0 and not (rounded or entry.printed.relation)
            return Quantity.exact(entry.printed.value) if exact else entry.printed.rounded
        owner = self.entries.get(operand.removesuffix(".count"))
        if owner and "share" in owner.checks:
            return Quantity.exact(self.work(owner, "share", owner.checks["share"]).count or 0)
        known = [*self.entries, *self.claims.derived]
        hint = suggest(operand, known)
        raise ValueError(
            f"'{operand}' is neither a number nor an id. "
            + (hint if len(hint) < 300 else "Correct it, or add a claim with that id")
        )

    def _derive(self, name: str) -> Quantity:
        if name not in self._derived:
            ((check, arguments),) = self.claims.derived[name].checks().items()
            working = self.work(Entry(name, "", "", None), check, arguments)
            if working.is_range:
                raise ValueError(f"'{name}' is a range and has no value; move its check to a claim")
            self._derived[name] = working.result
        return self._derived[name]

    @contextmanager
    def _visiting(self, step: str) -> Iterator[None]:
        if step in self._chain:
            raise ValueError("depends on itself; remove the circular reference")
        if len(self._chain) >= _LONGEST_CHAIN:
            raise ValueError(f"is over {_LONGEST_CHAIN} steps from a printed number; shorten it")
        self._chain.append(step)
        try:
            yield
        finally:
            self._chain.pop()


@dataclass(frozen=True)
class _Scope:
    paper: Paper
    entry: Entry

    @property
    def printed(self) -> Printed:
        if self.entry.printed is None:
            raise ValueError("needs a printed value to start from; add 'printed' or 'count'")
        return self.entry.printed

    @property
    def alpha(self) -> float:
        return self.paper.claims.alpha

    def number(self, operand: str, rounded: bool = False) -> Quantity:
        sibling = f"{self.entry.row}.{operand}"
        return self.paper.number(sibling if sibling in self.paper.entries else operand, rounded)

    def place(self, operand: str) -> str:
        entry = self.paper.entries.get(operand.removesuffix(".count"))
        return entry.at if entry else operand

    def is_column(self, operand: str) -> bool:
        table, _, column = operand.partition(".")
        tables = self.paper.claims.tables
        return table in tables and column in tables[table].columns

    def column(self, operand: str) -> list[float]:
        """A table's column, as printed."""
        if not self.is_column(operand):
            raise ValueError(f"'{operand}' is no column; write TABLE.COLUMN")
        table, _, column = operand.partition(".")
        cells = [f"{table}.{row}.{column}" for row in self.paper.claims.tables[table].rows]
        if empty := [cell for cell in cells if cell not in self.paper.entries]:
            raise ValueError(f"{empty[0]} holds no number; name a full column of numbers")
        return [self.paper.number(cell).value for cell in cells]

    def distribution(self, name: str) -> Distribution:
        known = self.paper.claims.distributions
        if name not in known:
            raise ValueError(f"'{name}' is no distribution. {suggest(name, known)}")
        return known[name]
