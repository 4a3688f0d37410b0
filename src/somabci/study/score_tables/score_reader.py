"""A table of accuracies → one score a session. It may be long, wide, or have no bands."""

import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from somabci.common.bands import band_name
from somabci.common.errors import UserError, suggest
from somabci.common.user_tables import Row, UserTable, is_blank, key, read_user_table
from somabci.study.score_tables.columns import EXPECTED, Layout, find_layout
from somabci.study.score_tables.scale import percentages
from somabci.study.score_tables.score_options import MOST_TRIALS, ScoreOptions

_MOST_BANDS = 50
_AVERAGES = {"mean", "average", "avg", "median", "total", "overall"}
_WITH_AVERAGES = {"grand", "group", "all", "sd", "std", "se", "sem", "subjects", "sessions", "of"}
# These may be initials, so they count only straight after an average.
_SPREADS = {"sd", "std", "stdev", "se", "sem", "min", "max", "n", "standard_deviation"}


@dataclass
class Score:
    arm: str | None
    set: str | None
    subject: str
    session: str
    row: int
    by_band: dict[str | None, float] = field(default_factory=dict)  # None: the band is not given
    person: str | None = None
    n_trials: int | None = None
    chance: float | None = None
    nested_accuracy: float | None = None


@dataclass(frozen=True)
class ScoreTable:
    path: Path
    scores: list[Score]
    has_bands: bool  # else a session has one accuracy, perhaps with the name of its band
    simulated: bool
    notes: list[str]


def read_scores(path: Path, source: ScoreOptions) -> ScoreTable:
    table = read_user_table(path, (*EXPECTED, *(source.bands or ())), source.sheet)
    return _Reader(table, find_layout(table, source.bands), source).read()


def _names_an_average(name: str) -> bool:
    """`Mean`, `Grand mean` and `Mean ± SD` do; `Mean 2` may be somebody's id."""
    words = set(key(name).split("_"))
    return bool(words & _AVERAGES) and words <= _AVERAGES | _WITH_AVERAGES


