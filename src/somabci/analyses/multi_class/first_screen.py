"""The table and picture that open a multi-class report, with a row for each number of classes."""

import pandas as pd

from somabci.analyses.cued.settings import size_contrast
from somabci.report.blocks import Overview, TableBlock
from somabci.report.charts import Lane, Swarm, SwarmRow
from somabci.report.estimates import mean_of, share_of
from somabci.stats.groups import reaches
from somabci.stats.people import SESSION_KEY
from somabci.study.results import Results

_TITLE = "Mean accuracy and share of people, in %, with 95 % intervals"
_NOTE = (
    "The paper's rule takes each person's best task, band and session, and these choices raise the "
    "figure. The unbiased one chooses task and band without the test fold (nested), and takes the "
    "mean of a person's sessions. The line of 70 % holds for two classes alone, so people are "
    "counted against the chance level for their trials."
)


def overview(results: Results) -> Overview:
    best_sessions = results.table("subjects")[SESSION_KEY]
    table, rows = [], []
    for (arm, size), own in fully_chosen(results).groupby(["arm", "n_classes"], sort=False):
        best = own.merge(best_sessions).set_index("person")
        means = own.groupby("person", sort=False)[["nested_accuracy", "chance"]].mean()
        papers, unbiased = best["accuracy"], means["nested_accuracy"]
        table.append(
            {
                "Arm": arm,
                "Classes": size,
                "People": len(best),
                "Paper's rule, best task, band and session": mean_of(papers),
                "Unbiased, nested, mean session": mean_of(unbiased),
                "Under chance, paper's rule": share_of(~reaches(papers, best["chance"])),
                "Under chance, unbiased": share_of(~reaches(unbiased, means["chance"])),
            }
        )
        lanes = [Lane("paper's rule", papers), Lane("unbiased", unbiased)]
        rows.append(SwarmRow(f"{arm}, {size_contrast(size)}", lanes, best["chance"].mean()))
    return Overview(
        TableBlock(_TITLE, pd.DataFrame(table), note=_NOTE), Swarm("Accuracy (%)", rows)
    )


def fully_chosen(results: Results) -> pd.DataFrame:
    """Each session with its best task and band. With all classes, there is only the band."""
    selections = results.table("selections")
    is_full = selections["n_classes"] == selections.groupby("arm")["n_classes"].transform("max")
    wanted = is_full.map({True: "band", False: "task_and_band"})
    return selections[selections["selection"] == wanted]
