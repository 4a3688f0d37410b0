"""The online replay of each person and arm, with the tests between two arms, set for print."""

import itertools
from collections.abc import Iterator

import pandas as pd

from somabci.analyses.p300.figures.panels import subject_names
from somabci.analyses.p300.settings import P300Study
from somabci.analyses.p300.statistics import ONLINE
from somabci.report.figures.parts import ruled_table
from somabci.report.figures.style import Drawing, empty_panel, new_figure
from somabci.stats.inference import paired_power
from somabci.study.results import Results

_HEADINGS = {"accuracy": "ACC (%)", "itr": "ITR (bits/min)", "repetitions": "AVT"}
_MOST_ROWS = 40  # people who fit on a page; tables/online.tsv has all


def draw(results: Results) -> Drawing:
    online = results.table("online")
    if online.empty:
        figure = new_figure(1.2)
        empty_panel(figure.subplots(), "No cohort lists online runs")
        return Drawing(figure, online)
    summary = results.table("online_summary").set_index("arm")
    columns = list(itertools.product(ONLINE, summary.index))
    wide = online.pivot_table(ONLINE, "person", "arm", sort=False)[columns]
    body = [
        [subject, *map(_number, values)]
        for subject, values in zip(subject_names(wide.index), wide.to_numpy(), strict=True)
    ]
    spread = [
        " ± ".join(map(_number, summary.loc[arm, [measure, f"{measure}_sd"]].dropna()))
        for measure, arm in columns
    ]
    rows = [*(body if len(body) <= _MOST_ROWS else []), ["Mean ± SD", *spread]]
    rows += _test_rows(results, list(summary.index))
    widths = {"Subject": 12} | {
        f"{arm}: {_HEADINGS[m]}": max(84 // len(columns), 6) for m, arm in columns
    }
    return Drawing(ruled_table(widths, rows), pd.DataFrame(rows, columns=list(widths)))


def _test_rows(results: Results, arms: list[str]) -> Iterator[list[str]]:
    alpha, tests = results.plan.settings(P300Study).statistics.alpha, results.table("statistics")
    tests = tests[tests["arm"] == " - ".join(arms)].set_index("contrast")
    tests = tests.reindex([f"online_{measure}" for measure in ONLINE])
    if tests["p"].isna().all():
        return
    tests["power"] = [
        paired_power(row.cohen_dz, row.n, alpha) if pd.notna(row.p) else None
        for row in tests.itertuples()
    ]
    for label, column in (("p", "p"), ("Cohen's d", "cohen_dz"), ("Power", "power")):
        texts = ["< 0.001" if column == "p" and v < 0.001 else _number(v, 3) for v in tests[column]]
        yield [label, *(cell for text in texts for cell in (text, ""))]


def _number(value: float, decimals: int = 2) -> str:
    return "–" if pd.isna(value) else f"{value:z.{decimals}f}".replace("-", "−")
