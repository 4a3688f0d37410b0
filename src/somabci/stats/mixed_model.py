"""The main test between arms: a mixed model of every session, with the design's own terms."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from somabci.common.arrays import Floats
from somabci.stats.inference import (
    FEWEST_PEOPLE,
    Outcome,
    Unsupported,
    require_people,
    t_test,
    welch_t,
)
from somabci.stats.reml import TERMS, Codes, Likelihood

ARM_IS_SET = "each arm is one set of its own, so the design cannot tell arm from set"
_FEWEST_SHARED = {"person": FEWEST_PEOPLE, "set": 2}
_NO_SPREAD = 1e-2  # points
_AS_FIXED = 1e6  # a random effect with this many times the total variance acts as a fixed one


@dataclass(frozen=True)
class MixedModel:
    arms: list[str]
    terms: list[str]
    codes: Codes
    likelihood: Likelihood
    variances: Floats  # of each of TERMS, then of the residual

    @property
    def formula(self) -> str:
        """As lme4 takes it."""
        return " + ".join(["arm", *(f"(1|{term.replace('_', ':')})" for term in self.terms)])

    @property
    def sds(self) -> dict[str, float]:
        every = dict(zip([*TERMS, "residual"], self.variances**0.5, strict=True))
        return {term: every[term] for term in [*self.terms, "residual"]}

    def estimate(self, arm: str, less: str | None = None) -> tuple[float, float, float]:
        """An arm's mean, or that less another's: its value, standard error and Satterthwaite df."""
        contrast = np.array([float(name == arm) - float(name == less) for name in self.arms])
        solution = self.likelihood.solve(self.variances)
        se = np.sqrt(contrast @ solution.covariance @ contrast)
        df = self.likelihood.satterthwaite(self.variances, contrast)
        # Where the likelihood is nearly flat, the approximation can exceed the count of sessions.
        return contrast @ solution.means, se, min(df, len(self.codes["arm"]))

    def test(self, arm: str, less: str | None = None) -> Outcome:
        """Where the sets' variance comes out as 0, Satterthwaite's df jump to those of people.

        With few sets that is often chance, and p is then too small. So the test over sets is
        made too, and the larger p and the wider interval are kept.
        """
        value, se, df = self.estimate(arm, less)
        n, note = int(self.codes["person"].max()) + 1, self.formula
        plain = replace(t_test(n, value, se, df), note=note)
        set_terms = [term for term in self.terms if term.startswith("set")]
        deciding = set_terms[-1:] if less else set_terms  # a set's own level cancels in A − B
        if all(self.sds[term] > 0 for term in deciding):
            return plain
        if len(deciding) == 2:  # an arm's mean rests on its own sets, whatever the other arms hold
            own = self.codes["set"][self.codes["arm"] == self.arms.index(arm)]
            scale, set_df = 1.0, max(len(set(own)) - 1, 1)
        else:
            scale, set_df = self._spread_of_sets(within_sets=deciding == ["set_arm"])
        over_sets = t_test(n, value, se * scale, set_df)
        if over_sets.p <= plain.p and over_sets.ci_high <= plain.ci_high:
            return plain
        return replace(
            max(plain, over_sets, key=lambda outcome: outcome.p),
            ci_low=min(plain.ci_low, over_sets.ci_low),
            ci_high=max(plain.ci_high, over_sets.ci_high),
            note=f"{note}; a variance of sets is 0, so the test over sets is made too",
        )

    def _spread_of_sets(self, within_sets: bool) -> tuple[float, int]:
        """Hartung and Knapp's factor on a standard error, √(Q ÷ df), and its df."""

        def misfit(*fixed: str) -> float:
            large = _AS_FIXED * self.variances.sum() * np.isin([*TERMS, "residual"], fixed)
            return self.likelihood.solve(self.variances + large).misfit

        levels = {name: int(own.max()) + 1 for name, own in self.codes.items()}
        df = levels["set_arm"] - levels["arm"] - (levels["set"] - 1 if within_sets else 0)
        q = (misfit("set") if within_sets else misfit()) - misfit("set_arm")
        df = max(df, 1)  # three arms may be linked by no more sets than it takes to link them
        return np.sqrt(np.clip(q / df, 1e-12, 1)), df


def compare_arms(sessions: pd.DataFrame, measure: str, first: str, second: str) -> Outcome:
    """First less second, over everyone in either. A name in `set` is the same set in both arms."""
    sessions = _distinct_sessions(sessions[sessions["arm"].isin([first, second])], measure)
    codes, values = _codes(sessions), sessions[measure].to_numpy(float)
    is_first = (sessions["arm"] == first).to_numpy()
    for arm, own in ((first, is_first), (second, ~is_first)):
        if (n := len(set(codes["person"][own]))) < FEWEST_PEOPLE:
            raise Unsupported(f"each arm needs {FEWEST_PEOPLE} people, and {arm} has {n}")
    if codes["set_arm"].max() == codes["set"].max() == 1:
        raise Unsupported(ARM_IS_SET)
    if _terms(codes):
        outcome = _fit(sessions["arm"], codes, values).test(first, second)
    else:
        outcome = welch_t(values[is_first], values[~is_first])
        outcome = replace(outcome, note="Welch's t, as each person has one value")
    note = outcome.note
    if 0 < (shared := _in_several_arms(sessions, "person")) < FEWEST_PEOPLE:
        note = f"{note}; too few people are in both arms to pair them ({shared})"
    return replace(outcome, n=sessions["person"].nunique(), note=note)


