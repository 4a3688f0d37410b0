"""Significance tests with effect sizes and 95 % intervals, or the reason why none can be made."""

import itertools
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, fields, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from somabci.common.arrays import Floats
from somabci.stats.intervals import t_interval

FEWEST_PEOPLE = 3
_NO_SPREAD = 1e-9


class Unsupported(Exception):
    """The data cannot support a test; the message says why."""


@dataclass(frozen=True)
class Outcome:
    n: int
    statistic: float
    df1: float | None
    df2: float | None
    p: float
    p_corrected: float | None
    effect: float
    ci_low: float
    ci_high: float
    effect_name: str
    correction: str | None = None
    cohen_dz: float | None = None
    epsilon: float | None = None
    note: str | None = None


@dataclass
class Ledger:
    """Collects the rows of statistics.tsv, skipped_tests.tsv and dropped_people.tsv."""

    done: list[dict[str, Any]] = field(default_factory=list)
    left_out: list[tuple[str, str, str, str]] = field(default_factory=list)
    incomplete: list[tuple[str, str, str, str, str]] = field(default_factory=list)

    def add(self, test: str, arm: str, contrast: str, compute: Callable[[], Outcome]) -> None:
        try:
            self.done.append({"test": test, "arm": arm, "contrast": contrast, **asdict(compute())})
        except Unsupported as reason:
            self.skip(test, arm, contrast, str(reason))

    def skip(self, test: str, arm: str, contrast: str, reason: str) -> None:
        self.left_out.append((test, arm, contrast, reason))

    def caution(self, test: str, arm: str, note: str | None) -> None:
        """Give this note to the tests of this kind and arm that have been made."""
        for row in self.done:
            if (row["test"], row["arm"]) == (test, arm):
                row["note"] = note

    def complete(self, test: str, arm: str, contrast: str, wide: pd.DataFrame) -> pd.DataFrame:
        """The rows of people × conditions that lack no cell. The other people are noted."""
        absent = wide.isna()
        names = np.array([" ".join(map(str, np.atleast_1d(name))) for name in wide.columns])
        dropped = absent[absent.any(axis=1)]
        for person, lacks in zip(dropped.index, dropped.to_numpy(), strict=True):
            self.incomplete.append((test, arm, contrast, person, ", ".join(names[lacks])))
        return wide.dropna()

    def add_anova(self, arm: str, contrast: str, wide: pd.DataFrame) -> None:
        """An ANOVA over the columns of people × conditions, and every pair of them post hoc."""
        self.add("rm_anova", arm, contrast, partial(rm_anova, wide))
        if len(wide) < FEWEST_PEOPLE:
            self.skip("posthoc", arm, contrast, _too_few(len(wide)))
            return
        pairs = list(itertools.combinations(wide.columns, 2))
        for first, second in pairs:
            compare = partial(paired_t, wide[first], wide[second], family=len(pairs))
            self.add("posthoc", arm, f"{first} - {second}", compare)

    def statistics(self) -> pd.DataFrame:
        columns = ["test", "arm", "contrast", *(column.name for column in fields(Outcome))]
        return pd.DataFrame(self.done, columns=columns)

    def skipped(self) -> pd.DataFrame:
        return pd.DataFrame(self.left_out, columns=["test", "arm", "contrast", "reason"])

    def dropped(self) -> pd.DataFrame:
        return pd.DataFrame(self.incomplete, columns=["test", "arm", "contrast", "person", "lacks"])


def paired_t(first: Floats, second: Floats, family: int = 1) -> Outcome:
    """First less second. With a `family` of several tests, p is also given after Bonferroni."""
    differences = np.asarray(first, dtype=float) - np.asarray(second, dtype=float)
    require_people(len(differences))
    if np.ptp(differences) < _NO_SPREAD:
        raise Unsupported("the difference is the same for everyone")
    result = stats.ttest_1samp(differences, 0)
    low, high = result.confidence_interval()
    outcome = Outcome(
        n=len(differences),
        statistic=result.statistic,
        df1=float(result.df),
        df2=None,
        p=result.pvalue,
        p_corrected=None,
        effect=differences.mean(),
        ci_low=low,
        ci_high=high,
        effect_name="mean_difference",
        cohen_dz=differences.mean() / differences.std(ddof=1),
    )
    return bonferroni(outcome, family)


def bonferroni(outcome: Outcome, family: int) -> Outcome:
    if family == 1:
        return outcome
    return replace(outcome, p_corrected=min(1.0, family * outcome.p), correction="bonferroni")


def pearson(first: Floats, second: Floats) -> Outcome:
    require_people(len(first))
    if min(np.ptp(first), np.ptp(second)) < _NO_SPREAD:
        raise Unsupported("one of the two is the same for everyone")
    result = stats.pearsonr(first, second)
    r, n = result.statistic, len(first)
    # Fisher's z has n − 3 degrees of freedom, so three points bound nothing.
    low, high = result.confidence_interval() if n > 3 else (-1.0, 1.0)
    return Outcome(n, r, n - 2.0, None, result.pvalue, None, r, low, high, "r")


