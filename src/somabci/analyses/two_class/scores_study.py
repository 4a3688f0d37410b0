"""The study that a table of accuracies stands for, when there is no config."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.errors import UserError, suggest
from somabci.common.shipped import shipped_root
from somabci.common.wording import listed
from somabci.study.base_study import SetEntry
from somabci.study.cohort import Cohort
from somabci.study.plan import Plan, SetPlan
from somabci.study.results import Results
from somabci.study.score_tables.score_reader import Score, ScoreTable
from somabci.study.sources.scores import ScoresSource, score_kind, session_of

NAME = "scores"  # of the study and of its one cohort
_EVERYONE = "all"  # the arm or set, where the table names none
_MOST_ARMS = 8  # every pair of arms has a figure
_MOST_SETS = 100


def plan_table(
    table: ScoreTable, source: ScoresSource, arms: Sequence[str] = ()
) -> tuple[Plan, dict[tuple[str, str], ScoreTable]]:
    """The plan, and each set's rows by arm and set. `arms` chooses and orders the arms."""
    grouped: dict[str, dict[str, list[Score]]] = defaultdict(lambda: defaultdict(list))
    for score in table.scores:
        grouped[score.arm or _EVERYONE][score.set or _EVERYONE].append(score)
    for arm in arms:
        if arm not in grouped:
            raise UserError(f"{table.path}: no arm '{arm}'. {suggest(arm, grouped)}")
    chosen = list(dict.fromkeys(arms or grouped))
    if len(chosen) > _MOST_ARMS:
        raise UserError(
            f"{table.path}: {len(chosen)} arms ({listed(chosen)}) are too many to compare in "
            f"pairs. Choose at most {_MOST_ARMS} with --arms."
        )
    notes = [*table.notes, *_identity_notes(table)]
    by_set = {
        (arm, name): replace(table, scores=scores, notes=notes)
        for arm in chosen
        for name, scores in grouped[arm].items()
    }
    if len(by_set) > _MOST_SETS:
        raise UserError(
            f"{table.path}: {len(by_set)} sets are more than the figures can show ({_MOST_SETS}). "
            "Merge some, or rename the column if it does not hold sets."
        )
    sets = tuple(
        SetPlan(
            arm=arm,
            name=name,
            cohort=NAME,
            classes=(),
            baseline=None,
            data=score_kind(table),
            sessions=tuple(session_of(score, NAME) for score in own.scores),
        )
        for (arm, name), own in by_set.items()
    )
    entries = {arm: [SetEntry(cohort=NAME, name=name) for name in grouped[arm]] for arm in chosen}
    study = TwoClassStudy(title=f"Accuracies in {table.path.name}", arms=entries)
    return Plan(name=NAME, study=study, cohorts={NAME: Cohort(source=source)}, sets=sets), by_set


def _identity_notes(table: ScoreTable) -> list[str]:
    """Where ids may not mean what they are taken to mean."""
    sets: dict[tuple[str | None, str], set[str | None]] = defaultdict(set)
    spellings: dict[str, set[str]] = defaultdict(set)
    for score in table.scores:
        if not score.person:
            sets[score.arm, score.subject].add(score.set)
            spellings[re.sub(r"(?<!\d)0+(?=\d)", "", score.subject.casefold())].add(score.subject)
    notes = []
    if recurring := sorted({subject for (_, subject), own in sets.items() if len(own) > 1}):
        notes.append(
            f"{table.path.name}: an id in several sets is treated as one person "
            f"({listed(recurring, 5)}). If that is wrong, add a column 'person'."
        )
    if alike := [" and ".join(sorted(own)) for own in spellings.values() if len(own) > 1]:
        notes.append(f"{table.path.name}: treated as different people: {listed(alike, 5)}.")
    return notes


def write_tables(results: Results, scores: Mapping[tuple[str, str], ScoreTable]) -> None:
    """Every table of the study, as the workflow's rules would write them."""
    # Imported late, so that a mistake in the table is reported at once.
    from somabci.analyses.two_class import (
        beside_published,
        pooling_tables,
        selection,
        summary_tables,
        tables,
    )

    tables.tabulate(results, scores)
    for step in (summary_tables, selection, pooling_tables):
        step.run(results)
    if results.plan.data != "simulated":
        beside_published.run(results, str(shipped_root()))
