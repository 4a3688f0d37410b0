"""Made-up tables of two arms, A and B, in the designs that studies have."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from somabci.stats.reml import TERMS

Rows = list[tuple[str, str, str]]  # arm, set and person of each session


@dataclass(frozen=True)
class Design:
    rows: Rows
    # SDs, in points
    person: float = 8
    person_arm: float = 6
    set: float = 0
    set_arm: float = 0
    session: float = 5
    centre: float = 72

    def table(self, rng: np.random.Generator, difference: float = 0) -> pd.DataFrame:
        """`difference` is the true A − B. Accuracies are cut at 100 %."""
        table, terms = self._layout
        values = rng.normal(self.centre, self.session, len(table))
        for term, levels in terms.items():
            values += rng.normal(0, getattr(self, term), levels.max() + 1)[levels]
        values += difference * (table["arm"] == "A").to_numpy()
        return table.assign(accuracy=values.clip(max=100).round(1))

    @cached_property
    def _layout(self) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
        """The sessions, and each one's level of each term."""
        table = pd.DataFrame(self.rows, columns=["arm", "set", "person"])
        return table, {term: table.groupby(term.split("_")).ngroup().to_numpy() for term in TERMS}

    @cached_property
    def true_mean(self) -> float:
        """Of each arm where they do not differ: the mean of a normal variable cut at 100."""
        sd = np.linalg.norm([self.person, self.person_arm, self.set, self.set_arm, self.session])
        z = (100 - self.centre) / sd
        return self.centre - sd * (stats.norm.pdf(z) - z * stats.norm.sf(z))


def _rows(arms: str, people: Iterable[int], sessions: int = 1, name: str = "all") -> Rows:
    return [(arm, name, f"p{person}") for person in people for arm in arms] * sessions


def _sets(arms: str, sizes: Iterable[int], first: int = 0, sessions: int = 1) -> Rows:
    """Each set has people of its own."""
    return [
        row
        for index, size in enumerate(sizes, first)
        for row in _rows(arms, range(100 * index, 100 * index + size), sessions, f"s{index}")
    ]


_LIKE_THE_PAPER = [
    *_rows("A", range(31), name="a1"),
    *_rows("A", range(100, 120), name="a2"),
    *_rows("A", range(21, 37), name="a3"),
    *_rows("AB", range(13), name="both"),
    *_rows("B", [*range(5, 24), *range(200, 219)], name="b1"),
    *_rows("B", range(200, 212), name="b2"),
]
DESIGNS = {
    "paired": Design(_rows("AB", range(16))),
    "unpaired": Design(_rows("A", range(10)) + _rows("B", range(10, 30))),
    "partly shared": Design(_rows("A", range(16)) + _rows("B", range(8, 24))),
    "three people shared": Design(_rows("A", range(12)) + _rows("B", range(9, 21)), 10, 2),
    "repeated sessions": Design(_rows("AB", range(12), 4)),
    "unequal sessions": Design(_rows("A", range(24), 3) + _rows("B", range(24))),
    "sets within arms": Design(_sets("A", [10] * 3, 0, 2) + _sets("B", [10] * 3, 3, 2), 9, 0, 6.9),
    "two sets per arm": Design(_sets("A", [8, 20]) + _sets("B", [12, 15], 2), 9, 0, 6.9),
    "sets across arms": Design(_sets("AB", [6, 10, 12, 20], 0, 2), set=5, set_arm=4),
    "two sets across arms": Design(_sets("AB", [12, 16]), set=5, set_arm=4),
    "sets like the paper's": Design(_LIKE_THE_PAPER, set=4, set_arm=3),
    "near the ceiling": Design(_sets("AB", [2, 8, 8, 12]), 6, 3, 4, 2, 3, centre=96),
}
