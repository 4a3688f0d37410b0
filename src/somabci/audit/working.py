"""What a check is given, and what it gives back."""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

from somabci.audit.claims import Distribution
from somabci.audit.printed import Printed, Quantity

_MOST_ROUNDED = 10  # operands; each doubles the corners to try
_LARGEST_COUNT = 10**7


@dataclass(frozen=True)
class Working:
    result: Quantity
    text: str  # the arithmetic, up to the equals sign
    remark: str = ""
    is_range: bool = False  # the result's ends limit the claim, and do not give it
    can_confirm: bool = True  # False where nearly any printed value would pass
    is_p: bool = False
    count: int | None = None  # the whole count behind a share


class Scope(Protocol):
    """The paper's numbers, as one claim sees them."""

    @property
    def printed(self) -> Printed: ...
    @property
    def alpha(self) -> float: ...
    def number(self, operand: str, rounded: bool = False) -> Quantity: ...
    def place(self, operand: str) -> str: ...
    def column(self, operand: str) -> list[float]: ...
    def is_column(self, operand: str) -> bool: ...
    def distribution(self, name: str) -> Distribution: ...


def propagate(function: Callable[..., float], *operands: Quantity) -> Quantity:
    """A monotone function's value, and its range over the rounding of its operands."""
    if sum(operand.low < operand.high for operand in operands) > _MOST_ROUNDED:
        raise ValueError(f"takes at most {_MOST_ROUNDED} rounded numbers; derive it in steps")
    value = float(function(*(operand.value for operand in operands)))
    corners = itertools.product(*({operand.low, operand.high} for operand in operands))
    reach = [value, *filter(math.isfinite, (float(function(*corner)) for corner in corners))]
    return Quantity(value, min(reach), max(reach))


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
