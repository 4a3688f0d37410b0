"""Which columns of a table hold the scores. Where there are two readings, the user is asked."""

import shlex
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from somabci.common.bands import names_a_band
from somabci.common.errors import UserError
from somabci.common.user_tables import UserTable
from somabci.study.scores import header_words
from somabci.study.scores.cells import holds_scores, value_or_none
from somabci.study.scores.header_words import is_plain, metric_in, numbered_series
from somabci.study.scores.summary_rows import may_name_a_summary
from somabci.study.scores.table import MetricName

_LOWEST_LIKELY_MEAN = 40  # percent; a `score` below it is hardly a two-class accuracy


@dataclass(frozen=True)
class ScoreColumns:
    columns: Sequence[str]
    across: str | None = None  # the role that their headers give: band, arm, session, run, subject
    are_counts: bool = False  # of correct trials


def option(table: UserTable, columns: Sequence[str], role: str | None = None) -> str:
    """`--column ROLE=A,B` as it can be typed; without a role, only the list."""
    headers = ",".join(table.headers[column] for column in columns)
    headers = headers if len(headers) < 300 else "A,B,…"
    return f"--column {shlex.quote(f'{role}={headers}')}" if role else shlex.quote(headers)


def numeric_columns(table: UserTable, free: Sequence[str]) -> list[str]:
    """Those that may hold scores, without their spreads and summaries."""
    return [
        column
        for column in free
        if not may_name_a_summary(header := table.headers[column])
        and not header_words.names_a_spread(header)
        and holds_scores(table, column)
    ]


def find_score_columns(
    table: UserTable, free: Sequence[str], metric: MetricName | None, is_two_class: bool
) -> ScoreColumns:
    """Among the `free` columns, which have no other role."""
    bands = [column for column in free if names_a_band(table.headers[column])]
    named = [c for c in free if c not in bands and header_words.names_a_score(table.headers[c])]
    named = [
        column for column in named if is_plain(column, "accuracy") or _is_filled(table, column)
    ]
    if bands:
        _check_bands(table, bands, named)
        return ScoreColumns(bands, "band")
    named = _of_metric(table, named, metric)
    if len(named) == 1:
        _check_plain_score(table, named[0], free, is_two_class and not metric)
        return ScoreColumns(named)
    if not named and (correct := [column for column in free if column in header_words.CORRECT]):
        return ScoreColumns(correct[:1], are_counts=True)
    numeric = numeric_columns(table, free)
    candidates = [column for column in named if column in numeric] or numeric
    role, series = numbered_series(candidates)
    if role in ("run", "session") and (not named or series == candidates):
        return ScoreColumns(series, role)
    if len(candidates) > 1 and all(map(header_words.names_an_arm, candidates)):
        return ScoreColumns(candidates, "arm")
    raise _which_column(table, named or numeric, series or candidates)


def _is_filled(table: UserTable, column: str) -> bool:
    return any(value_or_none(table, row, column) is not None for row in table.rows[:1000])


def _of_metric(table: UserTable, named: list[str], metric: MetricName | None) -> list[str]:
    """The columns of the metric that is asked for, which is accuracy unless one is stated."""
    own = [c for c in named if metric_in(table.headers[c]) == (metric or "accuracy")]
    plain = [column for column in own if is_plain(column, "accuracy", "acc")]
    unnamed = [column for column in named if not metric_in(table.headers[column])]
    if metric:
        return plain[:1] or own or unnamed or named
    return plain[:1] or (own + unnamed if own else named)


def _check_bands(table: UserTable, bands: list[str], named: list[str]) -> None:
    """`gamma` may be an SVM's, and `mu` an ERD, unless the score beside them is their summary."""
    if all(metric_in(table.headers[band]) for band in bands) and len(bands) > 1:
        return
    if named and not any(_follows_from(table, column, bands) for column in named):
        raise UserError(
            f"{table.path}: the scores may be under {table.named(named)}, or by band under "
            f"{table.named(bands)}. Give {option(table, named[:1], 'accuracy')}, or --bands "
            f"{option(table, bands)}."
        )


def _follows_from(table: UserTable, column: str, bands: list[str]) -> bool:
    """Whether it is the best or the mean of the bands, in most rows and within rounding."""
    fits = []
    for row in table.rows[:50]:
        own = value_or_none(table, row, column)
        values = [value for b in bands if (value := value_or_none(table, row, b)) is not None]
        if own is not None and values:
            summaries = (max(values), statistics.fmean(values))
            fits.append(any(abs(own - value) <= 0.01 * abs(own) for value in summaries))
    return sum(fits) >= 0.75 * len(fits)


def _check_plain_score(
    table: UserTable, column: str, free: Sequence[str], is_two_class: bool
) -> None:
    """A `score` may be that of a questionnaire."""
    if metric_in(table.headers[column]) or "pipeline" in table.headers:
        return
    role, series = numbered_series(numeric_columns(table, free))
    if role in ("run", "session"):
        raise _which_column(table, [column, *series], series)
    values = [v for row in table.rows if (v := value_or_none(table, row, column)) is not None]
    mean = statistics.fmean(values) * (100 if max(values) <= 1 else 1)
    if is_two_class and mean < _LOWEST_LIKELY_MEAN:
        raise UserError(
            f"{table.path}: '{table.headers[column]}' averages {mean:.1f} %, far below chance for "
            "two classes. Name the column of scores with --column accuracy=HEADER; or, if it is "
            "this one, give --metric or --classes."
        )


def _which_column(table: UserTable, numeric: Sequence[str], likeliest: Sequence[str]) -> UserError:
    if not numeric:
        return UserError(
            f"{table.path}: no accuracies among the columns {table.named(table.headers)}. "
            "Add them, or name their column with --column accuracy=HEADER."
        )
    question = (
        f"{table.path}: which column holds the scores? There are numbers under "
        f"{table.named(numeric)}. Name one, as in {option(table, numeric[:1], 'accuracy')}"
    )
    if len({metric_in(table.headers[column]) for column in numeric} - {None}) > 1:
        return UserError(f"{question}, or choose it with --metric.")
    if len(likeliest) < 2:
        return UserError(f"{question}.")
    return UserError(
        f"{question}. Or say what several columns are:\n"
        f"  runs, to be averaged: {option(table, likeliest, 'accuracy')}\n"
        f"  arms: {option(table, likeliest, 'arm')}\n"
        f"  sessions: {option(table, likeliest, 'session')}\n"
        f"  bands: --bands {option(table, likeliest)}"
    )
