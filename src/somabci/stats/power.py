"""What a planned two-class study can show, and the spreads that a pilot study gives for that."""

import itertools
import math
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from somabci.common.arrays import Floats
from somabci.stats.groups import under_70
from somabci.stats.inference import FEWEST_PEOPLE, Unsupported
from somabci.stats.session_accuracy import VARIANCE_FACTOR, band_gain

ALPHA = 0.05
ENOUGH = 80.0  # % power
MOST_PEOPLE = 100_000
_CHANCE = 50.0
_NO_VARIANCE = 1e-12
_SIMULATED_SESSIONS = 200_000
_MOST_OF_ROOM = 0.95  # of the largest variance that a mean between chance and 100 % allows
_BEST_BAND_SD = 0.9  # in binomial SDs; the best of several scores varies less than one does


def binomial_variance(accuracy: Any, trials: float) -> Any:
    return accuracy * (100 - accuracy) / trials


@dataclass(frozen=True)
class Expected:
    """Of one arm whose mean is the design's."""

    band_gain: float  # points that the best band adds to a session
    selection_gain: float  # the same for the best band in the best session
    share_under_70: float  # %, by people's mean unbiased accuracy


@dataclass(frozen=True)
class Design:
    """Accuracies are unbiased ones, in percent."""

    people: int  # in each arm
    trials: int  # in a session, both classes together
    sessions: int  # of a person in an arm
    difference: float
    is_paired: bool
    mean: float  # of both arms
    sd_people: float
    sd_difference: float  # of a person's true difference between the arms
    sd_session: float

    def power(self) -> float:
        """In percent: how often the main test finds the difference, which is a t test here."""
        df = (self.people - 1) * (1 if self.is_paired else 2)
        # Beyond this the power is 100 %, and SciPy's tail may be NaN.
        shift = min(abs(self.difference) / math.sqrt(self._variance() / self.people), 30)
        limit = special.stdtrit(df, 1 - ALPHA / 2)
        return 100 * float(stats.nct.sf(limit, df, [shift, -shift]).sum())

    def _variance(self) -> float:
        """Of the difference between two means over sessions, one from each arm."""
        means = self.mean + np.array([-0.5, 0.5]) * self.difference
        noise = self.sd_session**2 + VARIANCE_FACTOR * binomial_variance(means, self.trials)
        lasting = self.sd_difference**2 if self.is_paired else 2 * self.sd_people**2
        return max(float(lasting + noise.sum() / self.sessions), _NO_VARIANCE)

    def people_needed(self) -> int | None:
        """In each arm, for enough power. None if `MOST_PEOPLE` are too few."""
        counts = range(FEWEST_PEOPLE, MOST_PEOPLE + 1)
        place = bisect_left(counts, ENOUGH, key=lambda n: replace(self, people=n).power())
        return counts[place] if place < len(counts) else None

    def detectable_difference(self) -> float | None:
        """The smallest with enough power. None if an arm's mean would have to pass 100 %."""

        def lacking(difference: float) -> float:
            return ENOUGH - replace(self, difference=difference).power()

        largest = 2 * (100 - self.mean)
        return None if lacking(largest) > 0 else float(optimize.brentq(lacking, 0, largest))

    @property
    def fits_the_scale(self) -> bool:
        """Whether true accuracies between chance and 100 % can have this mean and these spreads."""
        return self.sd_people**2 + self.sd_session**2 <= self._room

    @property
    def _room(self) -> float:
        return _MOST_OF_ROOM * (self.mean - _CHANCE) * (100 - self.mean)

    def expected(self) -> Expected:
        """By a seeded simulation of many people."""
        rng = np.random.default_rng(0)
        true = self._true_accuracies(rng)
        noise = rng.standard_normal(true.shape) * np.sqrt(binomial_variance(true, self.trials))
        gains = band_gain(true, self.trials)
        best_band = np.minimum(true + gains + _BEST_BAND_SD * noise, 100)
        session_gain = (best_band.max(axis=1) - best_band.mean(axis=1)).mean()
        unbiased = true + math.sqrt(VARIANCE_FACTOR) * noise
        share = 100 * under_70(unbiased.mean(axis=1)).mean()
        return Expected(float(gains.mean()), float(gains.mean() + session_gain), float(share))

    def _true_accuracies(self, rng: np.random.Generator) -> Floats:
        """People × sessions, from beta distributions, which vary less near the scale's ends."""
        width, variances = 100 - _CHANCE, np.array([self.sd_people, self.sd_session], float) ** 2
        if not self.fits_the_scale:
            variances *= self._room / variances.sum()
        of_people, of_sessions = variances / width**2
        centre = (self.mean - _CHANCE) / width
        room = centre * (1 - centre)
        centres = np.full((_SIMULATED_SESSIONS // self.sessions, 1), centre)
        people = _scattered(rng, centres, of_people, room).repeat(self.sessions, axis=1)
        return _CHANCE + width * _scattered(rng, people, of_sessions, room - of_people)


def _scattered(rng: np.random.Generator, centres: Floats, variance: float, room: float) -> Floats:
    """Shares about these centres. `room` is the mean of centre × (1 − centre)."""
    if variance < _NO_VARIANCE:
        return centres
    size, inside = room / variance - 1, centres.clip(1e-9, 1 - 1e-9)
    return rng.beta(size * inside, size * (1 - inside))


def pilot_spreads(
    sessions: pd.DataFrame, measure: str, trials: float, sd_session: float
) -> dict[str, float]:
    """The mean and those SDs of `Design` that these sessions give, by the method of moments.

    The noise of the trials is taken out of each. Where too few people have several sessions,
    `sd_session` is taken out too, as far as the variance that is seen has room for it.
    """
    people = sessions.groupby(["arm", "person"]).agg(
        score=(measure, "mean"), share=(measure, lambda own: 1 / len(own)), set=("set", "first")
    )
    between = _pooled_variance(own for _, own in people.groupby(["arm", "set"])["score"])
    if between is None:
        raise Unsupported(f"it needs a set with {FEWEST_PEOPLE} people")
    mean = float(people["score"].mean())
    noise = VARIANCE_FACTOR * binomial_variance(mean, trials)
    # Variances that are seen, each with the share of one session's variance that it holds.
    seen = {"sd_people": (between, people["share"].mean())}
    scores, shares = (people[name].unstack("arm") for name in ("score", "share"))
    pairs = list(itertools.combinations(scores, 2))
    differences = [(scores[first] - scores[second]).dropna() for first, second in pairs]
    if (of_differences := _pooled_variance(differences)) is not None:
        share = pd.concat(shares[first] + shares[second] for first, second in pairs).mean()
        seen["sd_difference"] = (of_differences, share)
    within = _pooled_variance(own for _, own in sessions.groupby(["arm", "person"])[measure])
    if within is None:
        within = min(sd_session**2 + noise, *(total / share for total, share in seen.values()))
    within = max(within, noise)
    variances = {name: total - share * within for name, (total, share) in seen.items()}
    variances["sd_session"] = within - noise
    return {"mean": mean} | {name: math.sqrt(max(own, 0)) for name, own in variances.items()}


def _pooled_variance(groups: Iterable[pd.Series]) -> float | None:
    """About each group's own mean. None if that rests on less than three values would give."""
    sums = [(len(own) - 1, (len(own) - 1) * own.var()) for own in groups if len(own) > 1]
    df = sum(count for count, _ in sums)
    return float(sum(squares for _, squares in sums) / df) if df >= FEWEST_PEOPLE - 1 else None
