"""A table's rows → their names and counts, and one score a session and band. Runs are averaged."""

import statistics
import unicodedata
from collections import Counter, defaultdict
from typing import NamedTuple

from somabci.common.bands import band_name
from somabci.common.errors import UserError
from somabci.common.user_tables import FIRST_COLUMN, Row, TableLine, UserTable, is_blank, key
from somabci.stats.guessing import FEW_TRIALS, is_below_guessing
from somabci.study.scores.cells import Cell, Cells, percentages, read_cell
from somabci.study.scores.columns import Layout
from somabci.study.scores.header_words import is_our_own
from somabci.study.scores.score_columns import option
from somabci.study.scores.table import MOST_CLASSES, MOST_TRIALS, Metric, Score, ScoreOptions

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
        self.below_guessing: list[str] = []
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
        rows = {own.row.number: own.row for runs in by_band.values() for own in runs.values()}
        score.lines = [TableLine(self.table, row) for row in rows.values()]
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
        for band, mean in score.by_band.items():
            self._note_impossible(score, mean, [own for own in by_band[band].values() if own.cell])
        return score

    def _note_impossible(self, score: Score, mean: float, runs: list[_Entry]) -> None:
        """Each run is looked at too, since the mean of runs hides a 0."""
        # An AUC rests on the smaller class, whose size is unknown.
        n_trials = (self.metric.name != "auc" and score.n_trials) or FEW_TRIALS
        n_classes = 2 if self.metric.name == "auc" else score.n_classes or 2

        def is_low(value: float, n: int) -> bool:
            if self.metric.name == "kappa":
                value += (100 - value) / n_classes
            return is_below_guessing(value, max(min(n, MOST_TRIALS), 1), n_classes)

        low = [
            run
            for run in runs
            if run.cell and is_low(run.cell.value, run.cell.n_trials or n_trials // len(runs))
        ]
        for row, column, _ in low or runs[: is_low(mean, n_trials)]:
            under = f" under '{self.table.headers[column]}'" if self.layout.scores.across else ""
            who = ", ".join(filter(None, (score.subject, score.arm)))
            self.below_guessing.append(f"row {row.number} ({who}: {row.cells[column]}{under})")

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


class RowValues:
    def __init__(self, table: UserTable, layout: Layout) -> None:
        self.table, self.layout = table, layout
        self.spellings = {role: self._commonest(role) for role in ("arm", "set", "band")}
        self.headers = {column: table.headers[column] for column in layout.scores.columns}
        if layout.scores.across == "band":
            names = {column: band_name(header) for column, header in self.headers.items()}
            if len(set(names.values())) == len(names):  # `alpha` beside `α` must stay apart
                self.headers = names

    def name(self, row: Row, role: str, score_column: str) -> str | None:
        """Ids are kept to the letter; arms, sets and bands are spelt in their commonest way."""
        if role == self.layout.scores.across:
            return " ".join(self.headers[score_column].split())
        columns = self.layout.roles.get(role)
        if not columns or (role in ("band", "run") and is_blank(row.cells[columns[0]])):
            return None
        text = " ".join(self._text(row, column) for column in columns)
        return self.spellings[role].get(_folded(text), text) if role in self.spellings else text

    def _commonest(self, role: str) -> dict[str, str]:
        columns = self.layout.roles.get(role, [])
        written = Counter(" ".join(row.cells[c] for c in columns) for row in self.table.rows)
        # Reversed, so that the commonest comes last, and of equals the first in the table.
        texts = [_tidy(text) for text, _ in reversed(written.most_common())]
        return {_folded(text): band_name(text) if role == "band" else text for text in texts}

    def _text(self, row: Row, column: str) -> str:
        text = _tidy(row.cells[column])
        if not text or not text.replace("\u200d", "").replace("\u200c", "").isprintable():
            cause = "It holds an invisible control code" if text else "The cell is empty"
            raise self.table.error(
                row,
                f"no readable name under '{self.table.headers[column]}'. {cause}. "
                "Give each row a name, in plain text.",
            )
        return text

    def count(self, row: Row, role: str, most: int) -> int | None:
        column = self.layout.column(role)
        count = self.table.number(row, column) if column else None
        if count is not None and not (count.is_integer() and 2 <= count <= most):
            noun = role.removeprefix("n_")
            raise self.table.error(
                row, f"{count:g} {noun}: give a whole number from 2 to {most:,}."
            )
        return None if count is None else int(count)

    def from_counts(self, n_trials: int | None) -> Cells:
        """Counts of correct trials as percentages. `n_trials` is for rows that state none."""
        return {
            (row.number, column): cell
            if cell.n_trials
            else self._share(row, column, cell, n_trials)
            for row in self.table.rows
            for column in self.layout.scores.columns
            if (cell := read_cell(self.table, row, column))
        }

    def _share(self, row: Row, column: str, cell: Cell, n_trials: int | None) -> Cell:
        header = self.table.headers[column]
        total = self.count(row, "n_trials", MOST_TRIALS) or n_trials
        if not total or cell.is_percent or not cell.value.is_integer() or cell.value > total:
            cause = f"is no count of {total} trials" if total else "has no number of trials"
            raise self.table.error(
                row,
                f"'{row.cells[column]}' under '{header}' {cause}. For counts of correct trials, "
                "give the right --n-trials or --column n_trials=HEADER; for percentages, give "
                f"--column accuracy='{header}'.",
            )
        return Cell(100 * cell.value / total, True, n_trials=total)


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")
