"""How simulated authors print numbers, and how they slip."""

from dataclasses import dataclass, field
from decimal import ROUND_DOWN, ROUND_HALF_UP, Decimal
from typing import Any

import numpy as np

from somabci.common.arrays import Floats

Random = np.random.Generator


@dataclass(frozen=True)
class Result:
    """One printed number, its check, and the other numbers that the paper prints."""

    printed: str
    check: dict[str, Any]
    sections: dict[str, Any] = field(default_factory=dict)
    mean: str = ""  # printed before it, with ±


def pick(rng: Random, *options: Any) -> Any:
    return options[rng.integers(len(options))]


def rounded(value: float, decimals: int, rounding: str = ROUND_HALF_UP) -> str:
    return f"{Decimal(f'{value:.12f}').quantize(Decimal(10) ** -decimals, rounding):f}"


def as_printed(rng: Random, value: float, *decimals: int) -> str:
    """Of twenty authors, one cuts the digits off and one rounds twice."""
    places, habit = pick(rng, *decimals), rng.integers(20)
    if habit == 0:
        return rounded(value, places, ROUND_DOWN)
    return rounded(float(rounded(value, places + 1)) if habit == 1 else value, places)


def printed_p(rng: Random, p: float) -> str:
    """Mostly exact; else a limit, `ns`, or the .000 of a program."""
    if p < 0.001:
        return pick(rng, "<0.001", "<0.001", "<0.001", "0.000")
    if rng.random() < 0.2:
        return "<0.01" if p < 0.01 else "<0.05" if p < 0.05 else pick(rng, "ns", ">0.05")
    return as_printed(rng, p, 3) if p < 0.01 else as_printed(rng, p, 2, 3)


def table(decimals: int, **columns: Floats) -> dict[str, Any]:
    rows = zip(*columns.values(), strict=True)
    content = {
        "columns": {name: {"says": name} for name in columns},
        "rows": {f"S{i}": [rounded(x, decimals) for x in row] for i, row in enumerate(rows)},
    }
    return {"tables": {"t": {"says": "Accuracy", "at": "Table 1", **content}}}


def claims(**printed: str) -> dict[str, Any]:
    return {
        "claims": {key: {"says": key, "at": "Text", "printed": printed[key]} for key in printed}
    }


def slipped(rng: Random, printed: str) -> str:
    """One digit mistyped or two swapped, by 2 last-digit units or more; a limit turned round."""
    if printed[0] in "<>n":
        return ">0.05" if printed[0] == "<" else "<0.05"
    digits = [i for i, sign in enumerate(printed) if sign.isdigit()]
    if printed.lstrip("-").startswith("0."):
        digits = digits[1:]
    while True:
        signs, place = list(printed), rng.integers(len(digits))
        here, before = digits[place], digits[place - 1]
        if place and rng.random() < 0.5:
            signs[here], signs[before] = signs[before], signs[here]
        else:
            signs[here] = str(rng.integers(10))
        wrong = "".join(signs)
        if abs(int(wrong.replace(".", "")) - int(printed.replace(".", ""))) >= 2:
            return wrong