def welch_t(first: Floats, second: Floats) -> Outcome:
    """First less second, for two groups of different people."""
    require_people(min(len(first), len(second)))
    if max(np.ptp(first), np.ptp(second)) < _NO_SPREAD:
        raise Unsupported("each of the two is the same for everyone")
    sizes = np.array([len(first), len(second)])
    # By hand, since SciPy warns of a group whose values are all equal, as at the ceiling.
    shares = np.array([np.var(first, ddof=1), np.var(second, ddof=1)]) / sizes
    df = shares.sum() ** 2 / (shares**2 / (sizes - 1)).sum()
    return t_test(int(sizes.sum()), first.mean() - second.mean(), shares.sum() ** 0.5, df)


def t_test(n: int, difference: float, se: float, df: float) -> Outcome:
    t, (low, high) = difference / se, t_interval(difference, se, df)
    p = 2 * special.stdtr(df, -abs(t))
    return Outcome(n, t, df, None, p, None, difference, low, high, "mean_difference")


def rm_corr(first: Floats, second: Floats) -> Outcome:
    """The repeated-measures correlation of two arrays of people × conditions: within people."""
    require_people(len(first))
    ours, theirs = ((wide - wide.mean(axis=1, keepdims=True)).ravel() for wide in (first, second))
    if min(np.ptp(ours), np.ptp(theirs)) < _NO_SPREAD:
        raise Unsupported("one of the two does not vary within people")
    r, df = stats.pearsonr(ours, theirs).statistic, first.size - len(first) - 1.0
    p = stats.beta.sf(r**2, 0.5, df / 2)
    with np.errstate(divide="ignore"):  # r may be ±1
        low, high = np.tanh(np.arctanh(r) + stats.norm.ppf([0.025, 0.975]) / np.sqrt(df - 1))
    return Outcome(len(first), r, df, None, p, None, r, low, high, "r")


def rm_anova(wide: pd.DataFrame) -> Outcome:
    """One way, on complete people × conditions; Greenhouse-Geisser gives the corrected p."""
    n_people, n_conditions = wide.shape
    require_people(n_people)
    if n_conditions < 2:
        raise Unsupported("there is only one condition")
    within = wide.sub(wide.mean(axis=1), axis=0)
    if np.ptp(within.to_numpy(), axis=0).max() < _NO_SPREAD:
        raise Unsupported("the conditions differ by the same amounts for everyone")
    import pingouin  # slow to import, and only this test needs it

    numbered = pd.DataFrame(wide.to_numpy(dtype=float)).add_prefix("condition")
    # pingouin's rm_anova needs what pandas 4 removes. Without each person's mean the sums of
    # squares are those of independent groups, and only the error has fewer degrees of freedom.
    f = float(stats.f_oneway(*within.to_numpy(dtype=float).T).statistic) * (1 - 1 / n_conditions)
    epsilon = float(pingouin.epsilon(numbered, correction="gg"))
    df1, df2 = n_conditions - 1.0, (n_conditions - 1.0) * (n_people - 1)
    return replace(
        f_test(n_people, f, df1, df2),
        p_corrected=stats.f.sf(f, epsilon * df1, epsilon * df2),
        correction="greenhouse_geisser",
        epsilon=epsilon,
    )


def f_test(n: int, f: float, df1: float, df2: float) -> Outcome:
    return Outcome(
        n=n,
        statistic=f,
        df1=df1,
        df2=df2,
        p=stats.f.sf(f, df1, df2),
        p_corrected=None,
        effect=f * df1 / (f * df1 + df2),
        ci_low=_eta_squared_limit(f, df1, df2, 0.975),
        ci_high=_eta_squared_limit(f, df1, df2, 0.025),
        effect_name="partial_eta_squared",
    )


def require_people(n: int) -> None:
    if n < FEWEST_PEOPLE:
        raise Unsupported(_too_few(n))


def _too_few(n: int) -> str:
    return f"it needs at least {FEWEST_PEOPLE} people and has {n}"


def _eta_squared_limit(f: float, df1: float, df2: float, probability: float) -> float:
    """The effect whose noncentral F puts `probability` below the F that was found."""

    def excess(noncentrality: float) -> float:
        # SciPy gives NaN far out in the lower tail, where the answer is zero.
        return np.nan_to_num(stats.ncf.cdf(f, df1, df2, noncentrality)) - probability

    if stats.f.cdf(f, df1, df2) <= probability:
        return 0.0
    noncentrality = optimize.brentq(excess, 1e-12, 10 * f * df1 + 100)
    return noncentrality / (noncentrality + df1 + df2 + 1)


def wilcoxon(first: Floats, second: Floats, family: int = 1) -> Outcome:
    """By the normal approximation, as SPSS has it. The effect is the mean difference."""
    effect = paired_t(first, second, family)
    # Rounded, so that differences which are equal on paper share a rank.
    differences = (np.asarray(first, dtype=float) - np.asarray(second, dtype=float)).round(8)
    test = stats.wilcoxon(differences, method="approx", correction=False)
    corrected = min(1.0, family * test.pvalue) if family > 1 else None
    return replace(effect, statistic=test.statistic, df1=None, p=test.pvalue, p_corrected=corrected)


def paired_power(cohen_dz: float, n: int, alpha: float) -> float:
    """Of a two-sided paired t test at this effect."""
    critical = stats.t.isf(alpha / 2, n - 1)
    tails = stats.nct.sf(critical, n - 1, np.array([1, -1]) * cohen_dz * np.sqrt(n))
    return float(np.nan_to_num(tails).sum())  # SciPy gives NaN where a tail is vanishingly small
