"""What a check is given, and what it gives back."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from somabci.audit.claims import Distribution
from somabci.audit.printed import Printed, Quantity

SIDES = {1: "one-sided", 2: "two-sided"}
_LARGEST_COUNT = 10**7


@dataclass(frozen=True)
class Variant:
    """What a check gives under another convention."""

    name: str  # completes "it holds …"
    result: Quantity
    verdict: str = "consistent"  # of a number that holds only in this way
    is_range: bool = False  # the convention gives no single value
    fits_limits: bool = True  # False where keeping a printed limit is no sign that it was used


@dataclass(frozen=True)
class Working:
    result: Quantity
    text: str  # the arithmetic, up to the equals sign
    remark: str = ""
    is_range: bool = False  # the result's ends limit the claim, and do not give it
    can_confirm: bool = True  # False where nearly any printed value would pass
    is_p: bool = False
    count: int | None = None  # the whole count behind a share
    variants: Callable[[], Iterable[Variant]] = tuple  # called only where the result does not fit
    is_copy: bool = False  # the result is one printed number, and two roundings of it must meet
    allows_near: bool = True  # False where nearly every value is under one unit from a result
    objection: str = ""  # what speaks against the claim, even where its number fits
    otherwise: tuple[str, str] = ("inconsistent", "")  # the verdict where nothing fits, and why


class Scope(Protocol):
    """The paper's numbers, as one claim sees them."""

    @property
    def printed(self) -> Printed: ...
    @property
    def alpha(self) -> float: ...
    def number(self, operand: str, rounded: bool = False) -> Quantity: ...
    def limit(self, operand: str) -> Printed | None: ...
    def has_spread(self, operand: str | None = None) -> bool: ...
    def origin(self, operand: str) -> str: ...
    def row_names(self, column: str) -> Sequence[str]: ...
    def place(self, operand: str) -> str: ...
    def column(self, operand: str, rounded: bool = True) -> Sequence[Quantity]: ...
    def is_column(self, operand: str) -> bool: ...
    def distribution(self, name: str) -> Distribution: ...


Check = Callable[[Scope, Any], Working]


def propagate(function: Callable[..., float], *operands: Quantity) -> Quantity:
    """A monotone function's value, and its range over the rounding of its operands."""
    value = float(function(*(operand.value for operand in operands)))
    corners = itertools.product(*({operand.low, operand.high} for operand in operands))
    reach = [value, *filter(math.isfinite, (float(function(*corner)) for corner in corners))]
    return Quantity(value, min(reach), max(reach))


def multiplied(factors: Sequence[Quantity]) -> Quantity:
    return functools.reduce(functools.partial(propagate, operator.mul), factors)


def whole(scope: Scope, *factors: str, least: int = 1) -> int:
    """The product of these operands, which must be a count."""
    value = math.prod(scope.number(factor).value for factor in factors)
    if not least <= value <= _LARGEST_COUNT or abs(value - round(value)) > 1e-9:
        raise ValueError(
            f"{' × '.join(factors)} is {value:g}; "
            f"give a whole number from {least} to {_LARGEST_COUNT:,}"
        )
    return round(value)


def joined(scope: Scope, operands: Sequence[str], sign: str) -> str:
    """The operands' values as one term of a longer expression."""
    text = f" {sign} ".join(str(scope.number(operand)) for operand in operands)
    return f"({text})" if len(operands) > 1 else text


def origins(scope: Scope, operands: Sequence[str]) -> str:
    """Where the values come from that the paper does not print."""
    return ", and ".join(filter(None, map(scope.origin, operands)))
