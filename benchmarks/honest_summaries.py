"""Honest counts, summaries and tables, computed from unrounded data without the audit's code."""

from collections.abc import Callable

import numpy as np
from scipy import stats
from sklearn.metrics import cohen_kappa_score

from benchmarks.authors import Random, Result, as_printed, claims, pick, rounded, table
from somabci.common.arrays import Floats


def scores(rng: Random) -> tuple[Floats, Floats, int]:
    """Two conditions' accuracies in 6 to 24 people, and the decimals that a table gives them."""
    n, trials = rng.integers(6, 25), pick(rng, 40, 60, 120, 100_000)
    skill = rng.normal(0.72, 0.1, n)
    first, second = (
        100 * rng.binomial(trials, np.clip(skill + rng.normal(gain, 0.05, n), 0.3, 0.99)) / trials
        for gain in (0, rng.uniform(0, 0.06))
    )
    return first, second, pick(rng, 0, 1, 1, 2, 2)


def share(rng: Random) -> Result:
    n = rng.integers(8, 200)
    count = rng.integers(1, n + 1)
    check = pick(rng, {"count": count, "of": n}, {"of": n})
    return Result(as_printed(rng, 100 * count / n, 0, 1, 2), {"share": check})


def shares_sum(rng: Random) -> Result:
    counts, decimals = rng.integers(1, 30, rng.integers(3, 7)), pick(rng, 0, 1, 2)
    parts = [rounded(100 * count / counts.sum(), decimals) + " %" for count in counts]
    return Result(rounded(100, decimals), {"sum": parts})


def same(rng: Random) -> Result:
    value = rng.uniform(50, 100)
    first = claims(first=rounded(value, pick(rng, 0, 1, 2)))
    return Result(rounded(value, pick(rng, 0, 1, 2)), {"same": "first"}, first)


def arithmetic(rng: Random) -> Result:
    (a, b), decimals = rng.uniform(40, 100, 2), pick(rng, 0, 1, 2)
    check, value = pick(rng, ("difference", a - b), ("ratio", a / b), ("product", a * b))
    inputs = claims(a=rounded(a, decimals) + " %", b=rounded(b, decimals) + " %")
    return Result(as_printed(rng, value, 1, 2), {check: ["a", "b"]}, inputs)


def square(rng: Random) -> Result:
    r = rng.uniform(-1, 1)
    return Result(as_printed(rng, r**2, 2, 3), {"square": rounded(r, pick(rng, 2, 3))})


def grim(rng: Random) -> Result:
    ratings = rng.integers(1, 8, rng.integers(8, 60))
    return Result(as_printed(rng, ratings.mean(), 2), {"grim": len(ratings)})


def grimmer(rng: Random) -> Result:
    n, items = rng.integers(8, 60), pick(rng, 1, 1, 1, 2, 3)
    ratings = rng.integers(1, 8, (n, items)).mean(axis=1)
    sd = as_printed(rng, ratings.std(ddof=pick(rng, 0, 1)), 2)
    return Result(sd, {"grim": [n, items]}, mean=rounded(ratings.mean(), 2))


def mean(rng: Random) -> Result:
    a, _, decimals = scores(rng)
    printed = as_printed(rng, a.mean(), decimals, decimals + 1)
    return Result(printed, {"mean": "t.a"}, table(decimals, a=a))


def median(rng: Random) -> Result:
    a, _, decimals = scores(rng)
    return Result(as_printed(rng, np.median(a), decimals), {"median": "t.a"}, table(decimals, a=a))


def change(rng: Random) -> Result:
    (a, b), decimals = rng.uniform(40, 100, 2), pick(rng, 0, 1, 2)
    check = {"change": [rounded(a, decimals), rounded(b, decimals)]}
    return Result(as_printed(rng, 100 * (a / b - 1), 1, 2), check)


def kappa(rng: Random) -> Result:
    classes = pick(rng, 2, 3, 4)
    truth = np.repeat(np.arange(classes), rng.integers(20, 100))
    is_known = rng.random(truth.size) < rng.uniform(0.1, 0.9)
    answers = np.where(is_known, truth, rng.integers(classes, size=truth.size))
    check = {
        "accuracy": rounded(100 * np.mean(answers == truth), pick(rng, 1, 2)),
        "classes": classes,
    }
    return Result(as_printed(rng, cohen_kappa_score(truth, answers), 2, 3), {"kappa": check})