class _Reader:
    def __init__(self, table: UserTable, layout: Layout, source: ScoreOptions) -> None:
        self.table, self.layout, self.source = table, layout, source
        self.notes = list(table.notes)
        self.spellings: dict[tuple[str, str], str] = {}
        self.rows = self._chosen(list(self._without_summaries()))
        self.columns = list(layout.bands) or [layout.roles["accuracy"]]
        self.percent = percentages(table, self.rows, self.columns, source.scale)
        for role in {"chance", "nested_accuracy"} & set(layout.roles):
            self.percent |= percentages(table, self.rows, [layout.roles[role]], source.scale)

    def read(self) -> ScoreTable:
        if unused := [name for name in self.layout.unused if name not in self.source.where]:
            self._note(f"these columns are not used: {', '.join(unused)}.")
        sessions: dict[tuple[str | None, ...], Score] = {}
        seen: dict[tuple[str | None, ...], int] = {}
        for row in self.rows:
            if not self._cell(row, "subject") and not self._accuracies(row):
                continue
            if sum(map(bool, row.cells.values())) == 1 and not self._accuracies(row):
                self._note(f"row {row.number} ({self._cell(row, 'subject')}) has no accuracy.")
                continue
            who = tuple(self._name(row, role) for role in ("arm", "set", "subject", "session"))
            place = (*who, self._band(row))
            if seen.setdefault(place, row.number) != row.number:
                raise self.table.error(
                    row,
                    f"a duplicate of row {seen[place]} ({', '.join(filter(None, place))}). Remove "
                    "one, or tell them apart in a column 'session', 'arm' or 'band'.",
                )
            new = Score(who[0], who[1], who[2] or "", who[3] or "1", row.number)
            self._fill(sessions.setdefault(who, new), row)
        has_bands = bool(self.layout.bands) or len(seen) > len(sessions)
        scores = self._complete(list(sessions.values()), has_bands)
        return ScoreTable(self.table.path, scores, has_bands, self._simulated(), self.notes)

    def _note(self, text: str) -> None:
        self.notes.append(f"{self.table.path.name}: {text}")

    def _cell(self, row: Row, role: str) -> str:
        return row.cells.get(self.layout.roles.get(role, ""), "")

    def _without_summaries(self) -> Iterator[Row]:
        in_summary = False
        for row in self.table.rows:
            name = self._cell(row, "subject") or next(filter(None, row.cells.values()))
            others = (self._cell(row, role) for role in ("session", "band"))
            name = next(filter(_names_an_average, others), name)
            in_summary = _names_an_average(name) or (in_summary and key(name) in _SPREADS)
            if in_summary:
                self._note(f"row {row.number} ('{name}') is read as a summary and left out.")
            else:
                yield row

    def _chosen(self, rows: list[Row]) -> list[Row]:
        for name, wanted in self.source.where.items():
            column = self.table.require(name)
            found = {row.cells[column] for row in rows}
            if absent := [value for value in wanted if value not in found]:
                raise UserError(
                    f"{self.table.path}: no row has '{absent[0]}' under '{name}', as 'where' "
                    f"asks. {suggest(absent[0], found)}"
                )
            rows = [row for row in rows if row.cells[column] in wanted]
        return rows

    def _name(self, row: Row, role: str) -> str | None:
        """Ids are kept to the letter; arms, sets and bands are spelt as where they first occur."""
        if role not in self.layout.roles:
            return None
        text = " ".join(unicodedata.normalize("NFC", self._cell(row, role)).split())
        if not text or not text.isprintable():
            header = self.table.headers[self.layout.roles[role]]
            raise self.table.error(
                row, f"no readable name under '{header}'. Give each row one, in plain text."
            )
        if role in ("subject", "session", "person"):
            return text
        folded = unicodedata.normalize("NFKC", text).casefold().rstrip(".")
        return self.spellings.setdefault((role, folded), text)

    def _band(self, row: Row) -> str | None:
        return (
            None if is_blank(self._cell(row, "band")) else band_name(self._name(row, "band") or "")
        )

    def _accuracies(self, row: Row) -> dict[str | None, float]:
        return {
            self.layout.bands.get(column) or self._band(row): self.percent[row.number, column]
            for column in self.columns
            if (row.number, column) in self.percent
        }

    def _fill(self, score: Score, row: Row) -> None:
        score.by_band |= self._accuracies(row)
        if None in score.by_band and len(score.by_band) > 1:
            raise self.table.error(row, "this session has an accuracy with no band. Name its band.")
        classes = row.cells.get("n_classes", "")
        if not (is_blank(classes) or "chance" in self.layout.roles) and (
            self.table.number(row, "n_classes") != 2
        ):
            raise self.table.error(
                row, f"{classes} classes, but chance levels and groups are for two. Leave it out."
            )
        stated = {
            "person": self._name(row, "person"),
            "n_trials": self._trials(row),
            **{
                role: self.percent.get((row.number, self.layout.roles.get(role, "")))
                for role in ("chance", "nested_accuracy")
            },
        }
        for role, value in stated.items():
            if getattr(score, role) is None:
                setattr(score, role, value)
            elif value not in (None, getattr(score, role)):
                raise self.table.error(
                    row,
                    f"{role} is {value}, but {getattr(score, role)} in the same session's rows "
                    f"from row {score.row}. Give a session one value.",
                )

    def _trials(self, row: Row) -> int | None:
        column = self.layout.roles.get("n_trials")
        count = self.table.number(row, column) if column else None
        if count is not None and not (count.is_integer() and 2 <= count <= MOST_TRIALS):
            raise self.table.error(
                row, f"{count:g} trials: give a whole number from 2 to {MOST_TRIALS:,}."
            )
        return None if count is None else int(count)

    def _complete(self, scores: list[Score], has_bands: bool) -> list[Score]:
        if not any(score.by_band for score in scores):
            raise UserError(f"{self.table.path}: no accuracies below the header. Add them.")
        bands = dict.fromkeys(band for score in scores for band in score.by_band if has_bands)
        if len(bands) > _MOST_BANDS:
            raise UserError(
                f"{self.table.path}: {len(bands)} bands are too many to compare in pairs. "
                f"Keep at most {_MOST_BANDS}."
            )
        for score in scores:
            who = ", ".join(filter(None, (score.arm, f"subject {score.subject}")))
            who = f"row {score.row} ({who}, session {score.session})"
            if not score.by_band:
                self._note(f"{who} has no accuracy and is left out.")
            elif absent := [band for band in bands if band and band not in score.by_band]:
                self._note(f"{who} lacks {', '.join(absent)}; the best of its other bands is used.")
        trials = self.source.n_trials
        return [replace(s, n_trials=s.n_trials or trials) for s in scores if s.by_band]

    def _simulated(self) -> bool:
        marked = [row for row in self.rows if self._cell(row, "data").casefold() == "simulated"]
        if 0 < len(marked) < len(self.rows):
            raise self.table.error(
                marked[0], "simulated, while other rows are not. Put the two in separate tables."
            )
        return bool(marked)
