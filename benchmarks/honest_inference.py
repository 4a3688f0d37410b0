"""Honest p-values and intervals, computed by SciPy from unrounded numbers."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from benchmarks.authors import Random, Result, as_printed, claims, pick, printed_p, rounded, table
from benchmarks.honest_summaries import scores


def _test(rng: Random) -> tuple[float, dict[str, Any]]:
    """A p, and its test as a paper prints it."""
    name, df, first = pick(rng, "t", "t", "F", "F", "r", "chi2", "Q", "z"), rng.integers(5, 80), 1
    size, degrees = abs(rng.normal(1.8, 1.1)), [df]
    if name == "t":
        welch = df + pick(rng, 0, 0, rng.random())
        p, degrees = 2 * stats.t.sf(size, welch), [pick(rng, df, rounded(welch, pick(rng, 0, 1)))]
    elif name == "r":
        p, size = 2 * stats.t.sf(size, df), size / np.sqrt(df + size**2)
    elif name == "z":
        p, degrees = 2 * stats.norm.sf(size), []
    elif name == "F":
        first, size = rng.integers(1, 8), size**2 / 1.5
        p, degrees = stats.f.sf(size, first, df), [first, df]
    else:
        first = rng.integers(1, 8)
        size = size**2 + first - 1
        p, degrees = stats.chi2.sf(size, first), [first]
    is_small = name == "F" and size < 1 and rng.random() < 0.5
    statistic = "<1" if is_small else rounded(size, pick(rng, 1, 2, 2, 3))
    return p, {"test": name, "statistic": statistic, "df": degrees}


def p_value(rng: Random) -> Result:
    p, check = _test(rng)
    if check["test"] in ("t", "r", "z") and rng.random() < 0.2:
        p, check = p / 2, check | {"sides": 1}
    return Result(printed_p(rng, p), {"p_value": check})


def corrected_p(rng: Random) -> Result:
    (p, check), tests = _test(rng), rng.integers(2, 12)
    method = pick(rng, "bonferroni", "sidak", "holm", "fdr", "greenhouse-geisser")
    if method == "greenhouse-geisser":
        first, f = rng.integers(2, 8), rng.gamma(2, 1.2)
        df, epsilon = np.array([first, first * rng.integers(5, 25)]), rng.uniform(1 / first, 1)
        p, check = stats.f.sf(f, *df * epsilon), {"test": "F", "statistic": rounded(f, 2)}
        check["df"] = pick(rng, list(df), [rounded(one * epsilon, 2) for one in df])
    else:
        others = np.r_[p, rng.uniform(0, 0.5, tests - 1)]
        holm = np.maximum.accumulate(np.sort(others) * np.arange(tests, 0, -1))
        p = {
            "bonferroni": p * tests,
            "sidak": 1 - (1 - p) ** tests,
            "holm": holm[(others < p).sum()],
            "fdr": stats.false_discovery_control(others)[0],
        }[method]
        check["tests"] = pick(rng, tests, None)
    return Result(printed_p(rng, min(p, 1)), {"p_value": check | {"correction": method}})


def wilcoxon(rng: Random) -> Result:
    a, b, decimals = scores(rng)
    changes = pick(rng, b - a, (b - a).round(9))
    method = pick(rng, "approx", "approx", "exact", "auto" if len(a) < 9 else "exact")
    p = stats.wilcoxon(changes, method=method, correction=rng.random() < 0.5).pvalue
    return Result(printed_p(rng, p), {"wilcoxon": ["t.a", "t.b"]}, table(decimals, a=a, b=b))


def welch(rng: Random) -> Result:
    groups = [rng.normal(mean, 10, rng.integers(8, 40)) for mean in (70, rng.uniform(70, 80))]
    ddof, decimals = pick(rng, 0, 1), pick(rng, 0, 1, 2)
    a, b = (
        f"{rounded(x.mean(), decimals)} ± {rounded(x.std(ddof=ddof), decimals)}" for x in groups
    )
    p = stats.ttest_ind(*groups, equal_var=rng.random() < 0.5).pvalue
    check = {"means": ["a", "b"], "n": list(map(len, groups))}
    return Result(printed_p(rng, p), {"welch": check}, claims(a=a, b=b))


def fisher(rng: Random) -> Result:
    n = rng.integers(8, 60, 2)
    counts = rng.binomial(n, [0.3, 0.5])
    p = stats.fisher_exact(np.c_[counts, n - counts]).pvalue
    return Result(printed_p(rng, p), {"fisher": {"counts": list(counts), "n": list(n)}})


def power(rng: Random) -> Result:
    d, n = rng.uniform(0.2, 1.2), rng.integers(6, 30)
    critical = stats.t.isf(0.025, n - 1)
    value = stats.nct.sf(critical, n - 1, [d * n**0.5, -d * n**0.5]).sum()
    return Result(as_printed(rng, value, 2, 3), {"power": [rounded(d, pick(rng, 2, 3)), n]})


def _estimate(rng: Random) -> tuple[str, list[str], float]:
    """An estimate, its 95 % interval and its p: by t, for an odds ratio, r, or a bootstrap."""
    kind, sample = (
        pick(rng, "t", "t", "ratio", "r", "bootstrap"),
        rng.normal(3, 6, rng.integers(8, 40)),
    )
    if kind == "ratio":
        log, error = rng.normal(0.4, 0.4), rng.uniform(0.1, 0.5)
        values = np.exp([log, *stats.norm.interval(0.95, log, error)])
        p = 2 * stats.norm.sf(abs(log) / error)
    elif kind == "r":
        test = stats.pearsonr(sample, sample + rng.normal(0, 15, len(sample)))
        values, p = np.r_[test.statistic, test.confidence_interval()], test.pvalue
    else:
        test = stats.ttest_1samp(sample, 0)
        means = rng.choice(sample, (500, len(sample))).mean(axis=1)
        limits = test.confidence_interval() if kind == "t" else np.percentile(means, [2.5, 97.5])
        values, p = np.r_[sample.mean(), limits], test.pvalue
    decimals = 2 if kind in ("ratio", "r") else pick(rng, 1, 2)
    estimate, *ends = (rounded(value, decimals) for value in values)
    return estimate, ends, p


def interval(rng: Random) -> Result:
    estimate, limits, _ = _estimate(rng)
    return Result(estimate, {"interval": limits})


def interval_p(rng: Random) -> Result:
    estimate, limits, p = _estimate(rng)
    return Result(printed_p(rng, p), {"interval_p": {"estimate": estimate, "limits": limits}})


def paired_p(rng: Random) -> Result:
    a, b, decimals = scores(rng)
    test = pick(rng, "t", "wilcoxon")
    p = (stats.ttest_rel if test == "t" else stats.wilcoxon)(b, a).pvalue
    check = {"columns": ["t.b", "t.a"], "better": bool(b.mean() > a.mean())}
    check |= pick(rng, {}, {"test": test})
    return Result(printed_p(rng, p), {"paired_p": check}, table(decimals, a=a, b=b))


def effect(rng: Random) -> Result:
    """From the sums of squares or the differences, and not from the statistic."""
    if rng.random() < 0.5:
        n, k = rng.integers(6, 25), rng.integers(2, 5)
        groups = rng.normal(rng.normal(0, 0.5, k), 1, (n, k))
        within = ((groups - groups.mean(axis=0)) ** 2).sum()
        size = 1 - within / ((groups - groups.mean()) ** 2).sum()
        kind, statistic, df = (
            "partial_eta2",
            stats.f_oneway(*groups.T).statistic,
            [k - 1, n * k - k],
        )
    else:
        changes = rng.normal(0.5, 1, rng.integers(6, 40))
        size = changes.mean() / changes.std(ddof=1)
        kind, statistic, df = "dz", stats.ttest_1samp(changes, 0).statistic, [len(changes) - 1]
    check = {"kind": kind, "statistic": rounded(statistic, 2), "df": df}
    return Result(as_printed(rng, size, 2, 3), {"effect": check})


INFERENCE: dict[str, Callable[[Random], Result]] = {
    "`p_value`": p_value,
    "`p_value` with a correction": corrected_p,
    "`wilcoxon`": wilcoxon,
    "`welch`": welch,
    "`fisher`": fisher,
    "`power`": power,
    "`interval`": interval,
    "`interval_p`": interval_p,
    "`paired_p`": paired_p,
    "`effect`": effect,
}
