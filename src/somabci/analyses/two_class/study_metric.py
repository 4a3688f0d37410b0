"""The one metric that all sets of a study share."""

from somabci.common.errors import UserError
from somabci.study.plan import Plan
from somabci.study.scores.table import Metric
from somabci.study.sources.scores import ScoresSource


def metric_of(plan: Plan) -> Metric:
    """Recordings give two-class accuracy; a table gives what its source states."""
    metrics = {
        name: Metric(source.metric or "accuracy", source.classes or 2)
        if isinstance(source := cohort.source, ScoresSource)
        else Metric()
        for name, cohort in plan.cohorts.items()
    }
    cohort_of = {metric.name: cohort for cohort, metric in metrics.items()}
    if len(cohort_of) > 1:
        found = ", ".join(f"{name} in '{cohort}'" for name, cohort in cohort_of.items())
        raise UserError(
            f"config/studies/{plan.name}.yaml: its cohorts have different metrics ({found}), "
            "which cannot be pooled or compared. Give each metric its own study."
        )
    return max(metrics.values(), key=lambda metric: metric.n_classes, default=Metric())
