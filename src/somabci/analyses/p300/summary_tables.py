"""A P300 study's tables → summaries over people, and tests."""

import pandas as pd

from somabci.analyses.p300.settings import P300Study
from somabci.analyses.p300.statistics import (
    BEST,
    CELL,
    OFFLINE,
    ONLINE,
    best_cells,
    run_tests,
    summarise,
    to_longest,
)
from somabci.analyses.p300.tables import COLUMNS
from somabci.analyses.significance import write_tests
from somabci.stats.inference import Unsupported, paired_t, require_people, wilcoxon
from somabci.study.results import Results

_COLUMNS = {
    **COLUMNS,
    **{f"{name}_sd": f"The SD of {name} over people" for name in (*OFFLINE, *ONLINE)},
    "n": "People",
    "held_out_accuracy": "Mean accuracy when each person's cell is chosen on the other people, %",
}


def run(results: Results) -> None:
    name = results.plan.settings(P300Study).statistics.test
    cells, online, peaks = map(results.table, ("cells", "online", "peaks"))
    repetitions = to_longest(results.table("repetitions"))
    curves = summarise(repetitions, [*CELL, "repetitions"], ["accuracy", "itr"])
    best = pd.DataFrame(best_cells(cells), columns=BEST)
    for table, frame, description in (
        ("summary", summarise(cells, CELL, OFFLINE), "Every cell of the grid, over people"),
        ("curves", curves, "Every cell of the grid by repetitions, over people"),
        ("online_summary", summarise(online, [], ONLINE), "The online replay, over people"),
        ("best_cells", best, "Each decoder's highest mean accuracy"),
    ):
        results.write_table(table, frame, description, _COLUMNS)
    ledger = run_tests(cells, online, peaks, name, wilcoxon if name == "wilcoxon" else paired_t)
    for arm, n_people in cells.groupby("arm", sort=False)["person"].nunique().items():
        try:
            require_people(n_people)
        except Unsupported as reason:
            ledger.skip("paired_t", str(arm), "each time point: target - nontarget", str(reason))
    write_tests(results, ledger)
