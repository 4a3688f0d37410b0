"""A study's results beside the published figures of the same analysis."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from somabci.analyses.two_class.contents import BESIDE_PUBLISHED_FIGURE
from somabci.common.wording import mean_sd, people, trial_count
from somabci.report.blocks import Block, Chapter, FigureBlock, Paragraph, TableBlock
from somabci.study.results import Results

_CAUTION = (
    "People, tasks and devices may differ too, so no test is made. Fewer trials train a weaker "
    "decoder, raise the chance level and let the choice of the best band add more."
)


def chapter(results: Results) -> Chapter:
    table = results.table("beside_published")
    rows = table[table["measure"] == "accuracy"]
    printed, own = rows[rows["data"] == "published"], rows[rows["data"] != "published"]
    findings = [
        f"As published ({paper}): {'; '.join(map(_figures, arms.itertuples()))}. "
        + " ".join(_trial_differences(own, arms))
        for paper, arms in printed.groupby("source", sort=False)
    ]
    blocks: list[Block] = [
        *map(Paragraph, [*findings, _CAUTION]),
        FigureBlock(BESIDE_PUBLISHED_FIGURE.name),
        TableBlock("Ours and the published", table, "beside_published", folded=True),
    ]
    return Chapter("Beside the published figures", blocks, findings)


def _figures(row: Any) -> str:
    below = "" if pd.isna(row.below_70_share) else f", {row.below_70_share:.1f} % under 70 %"
    return f"{row.arm} {mean_sd(row.mean, row.sd)} over {people(row.n)}{below}"


def _trial_differences(own: pd.DataFrame, printed: pd.DataFrame) -> Iterator[str]:
    theirs = trial_count(printed["fewest_trials"].min(), printed["most_trials"].max())
    yield f"Those are based on {theirs} a person{_chance(printed['chance'].median())}."
    for row in own.itertuples():
        ours = trial_count(row.fewest_trials, row.most_trials)
        chance = "" if pd.isna(row.fewest_trials) else _chance(row.chance)
        yield f"Here {row.arm} rests on {ours}{chance}."


def _chance(level: float) -> str:
    return "" if pd.isna(level) else f" (chance level {level:.1f} %)"
