"""The study that a table of scores stands for, when there is no config."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from somabci.analyses.two_class.contents import compares_with_published
from somabci.analyses.two_class.metric import metric_of
from somabci.analyses.two_class.reliability.contents import has_repeated_sessions
from somabci.analyses.two_class.settings import Statistics, TwoClassStudy
from somabci.common.errors import UserError, suggest
from somabci.common.shipped import shipped_root
from somabci.common.wording import listed
from somabci.study.base_study import SetEntry
from somabci.study.cohort import Cohort
from somabci.study.plan import Plan, SetPlan
from somabci.study.results import Results
from somabci.study.scores.table import Score, ScoreTable
from somabci.study.sources.scores import ScoresSource, lines_of, score_kind, session_of
from somabci.study.traits import with_covariates

NAME = "scores"  # of the study and of its one cohort
_EVERYONE = "all"  # the arm or set, where the table names none
_MOST_ARMS, _MOST_ARMS_DRAWN = 25, 8  # every pair of arms has its tests, and a figure
_MOST_SETS, _MOST_SETS_DRAWN = 500, 100


def plan_table(
    table: ScoreTable,
    source: ScoresSource,
    arms: Sequence[str] = (),
    tables_only: bool = False,
    statistics: Statistics | None = None,
) -> tuple[Plan, dict[tuple[str, str], ScoreTable]]:
    """The plan, and each set's rows by arm and set. `arms` chooses and orders the arms."""
    grouped: dict[str, dict[str, list[Score]]] = defaultdict(lambda: defaultdict(list))
    for score in table.scores:
        grouped[score.arm or _EVERYONE][score.set or _EVERYONE].append(score)
    for arm in arms:
        if arm not in grouped:
            raise UserError(f"{table.path}: no arm '{arm}'. {suggest(arm, grouped)}")
    chosen = list(dict.fromkeys(arms or grouped))
    if len(chosen) > (_MOST_ARMS if tables_only else _MOST_ARMS_DRAWN):
        raise UserError(
            f"{table.path}: {len(chosen)} arms ({listed(chosen)}) are too many to compare in "
            f"pairs. Choose at most {_MOST_ARMS_DRAWN} with --arms; --tables-only takes "
            f"{_MOST_ARMS}."
        )
    by_set = {
        (arm, name): replace(table, scores=scores)
        for arm in chosen
        for name, scores in grouped[arm].items()
    }
    if len(by_set) > (_MOST_SETS if tables_only else _MOST_SETS_DRAWN):
        raise UserError(
            f"{table.path}: {len(by_set)} sets are too many. The figures can show "
            f"{_MOST_SETS_DRAWN}, and --tables-only takes {_MOST_SETS}. Merge some, or rename the "
            "column if it does not hold sets."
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
    statistics = statistics or Statistics()
    lines = [("The table", lines_of(own)) for own in by_set.values()]
    sets = tuple(with_covariates(sets, lines, statistics.covariates or ()))
    entries = {arm: [SetEntry(cohort=NAME, name=name) for name in grouped[arm]] for arm in chosen}
    metric = table.metric
    files = listed(list(dict.fromkeys(score.path.name for score in table.scores)), 3)
    what = "Accuracies" if metric.name == "accuracy" else metric.title
    study = TwoClassStudy(title=f"{what} in {files}", arms=entries, statistics=statistics)
    source = source.model_copy(update={"metric": metric.name, "classes": metric.n_classes})
    return Plan(name=NAME, study=study, cohorts={NAME: Cohort(source=source)}, sets=sets), by_set


def write_tables(results: Results, scores: Mapping[tuple[str, str], ScoreTable]) -> None:
    """Every table of the study, as the workflow's rules would write them."""
    # Imported late, so that a mistake in the table is reported at once.
    from somabci.analyses.two_class import beside_published, prevalence, selection
    from somabci.analyses.two_class.accuracy import statistics, tables
    from somabci.analyses.two_class.pooling import tables as pooling_tables
    from somabci.analyses.two_class.reliability import report as reliability

    tables.tabulate(results, scores)
    for step in (statistics, selection, pooling_tables):
        step.write_tables(results)
    if metric_of(results.plan).has_groups:
        prevalence.write_tables(results)
    if has_repeated_sessions(results.plan):
        reliability.write_tables(results)
    if compares_with_published(results.plan):
        beside_published.write_tables(results, str(shipped_root()))
