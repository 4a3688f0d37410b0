"""Which metric a table holds: from the user, a column `metric`, or the headers."""

from somabci.common.errors import UserError
from somabci.common.user_tables import Row, UserTable, is_blank
from somabci.common.wording import listed
from somabci.study.scores.columns import Layout
from somabci.study.scores.header_words import is_from_moabb, metric_in
from somabci.study.scores.table import MetricName, ScoreOptions

_METRICS = "accuracy, balanced-accuracy, auc or kappa"


def rows_of_metric(
    table: UserTable, column: str, wanted: MetricName | None
) -> tuple[MetricName, list[Row]]:
    """Where a column names each row's metric. Of several, accuracy is the default."""
    found = {label: metric_in(label) for label in {row.cells[column] for row in table.rows}}
    metrics = {metric for metric in found.values() if metric}
    metric = wanted or (next(iter(metrics)) if len(metrics) == 1 else "accuracy")
    labels = sorted(label for label in found if found[label] == metric)
    if wanted and not metrics:  # a name that only the user knows
        return wanted, table.rows
    if len({label.casefold() for label in labels}) != 1:
        raise UserError(
            f"{table.path}: '{table.headers[column]}' holds {listed(sorted(filter(None, found)))}. "
            f"Choose one with --metric ({_METRICS}), or its rows with --where HEADER=VALUE."
        )
    return metric, [row for row in table.rows if row.cells[column] in labels]


def find_metric(table: UserTable, layout: Layout, options: ScoreOptions) -> MetricName | None:
    """None where nothing names it."""
    columns = layout.scores.columns
    named = {metric for column in columns if (metric := metric_in(table.headers[column]))}
    named |= {"accuracy"} if layout.scores.are_counts else set()
    # `accuracy` is also what people call a column of any score, so the user may overrule it.
    firm = named if layout.scores.are_counts else named - {"accuracy"}
    if len(named) > 1 or (options.metric and firm - {options.metric}):
        raise UserError(
            f"{table.path}: the scores under {table.named(columns)} are {listed(sorted(named))}"
            f"{f', not {options.metric}' if options.metric else ''}. Name the columns of one "
            "metric with --column accuracy=HEADER, or correct --metric."
        )
    if options.metric or named:
        return options.metric or named.pop()
    if is_from_moabb(table):
        return _moabb_metric(table, layout, options)
    for place, text in (("title", table.title), ("name", table.path.stem)):
        if (hint := metric_in(text)) in ("auc", "kappa"):
            raise UserError(
                f"{table.path}: its {place} mentions {hint}, but its headers name no metric. "
                f"Say what the scores are with --metric ({_METRICS})."
            )
    return None


def _moabb_metric(table: UserTable, layout: Layout, options: ScoreOptions) -> MetricName:
    counts = {float(options.classes)} if options.classes else set()
    if column := layout.column("n_classes"):
        scored = (row for row in table.rows if not is_blank(row.cells["score"]))
        counts = {count for row in scored if (count := table.number(row, column))} or counts
    if counts == {2}:
        return "auc"
    if counts and 2 not in counts:
        return "accuracy"
    mixed = " This table has both: choose rows with --where HEADER=VALUE." if counts else ""
    raise UserError(
        f"{table.path}: this is a table of MOABB's, whose 'score' is ROC-AUC for two classes and "
        "accuracy for more. Give --metric auc, or --metric accuracy with --classes N." + mixed
    )
