"""Honest papers with a table, as web pages, computed from unrounded scores."""

from collections.abc import Callable
from dataclasses import dataclass, field
from html import escape

import numpy as np
from scipy import stats

from benchmarks.authors import Random, as_printed, pick, printed_p, rounded, slipped
from somabci.common.arrays import Floats

Rows = list[list[str]]
_METHODS = ["CSP", "MDM", "Net", "Ours"]


@dataclass
class Page:
    rows: Rows
    checked: list[tuple[int, int]] = field(default_factory=list)  # the cells that may get a slip
    caption: str = ""
    bold: list[tuple[int, int]] = field(default_factory=list)
    is_turned: bool = False
    sentence: str = ""  # with {} for a p, which the last row holds
    before: "Page | None" = None


def as_page(page: Page, slip: Random | None = None, number: int = 2) -> str:
    rows = [list(row) for row in page.rows]
    marked = list(page.bold)
    if slip and marked:
        y, x = marked.pop(slip.integers(len(marked)))
        marked.append((y, (x + slip.integers(3)) % 4 + 1))
    elif slip:
        y, x = pick(slip, *page.checked)
        rows[y][x] = slipped(slip, rows[y][x])
    p = rows.pop()[0] if page.sentence else ""
    text = page.sentence.format(p if p[:1] in "<>" else f"= {p}")
    for y, x in marked:
        rows[y][x] = f"<b>{rows[y][x]}</b>"
    lines = zip(*rows, strict=True) if page.is_turned else rows
    table = "".join(f"<tr><td>{'</td><td>'.join(line)}</td></tr>" for line in lines)
    first = as_page(page.before, number=1) if page.before else ""
    caption = f"Table {number}. Accuracy. {page.caption}"
    return f"{first}<p>{caption}</p><table>{table}</table><p>{escape(text)}</p>"


def _scores(rng: Random) -> tuple[Floats, int, Page]:
    n, trials, decimals = rng.integers(5, 16), pick(rng, 40, 60, 288, 100_000), pick(rng, 1, 2, 2)
    skill = rng.normal(0.72, 0.1, (n, 1)) + rng.normal([0, 0.02, 0.03, 0.06], 0.04, (n, 4))
    scores = 100 * rng.binomial(trials, np.clip(skill, 0.3, 0.99)) / trials
    rows = [[f"S{k}", *(rounded(x, decimals) for x in row)] for k, row in enumerate(scores, 1)]
    return scores, decimals, Page([["Subject", *_METHODS], *rows], is_turned=rng.random() < 0.5)


def summary(rng: Random) -> Page:
    """In one table of five, a method is quoted with a digit less, and padded with a zero."""
    scores, decimals, page = _scores(rng)
    means = [as_printed(rng, mean, decimals) for mean in scores.mean(axis=0)]
    if decimals == 2 and rng.random() < 0.2:
        means[0] = rounded(scores[:, 0].mean(), 1) + "0"
        for row, score in zip(page.rows[1:], scores[:, 0], strict=True):
            row[1] = rounded(score, 1) + "0"
    place = pick(rng, 1, len(page.rows))
    page.rows.insert(place, [pick(rng, "Mean", "Avg.", "Overall", "Acc."), *means])
    page.checked = [(place, x) for x in range(1, 5)]
    return page


def no_summary(rng: Random) -> Page:
    """Methods with close scores, so that a row is often near the mean of the others."""
    rows, columns, spread = rng.integers(4, 9), rng.integers(2, 7), pick(rng, 0.5, 2, 5)
    scores, decimals = rng.normal(80, spread, (rows, columns)), pick(rng, 1, 2)
    body = [[f"Net{'x' * k}", *(rounded(x, decimals) for x in row)] for k, row in enumerate(scores)]
    return Page([["Method", *(f"Set{'y' * k}" for k in range(columns))], *body])


def bold(rng: Random) -> Page:
    scores, _, page = _scores(rng)
    page.caption = "The best value is in bold."
    page.bold = page.checked = [(y, 1 + x) for y, x in enumerate(scores.argmax(axis=1), 1)]
    return page


def gain(rng: Random) -> Page:
    scores, decimals, page = _scores(rng)
    values = pick(rng, scores[:, 3] - scores[:, 0], 100 * (scores[:, 3] / scores[:, 0] - 1))
    for row, text in zip(page.rows, ["Gain", *(rounded(x, decimals) for x in values)], strict=True):
        row.append(text)
    page.checked = [(y, 5) for y in range(1, len(page.rows))]
    return page


def repeat(rng: Random) -> Page:
    scores, decimals, first = _scores(rng)
    ablated = (rounded(x, decimals) for x in scores[:, 3] - rng.uniform(0, 3, len(scores)))
    rows = [[row[0], x, row[4]] for row, x in zip(first.rows, ["Ablated", *ablated], strict=True)]
    return Page(rows, [(y, 2) for y in range(1, len(rows))], before=first)


def better(rng: Random) -> Page:
    scores, _, page = _scores(rng)
    test, name = pick(rng, (stats.ttest_rel, "paired t-test"), (stats.wilcoxon, "Wilcoxon's test"))
    higher, lower = sorted(rng.choice(4, 2, replace=False), key=lambda k: -scores[:, k].mean())
    p = printed_p(rng, test(scores[:, higher], scores[:, lower]).pvalue).replace("ns", ">0.05")
    page.sentence = f"{_METHODS[higher]} was better than {_METHODS[lower]} ({name}, p {{}})."
    page.rows.append([p])
    page.checked = [(-1, 0)]
    return page


TABLES: dict[str, Callable[[Random], Page]] = {
    "a table's means": summary,
    "a table without a summary": no_summary,
    "bold values": bold,
    "a column of gains": gain,
    "a column in two tables": repeat,
    "“A was better than B”": better,
}
