"""Made-up tables of arms A, B and C, in the designs that studies have."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import stats

from somabci.stats.fixed_effects import COVARIATE, PLACE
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


@dataclass(frozen=True)
class LabDesign:
    """A design with what a lab adds. Only age has an effect, and arm A's people are older."""

    base: Design
    has_trend: bool = False
    has_covariates: bool = False
    missed: float = 0  # the share of sessions that are missed at random
    dropping_out: float = 0  # the share of people who stop half way
    # SDs, in points a session. A person's slope correlates with their level at about 0.4.
    slope: float = 1.5
    slope_arm: float = 1

    def table(self, rng: np.random.Generator) -> pd.DataFrame:
        table = self.base.table(rng)
        person, cell = (
            table.groupby(keys).ngroup().to_numpy() for keys in (["person"], ["person", "arm"])
        )
        n, place = person.max() + 1, table.groupby(["arm", "set", "person"]).cumcount() + 1
        if self.has_trend:
            shared, own = rng.normal(size=(2, n))[:, person]
            slopes = self.slope * (0.7 * shared + 0.7 * own)
            slopes += rng.normal(0, self.slope_arm, cell.max() + 1)[cell]
            table["accuracy"] += 5 * shared + slopes * (place - place.mean())
            table[PLACE] = place
        if self.has_covariates:
            is_older = np.bincount(person, table["arm"] == "A") > 0
            age = (rng.normal(45, 12, n) + 8 * is_older).round()[person]
            table["accuracy"] -= 0.3 * (age - 50)
            table[COVARIATE + "age"] = age
            table[COVARIATE + "height"] = rng.normal(170, 10, n).round()[person]
            for name, levels in (("sex", ["f", "m"]), ("site", ["x", "y", "z"])):
                table[COVARIATE + name] = rng.permutation(np.resize(levels, n))[person]
        has_left = (rng.random(n) < self.dropping_out)[person] & (place > place.max() / 2)
        kept = table[~has_left & (rng.random(len(table)) >= self.missed)]
        return kept.round({"accuracy": 1}).reset_index(drop=True)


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


def _groups(*sizes: int, sessions: int = 1) -> Design:
    """Arms of different people, in one set."""
    return Design(
        [
            row
            for index, size in enumerate(sizes)
            for row in _rows("ABC"[index], range(100 * index, 100 * index + size), sessions)
        ]
    )


_THREE_IN_SETS = [row for n, arm in enumerate("ABC") for row in _sets(arm, [8] * 3, 3 * n)]
LAB_DESIGNS = {
    "one arm over sessions": LabDesign(_groups(12, sessions=6), True, missed=0.15),
    "two groups over sessions": LabDesign(_groups(12, 12, sessions=6), True, True, missed=0.15),
    "small groups that drop out": LabDesign(_groups(6, 9, sessions=4), True, dropping_out=0.3),
    "before and after": LabDesign(_groups(10, 14, sessions=2), True, missed=0.1, slope=5),
    "paired over sessions": LabDesign(Design(_rows("AB", range(12), 4)), True, missed=0.15),
    "three groups over sessions": LabDesign(_groups(8, 10, 12, sessions=5), True, missed=0.15),
    "three arms paired": LabDesign(Design(_rows("ABC", range(12))), missed=0.1),
    "three groups": LabDesign(_groups(8, 10, 14)),
    "three groups with covariates": LabDesign(_groups(8, 10, 14), has_covariates=True),
    "three arms in sets": LabDesign(Design(_THREE_IN_SETS, 9, 0, 5)),
}