def fit_mixed_model(sessions: pd.DataFrame, measure: str) -> MixedModel:
    sessions = _distinct_sessions(sessions, measure)
    require_people(sessions["person"].nunique())
    return _fit(sessions["arm"], _codes(sessions), sessions[measure].to_numpy(float))


def _fit(arms: pd.Series, codes: Codes, values: Floats) -> MixedModel:
    if codes["person_arm"].max() == codes["arm"].max():
        raise Unsupported("each arm has one person")
    if not (terms := _terms(codes)):
        raise Unsupported("there is one value per person, and too few sets or people to link them")
    likelihood = Likelihood(codes, values)
    if _is_constant(values, codes["arm"]) or (variances := likelihood.likeliest(terms)) is None:
        raise Unsupported("nothing varies beyond the means of arms, sets and people")
    return MixedModel(list(arms.unique()), terms, codes, likelihood, variances)


def _distinct_sessions(sessions: pd.DataFrame, measure: str) -> pd.DataFrame:
    """Where everyone's sessions are copies of each other, one of them holds all that is known."""
    sessions = sessions[sessions[measure].notna()]
    keys = zip(*(sessions[name].tolist() for name in ("arm", "set", "person")), strict=True)
    cells = pd.factorize(np.fromiter(keys, object))[0]
    if _is_constant(sessions[measure].to_numpy(float), cells):
        return sessions.iloc[np.unique(cells, return_index=True)[1]]
    return sessions


def _is_constant(values: Floats, groups: np.ndarray) -> bool:
    firsts = np.unique(groups, return_index=True)[1]
    return bool((np.abs(values - values[firsts][groups]) < _NO_SPREAD).all())


def _in_several_arms(sessions: pd.DataFrame, unit: str) -> int:
    pairs = set(zip(sessions[unit].tolist(), sessions["arm"].tolist(), strict=True))
    return sum(count > 1 for count in Counter(name for name, _ in pairs).values())


def _codes(sessions: pd.DataFrame) -> Codes:
    """With too few people or sets in both arms, each counts as a different one in each arm.

    Otherwise the model would take their difference as exact, and ignore everyone else.
    """
    codes = {"arm": pd.factorize(sessions["arm"])[0]}
    for unit, fewest in _FEWEST_SHARED.items():
        own = pd.factorize(sessions[unit])[0]
        by_arm = pd.factorize(own * (codes["arm"].max() + 1) + codes["arm"])[0]
        linked = own.max() == 0 or _in_several_arms(sessions, unit) >= fewest
        codes |= {unit: own if linked else by_arm, f"{unit}_arm": by_arm}
    return codes


def _terms(codes: Codes) -> list[str]:
    """Those that group the sessions otherwise than the arms, the residual and each other do."""
    # Codes are numbered in order of appearance, so the same grouping has the same codes.
    n = len(codes["arm"])
    seen = [np.zeros(n), np.arange(n), codes["arm"]]
    terms = []
    for term in TERMS:
        if not any(np.array_equal(codes[term], other) for other in seen):
            seen.append(codes[term])
            terms.append(term)
    return terms


def link_sets(sessions: pd.DataFrame) -> pd.DataFrame:
    """The sessions, with one name in `set` for each set, whatever its arms call it.

    Sets are one if they have the same cohort and name. So are the sets of a cohort, or of the
    whole study, if each arm has only one of them and they are mostly the same people.
    """
    cohorts = sessions.get("cohort", pd.Series("", sessions.index))
    keys = sessions.groupby([cohorts, "set"], sort=False).ngroup()
    for _, own in [*sessions.groupby(cohorts), (None, sessions)]:
        if keys[own.index].groupby(own["arm"]).nunique().max() == 1 and _same_people(own):
            keys[own.index] = keys[own.index].min()
    names = sessions["set"].groupby(keys).agg(lambda own: " / ".join(own.unique()))
    in_full = names + " (" + cohorts.groupby(keys).first() + ")"
    return sessions.assign(set=keys.map(names.mask(names.duplicated(keep=False), in_full)))


def _same_people(sessions: pd.DataFrame) -> bool:
    """Whether each arm has at least half of its people in the largest arm."""
    arms = [set(own) for _, own in sessions.groupby("arm")["person"]]
    largest = max(arms, key=len)
    return all(2 * len(own & largest) >= len(own) for own in arms)
