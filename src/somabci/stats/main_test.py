"""The main test: the questions that one model of a study's sessions answers."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import linalg

from somabci.stats.fixed_effects import NO_COURSE, PLACE, fixed_effects, levels_of
from somabci.stats.inference import (
    FEWEST_PEOPLE,
    Outcome,
    Unsupported,
    f_test,
    paired_t,
    require_people,
    welch_t,
)
from somabci.stats.mixed_model import (
    MixedModel,
    codes_of,
    distinct_sessions,
    fit,
    in_several_arms,
    terms_of,
)

ARM_IS_SET = "each arm is a set of its own, and the sets may differ in other ways"
GOES_WITH_ARM = "over half of its variance lies between the arms"
_PAIRED = "paired t on each person's mean, as the model's variance of people is 0"


class MainTest:
    """Of these sessions' arms. A name in `set` is the same set in every arm."""

    def __init__(self, sessions: pd.DataFrame, measure: str) -> None:
        self.fixed = fixed_effects(distinct_sessions(sessions, measure))
        self.sessions, self.measure = self.fixed.sessions, measure
        self.arms = list(self.sessions["arm"].unique())

    @cached_property
    def model(self) -> MixedModel:
        require_people(self.sessions["person"].nunique())
        return fit(self.fixed, self.measure)

    @cached_property
    def by_person(self) -> pd.DataFrame:
        """People × arms: the mean of a person's sessions."""
        means = self.sessions.groupby(["person", "arm"])[self.measure].mean()
        return means.unstack().reindex(columns=self.arms)

    @cached_property
    def _needs_no_model(self) -> bool:
        return not (self.fixed.columns or terms_of(codes_of(self.sessions)))

    @cached_property
    def _loses_its_pairs(self) -> bool:
        """The variance of people may come out as 0. The model then takes the arms as unpaired."""
        own = self.sessions
        if (
            len(self.arms) != 2
            or self.fixed.arms_with_trend
            or self.by_person.isna().any(axis=None)
        ):
            return False
        # What is the same in all of a person's sessions cancels in their difference.
        varies = any(
            own.groupby("person")[name].nunique().max() > 1 for name in self.fixed.covariates
        )
        has_sets = any(term.startswith("set") for term in self.model.terms)
        return not (varies or has_sets) and self.model.sds["person"] == 0

    def means(self) -> dict[str, float]:
        """Each arm's mean, such that the tested differences are those between them."""
        if self._needs_no_model or self._loses_its_pairs:
            return self.by_person.mean().to_dict()
        return dict(zip(self.model.arms, self.model.solution.means, strict=False))

    def difference(self, first: str, second: str) -> Outcome:
        """First less second, over everyone in either."""
        self._require_people(first, second)
        ours, theirs = (self.by_person[arm].dropna().to_numpy() for arm in (first, second))
        if self._needs_no_model:
            outcome = replace(welch_t(ours, theirs), note="Welch's t, as each person has one value")
        elif self._loses_its_pairs:
            outcome = replace(paired_t(ours, theirs), cohen_dz=None, note=_PAIRED)
        else:
            outcome = self.model.test(first, second)
        if 0 < (shared := in_several_arms(self.sessions, "person")) < FEWEST_PEOPLE:
            outcome = _noted(outcome, f"too few people are in both arms to pair them ({shared})")
        return self._between_arms(outcome)

    def omnibus(self) -> Outcome:
        self._require_people(*self.arms)
        if not self._needs_no_model:
            return self._between_arms(self.model.omnibus())
        from statsmodels.stats.oneway import anova_oneway  # slow to import

        groups = [self.by_person[arm].dropna().to_numpy() for arm in self.arms]
        if not min(map(np.ptp, groups)):
            raise Unsupported("in one arm, everyone has the same value")
        test = anova_oneway(groups, use_var="unequal")
        outcome = f_test(0, test.statistic, test.df_num, test.df_denom)
        return self._between_arms(replace(outcome, note="Welch's F, as each person has one value"))

    def trend(self, *arms: str) -> Outcome:
        """The change from one session to the next; of several arms, the mean of theirs."""
        outcome = self._slope(self._slopes(*arms).mean(axis=0, keepdims=True), "slope")
        return replace(outcome, n=len(self.by_person[list(arms)].dropna(how="all")))

    def trend_by_arm(self, *arms: str) -> Outcome:
        """The first arm's slope less the second's; of more arms, whether any differ."""
        weights = linalg.helmert(len(arms)) if arms[2:] else np.array([[1, -1]])
        return self._slope(weights @ self._slopes(*arms), "slope_difference")

    def covariate(self, name: str) -> Outcome:
        if reason := self.fixed.left_out.get(name):
            raise Unsupported(reason)
        weights = self.fixed.per_unit(name)
        if pd.api.types.is_numeric_dtype(self.sessions[name]):
            outcome = self._slope(weights, "slope")
        else:
            outcome = self._of_everyone(self.model.test_further(weights))
            if len(levels := levels_of(self.sessions[name])) == 2:
                outcome = replace(outcome, note=f"{levels[1]} - {levels[0]}; {outcome.note}")
        return _noted(outcome, GOES_WITH_ARM) if self.fixed.share_by_arm(name) > 0.5 else outcome

    def _slopes(self, *arms: str) -> np.ndarray:
        known = self.fixed.arms_with_trend
        if lacking := [arm for arm in arms if arm not in known]:
            raise Unsupported(f"{NO_COURSE} in {lacking[0]}")
        return self.fixed.per_unit(PLACE)[list(map(known.index, arms))]

    def _slope(self, weights: np.ndarray, effect_name: str) -> Outcome:
        outcome = self._of_everyone(self.model.test_further(weights))
        return replace(outcome, effect_name=effect_name) if len(weights) == 1 else outcome

    def _require_people(self, *arms: str) -> None:
        for arm in arms:
            n = self.by_person[arm].count() if arm in self.arms else 0
            if n < FEWEST_PEOPLE:
                raise Unsupported(f"each arm needs {FEWEST_PEOPLE} people, and {arm} has {n}")

    def _of_everyone(self, outcome: Outcome) -> Outcome:
        return replace(outcome, n=len(self.by_person))

    def _between_arms(self, outcome: Outcome) -> Outcome:
        codes = codes_of(self.sessions)
        if codes["set_arm"].max() == codes["set"].max() == codes["arm"].max():
            outcome = _noted(outcome, ARM_IS_SET)
        return self._of_everyone(outcome)


def compare_arms(sessions: pd.DataFrame, measure: str, first: str, second: str) -> Outcome:
    pair = sessions[sessions["arm"].isin([first, second])]
    return MainTest(pair, measure).difference(first, second)


def _noted(outcome: Outcome, note: str) -> Outcome:
    return replace(outcome, note=f"{outcome.note}; {note}")