def sd(rng: Random) -> Result:
    a, _, decimals = scores(rng)
    check, divisor = pick(rng, ("sd", 1), ("sem", len(a) ** 0.5))
    printed = as_printed(rng, a.std(ddof=pick(rng, 0, 1)) / divisor, decimals, decimals + 1)
    return Result(printed, {check: "t.a"}, table(decimals, a=a))


def paired_t(rng: Random) -> Result:
    a, b, decimals = scores(rng)
    printed = as_printed(rng, stats.ttest_rel(*pick(rng, (a, b), (b, a))).statistic, 2, 3)
    return Result(printed, {"paired_t": ["t.a", "t.b"]}, table(decimals, a=a, b=b))


def pearson(rng: Random) -> Result:
    a, b, decimals = scores(rng)
    printed = as_printed(rng, np.corrcoef(a, b)[0, 1], 2, 3)
    return Result(printed, {"pearson": ["t.a", "t.b"]}, table(decimals, a=a, b=b))


def cohen_d(rng: Random) -> Result:
    a, b, decimals = scores(rng)
    ddof, places = pick(rng, 0, 1), pick(rng, 1, 2)
    exact = a.mean(), b.mean(), a.std(ddof=1), b.std(ddof=1)
    mean_a, mean_b, sd_a, sd_b = (float(rounded(value, places)) for value in exact)
    r = float(rounded(np.corrcoef(a, b)[0, 1], pick(rng, 2, 3)))
    d = pick(
        rng,
        (b - a).mean() / (b - a).std(ddof=ddof),
        (b - a).mean() / np.sqrt((a.var(ddof=ddof) + b.var(ddof=ddof)) / 2),
        (mean_b - mean_a) / np.sqrt(max(sd_a**2 + sd_b**2 - 2 * r * sd_a * sd_b, 1e-3)),
        (mean_b - mean_a) / np.sqrt((sd_a**2 + sd_b**2) / 2),
    )
    printed = as_printed(rng, pick(rng, d, abs(d), -d), 2, 3)
    return Result(printed, {"cohen_d": ["t.a", "t.b"]}, table(decimals, a=a, b=b))


def chance(rng: Random) -> Result:
    classes, p = pick(rng, 2, 2, 3, 4), pick(rng, 0.05, 0.01)
    n, guess, level = classes * rng.integers(10, 150), 1 / classes, 1 - p / pick(rng, 1, 2)
    quantile, adjusted = stats.binom.ppf(level, n, guess), (n * guess + 2) / (n + 4)
    value = pick(
        rng,
        quantile / n,
        (quantile + 1) / n,
        stats.norm.ppf(level, guess, np.sqrt(guess * (1 - guess) / n)),
        stats.norm.ppf(level, adjusted, np.sqrt(adjusted * (1 - adjusted) / (n + 4))),
    )
    check = {"trials": n, "classes": classes, "p": p}
    return Result(as_printed(rng, 100 * value, 1, 2), {"chance": check})


def itr(rng: Random) -> Result:
    """Of one person, or the mean over people beside their mean accuracy."""
    choices, seconds, people = pick(rng, 2, 4, 6, 36), rng.uniform(2, 30), pick(rng, 1, 1, 1, 12)
    hits = rng.uniform(0.4, 0.999, people)
    bits = (
        np.log2(choices) + hits * np.log2(hits) + (1 - hits) * np.log2((1 - hits) / (choices - 1))
    )
    if people > 1 or rng.random() < 0.5:
        bits[hits < 1 / choices] = 0
    check = {
        "accuracy": rounded(100 * hits.mean(), pick(rng, 0, 1, 2)),
        "choices": choices,
        "seconds": rounded(seconds, pick(rng, 1, 2)),
        "averaged": people > 1,
    }
    return Result(as_printed(rng, bits.mean() * 60 / seconds, 1, 2), {"itr": check})


SUMMARIES: dict[str, Callable[[Random], Result]] = {
    "`share`": share,
    "`sum` of shares": shares_sum,
    "`same`": same,
    "`difference`, `ratio`, `product`": arithmetic,
    "`change`": change,
    "`square`": square,
    "`grim`": grim,
    "`grim`, on the SD (GRIMMER)": grimmer,
    "`mean`": mean,
    "`median`": median,
    "`sd`, `sem`": sd,
    "`paired_t`": paired_t,
    "`pearson`": pearson,
    "`cohen_d`": cohen_d,
    "`chance`": chance,
    "`kappa`": kappa,
    "`itr`": itr,
}
