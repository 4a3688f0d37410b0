"""A table's cells → one score a session and band. A session's runs are averaged."""

import statistics
from collections import defaultdict
from typing import NamedTuple

from somabci.common.errors import UserError
from somabci.common.user_tables import FIRST_COLUMN, Row, UserTable, key
from somabci.study.score_tables.columns import Layout
from somabci.study.score_tables.header_words import is_our_own
from somabci.study.score_tables.metric import Metric
from somabci.study.score_tables.row_values import RowValues
from somabci.study.score_tables.score_cells import Cell, Cells, percentages
from somabci.study.score_tables.score_columns import option
from somabci.study.score_tables.score_options import MOST_CLASSES, MOST_TRIALS, ScoreOptions
from somabci.study.score_tables.score_table import Score

_MOST_BANDS = 50
_WHO = ("arm", "set", "subject", "session")


class _Entry(NamedTuple):
    row: Row
    column: str
    cell: Cell | None


_ByBand = dict[str | None, dict[str | None, _Entry]]  # by band, then by run


class SessionScores:
    def __init__(
        self, table: UserTable, layout: Layout, options: ScoreOptions, metric: Metric
    ) -> None:
        self.table, self.layout, self.options, self.metric = table, layout, options, metric
        self.values = RowValues(table, layout)
        self.notes: list[str] = []
        self.has_bands = layout.scores.across == "band"
        self._limit_bands(len(layout.scores.columns) if self.has_bands else 0)
        self.cells = self._read_cells()

    def _read_cells(self) -> Cells:
        table, scores = self.table, self.layout.scores
        scale = self.options.scale or ("percent" if is_our_own(table) else None)
        if scores.are_counts:
            cells = self.values.from_counts(self.options.n_trials)
        else:
            cells = percentages(table, table.rows, scores.columns, scale, self.metric.limits[0])
        if any(cell.has_spread for cell in cells.values()):
            self.notes.append("of a cell such as '71 ± 3' or '71 (3)', the first number is read.")
        for role in ("chance", "nested_accuracy"):
            columns = self.layout.roles.get(role, [])
            cells |= percentages(table, table.rows, columns, scale, self.metric.limits[0])
        return cells

    def read(self) -> list[Score]:
        sessions = self._sessions()
        self.has_bands |= any(len(by_band) > 1 for by_band in sessions.values())
        scores = [self._score(who, by_band) for who, by_band in sessions.items()]
        if not any(score.by_band for score in scores):
            raise UserError(f"{self.table.path}: no accuracies below the header. Add them.")
        if any(len(runs) > 1 for by_band in sessions.values() for runs in by_band.values()):
            self.notes.append("a session's score is the mean of its runs.")
        self._check_bands(scores)
        return [score for score in scores if score.by_band]

    def _sessions(self) -> dict[tuple[str | None, ...], _ByBand]:
        sessions: dict[tuple[str | None, ...], _ByBand] = defaultdict(lambda: defaultdict(dict))
        n_empty = 0
        for row in filter(self._is_data, self.table.rows):
            # The empty cells of a wide row are counted, and not each named.
            columns = [c for c in self.layout.scores.columns if (row.number, c) in self.cells]
            n_empty += len(self.layout.scores.columns) - len(columns) if columns else 0
            for column in columns or self.layout.scores.columns[:1]:
                *who, band, run = (self.values.name(row, r, column) for r in (*_WHO, "band", "run"))
                entry = _Entry(row, column, self.cells.get((row.number, column)))
                if (first := sessions[tuple(who)][band].setdefault(run, entry)) is not entry:
                    raise self._duplicate(row, first.row, who)
        if n_empty and not self.has_bands:  # a missing band has a note of its own
            self.notes.append(f"cells with no score are left out ({n_empty}).")
        return sessions

    def _is_data(self, row: Row) -> bool:
        """Not a footnote or the like."""
        if any((row.number, column) in self.cells for column in self.layout.scores.columns):
            return True
        subject = row.cells.get(self.layout.column("subject") or "")
        if subject and sum(map(bool, row.cells.values())) == 1:
            self.notes.append(f"row {row.number} ({subject[:60]}) has no accuracy.")
            return False
        return bool(subject)

    def _duplicate(self, row: Row, first: Row, names: list[str | None]) -> UserError:
        known = {key(FIRST_COLUMN), *self.layout.scores.columns}
        differing = [c for c in row.cells if c not in known and row.cells[c] != first.cells[c]]
        fix = "Remove one, or tell them apart in a column 'session', 'arm', 'band' or 'run'."
        if differing:
            fix = (
                f"They differ under {self.table.named(differing)}. Say what such a column holds, "
                f"as in {option(self.table, differing[-1:], 'session')} (or arm, set, or run, "
                "which is averaged), or choose rows with --where HEADER=VALUE."
            )
        who = ", ".join(filter(None, names))
        return self.table.error(row, f"a duplicate of row {first.number} ({who}). {fix}")

    def _score(self, who: tuple[str | None, ...], by_band: _ByBand) -> Score:
        arm, name, subject, session = who
        first = next(iter(next(iter(by_band.values())).values())).row
        score = Score(arm, name, subject or "", session or "1", self.table.path, first.number)
        for band, runs in by_band.items():
            if not (scored := [entry for entry in runs.values() if entry.cell]):
                continue
            trials = [self._trials(entry) for entry in scored]
            cells = [entry.cell for entry in scored if entry.cell]
            weights = [cell.n_trials or 1 for cell in cells] if cells[1:] else None
            score.by_band[band] = statistics.fmean([cell.value for cell in cells], weights)
            if None in score.by_band and len(score.by_band) > 1:
                message = "this session has an accuracy with no band. Name its band."
                raise self.table.error(scored[0].row, message)
            # The same number beside every run is taken as the session's, which is the safe side.
            are_per_run = len(set(trials)) > 1 or cells[0].n_trials
            total = sum(filter(None, trials)) if are_per_run else trials[0]
            for entry in scored:
                self._fill(score, entry, total)
        score.n_trials = score.n_trials or self.options.n_trials
        score.n_classes = score.n_classes or self.options.classes
        return score

    def _trials(self, entry: _Entry) -> int | None:
        most = MOST_TRIALS if self.metric.has_groups else 10**9
        stated = self.values.count(entry.row, "n_trials", most)
        counted = entry.cell.n_trials if entry.cell else None
        if counted and not (2 <= counted <= most and entry.cell and 0 <= entry.cell.value <= 100):
            written = entry.row.cells[entry.column]
            raise self.table.error(entry.row, f"'{written}' is no count of trials. Correct it.")
        return counted or stated

    def _fill(self, score: Score, entry: _Entry, n_trials: int | None) -> None:
        row = entry.row
        stated: dict[str, object] = {
            "person": self.values.name(row, "person", entry.column),
            "n_trials": n_trials,
            "n_classes": self.values.count(row, "n_classes", MOST_CLASSES),
        }
        for role in ("chance", "nested_accuracy"):
            cell = self.cells.get((row.number, self.layout.column(role) or ""))
            stated[role] = cell and cell.value
        for role, value in stated.items():
            if getattr(score, role) is None:
                setattr(score, role, value)
            elif value not in (None, getattr(score, role)):
                raise self.table.error(
                    row,
                    f"{role} is {value}, but {getattr(score, role)} in the same session's rows "
                    f"from row {score.row}. Give a session one value.",
                )

    def _limit_bands(self, n_bands: int) -> None:
        if n_bands > _MOST_BANDS:
            raise UserError(
                f"{self.table.path}: {n_bands} bands are too many to compare in pairs. "
                f"Keep at most {_MOST_BANDS}."
            )

    def _check_bands(self, scores: list[Score]) -> None:
        bands = dict.fromkeys(band for score in scores for band in score.by_band if self.has_bands)
        self._limit_bands(len(bands))
        for score in scores:
            who = ", ".join(filter(None, (score.arm, f"subject {score.subject}")))
            who = f"row {score.row} ({who}, session {score.session})"
            if not score.by_band:
                self.notes.append(f"{who} has no accuracy and is left out.")
            elif absent := [band for band in bands if band and band not in score.by_band]:
                lacking = ", ".join(absent)
                self.notes.append(f"{who} lacks {lacking}; the best of its other bands is used.")
