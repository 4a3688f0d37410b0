"""What the main test's model holds beside the arms: a trend over sessions, and covariates.

They come as columns of the sessions: PLACE for the trend, and COVARIATE + name for each covariate.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from somabci.common.arrays import Floats
from somabci.stats.inference import FEWEST_PEOPLE, Unsupported

PLACE, COVARIATE = "session_place", "covariate:"
NO_COURSE = f"it needs {FEWEST_PEOPLE} people with two sessions or more"
_TOLERANCE = 1e-7  # for the rank of columns whose SD is 1


@dataclass(frozen=True)
class FixedEffects:
    sessions: pd.DataFrame  # those that have every covariate in use
    # Centred, and in their own units. By (PLACE, arm), or (covariate, level or "").
    columns: dict[tuple[str, str], Floats]
    left_out: dict[str, str]  # covariates that cannot be used, and why

    @property
    def covariates(self) -> list[str]:
        return list(dict.fromkeys(name for name, _ in self.columns if name != PLACE))

    @property
    def arms_with_trend(self) -> list[str]:
        return [arm for name, arm in self.columns if name == PLACE]

    @property
    def matrix(self) -> Floats:
        """Each column with an SD of 1, so that a covariate's unit does not matter to the fit."""
        return _standardised(list(self.columns.values()), len(self.sessions))

    def per_unit(self, name: str) -> Floats:
        """For each column of a term, the weights that give its effect in its own unit."""
        weights = np.diag([1 / values.std() for values in self.columns.values()])
        return weights[[own == name for own, _ in self.columns]]

    def share_by_arm(self, name: str) -> float:
        """The share of a covariate's variance that lies between arms; of its levels', the most."""
        frame = pd.DataFrame({k: v for (own, k), v in self.columns.items() if own == name})
        means = frame.groupby(self.sessions["arm"].to_numpy()).transform("mean")
        return float((means.var() / frame.var()).max())


def fixed_effects(sessions: pd.DataFrame) -> FixedEffects:
    """Covariates are taken in their order. One that would cost the test of arms is left out."""
    used: list[str] = []
    left_out = {}
    columns = _columns(sessions, used)
    for name in (column for column in sessions if str(column).startswith(COVARIATE)):
        known = sessions[sessions[name].notna()]
        try:
            _check_known(sessions, known)
            with_it = _columns(known, [*used, name])
            _check_separable(known, with_it, name)
        except Unsupported as reason:
            left_out[name] = str(reason)
        else:
            sessions, columns, used = known, with_it, [*used, name]
    return FixedEffects(sessions, columns, left_out)


def levels_of(values: pd.Series) -> list[str]:
    """Of a covariate that is no number. The others are measured from the first."""
    return sorted(values.dropna().unique())


def _columns(sessions: pd.DataFrame, covariates: list[str]) -> dict[tuple[str, str], Floats]:
    columns = {}
    if PLACE in sessions:
        centred = _centred(sessions[PLACE])
        has_course = sessions.groupby(["arm", "person"], sort=False)[PLACE].nunique() > 1
        for arm, n in has_course.groupby("arm", sort=False).sum().items():
            if n >= FEWEST_PEOPLE:
                columns[PLACE, arm] = centred * (sessions["arm"] == arm).to_numpy()
    for name in covariates:
        if pd.api.types.is_numeric_dtype(values := sessions[name]):
            columns |= {(name, ""): _centred(values)} if values.nunique() > 1 else {}
        elif len(levels := levels_of(values)) + FEWEST_PEOPLE > sessions["person"].nunique():
            raise Unsupported(f"its {len(levels)} values are too many for so few people")
        else:
            columns |= {(name, level): _centred(values == level) for level in levels[1:]}
    return columns


def _centred(values: pd.Series) -> Floats:
    numbers = values.to_numpy(float)
    return numbers - numbers.mean()


def _standardised(columns: list[Floats], n: int) -> Floats:
    return np.array([values / values.std() for values in columns]).reshape(-1, n).T


def _check_known(sessions: pd.DataFrame, known: pd.DataFrame) -> None:
    before, after = (own.groupby("arm")["person"].nunique() for own in (sessions, known))
    for arm, n in before.items():
        if (left := after.get(arm, 0)) < min(n, FEWEST_PEOPLE):
            raise Unsupported(f"it is known for {left} of {n} people in {arm}")


def _check_separable(
    sessions: pd.DataFrame, columns: dict[tuple[str, str], Floats], name: str
) -> None:
    arms = pd.get_dummies(sessions["arm"]).to_numpy(float)

    def is_independent(chosen: list[Floats]) -> bool:
        matrix = np.c_[arms, _standardised(chosen, len(arms))] / len(arms) ** 0.5
        return bool(np.linalg.matrix_rank(matrix, _TOLERANCE) == matrix.shape[1])

    if not (own := [values for (term, _), values in columns.items() if term == name]):
        raise Unsupported("it is the same for everyone")
    if not is_independent(own):
        raise Unsupported("it is confounded with the arm, so their effects cannot be told apart")
    n_means = arms.shape[1] + sum(term != PLACE for term, _ in columns)
    if len(sessions.drop_duplicates(["arm", "person"])) < n_means + 2:
        raise Unsupported("there are too few people for it")
    if not is_independent(list(columns.values())):
        raise Unsupported("it follows from the arm, the session and the covariates before it")
