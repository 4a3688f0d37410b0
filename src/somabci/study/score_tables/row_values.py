"""What a row says beside its scores: its names, and its counts of trials and classes."""

import unicodedata
from collections import Counter

from somabci.common.bands import band_name
from somabci.common.user_tables import Row, UserTable, is_blank
from somabci.study.score_tables.columns import Layout
from somabci.study.score_tables.score_cells import Cell, Cells, read_cell
from somabci.study.score_tables.score_options import MOST_TRIALS


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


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
