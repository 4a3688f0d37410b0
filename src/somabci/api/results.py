"""A study's results, from its folder or in memory."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from somabci.analyses.registry import MODELS, sections_of
from somabci.analyses.two_class.scores import sessions as scores
from somabci.analyses.two_class.scores.study import NAME as FROM_STATS
from somabci.api.conventions import PathLike, as_path, html_card
from somabci.common.errors import UserError, suggest
from somabci.common.storage import damaged, read_stored
from somabci.common.wording import listed
from somabci.report.study_page import describe_data, notice_of, study_page
from somabci.study.plan import PLAN_FILE, read_plan
from somabci.study.results import Results, read_table

_UNFINISHED = "Caution: the study's last run did not finish, so tables may be missing or old."


@dataclass(frozen=True, repr=False, eq=False)
class StudyResults:
    """What `analyse_scores` and `load_results` return. `table(name)` gives a table.

    Attributes
    ----------
    title : str
    data : str
        What the results rest on: "recorded", "simulated" or "scores".
    headline : list of str
        The report's first sentences.
    cautions : list of str
        Reasons why the results may mislead.
    notes : list of str
        How the tables of scores were read.
    folder : Path or None
        Where the results are stored. None if they are only in memory.
    """

    title: str
    data: str
    headline: list[str]
    cautions: list[str]
    notes: list[str]
    folder: Path | None
    _tables: Mapping[str, Path | pd.DataFrame]

    @property
    def table_names(self) -> list[str]:
        """The names that `table` takes."""
        return list(self._tables)

    def table(self, name: str) -> pd.DataFrame:
        """One of the tables. Ids stay text, so subject "007" is not 7.

        Parameters
        ----------
        name : str
            One of `table_names`, such as "summary", "sessions" or "statistics".

        Returns
        -------
        pandas.DataFrame
            A new copy at each call.
        """
        if (table := self._tables.get(name)) is None:
            place = self.folder or self.title
            raise UserError(f"{place}: no table '{name}'. {suggest(str(name), self._tables)}")
        return read_table(table) if isinstance(table, Path) else table.copy()

    def __repr__(self) -> str:
        return "\n".join([self.title, *self.headline, *self.cautions, self._contents()])

    def _repr_html_(self) -> str:
        n_notices = int(self.data == "simulated")  # that line goes above all else
        cautions = [*self.headline[:n_notices], *self.cautions]
        lines = [*self.headline[n_notices:], self._contents()]
        return html_card(self.title, lines, cautions, self.notes)

    def _contents(self) -> str:
        return f"Tables: {', '.join(self._tables) or 'none'}."


def load_results(folder: PathLike) -> StudyResults:
    """Open what `somabci run` or `somabci stats` wrote, also with an earlier release.

    Parameters
    ----------
    folder : str or Path
        One study's folder, such as "results/eegmmidb", or the `--out` of `somabci stats`.

    Returns
    -------
    StudyResults
        A table is read, and checked against its checksum, when it is asked for.

    Raises
    ------
    UserError
        If the folder holds no results, or they are damaged.
    """
    path = as_path(folder, "folder")
    if not (path / PLAN_FILE).is_file():
        plans = [*path.glob(f"*/{PLAN_FILE}"), *path.glob(f"results/*/{PLAN_FILE}")]
        studies = listed(sorted(str(plan.parent) for plan in plans))
        cause = f"holds no {PLAN_FILE}" if path.exists() else "does not exist"
        raise UserError(
            f"{path}: {cause}. Give one study's folder of results"
            + (f": {studies}." if studies else ", such as results/eegmmidb.")
        )
    results = Results(path, read_plan(path, MODELS))
    written = path / "headline.json"
    if written.is_file():
        stored = read_stored(written)
        try:
            lines = [*stored["opening"], *stored["headline"]]
        except (LookupError, TypeError):
            raise damaged(written) from None
        return _described(results, lines, stored.get("cautions", []))
    if results.plan.name != FROM_STATS:
        return _described(results, describe_data(results.plan), [_UNFINISHED])
    try:  # --tables-only writes no headline
        return described(results)
    except (UserError, KeyError):  # an earlier release wrote fewer tables and columns
        return _described(results, describe_data(results.plan), [])


def described(results: Results) -> StudyResults:
    """With the sentences that its report would begin with."""
    page = study_page(results, sections_of(results.plan))
    return _described(results, [*describe_data(results.plan), *page.headline], page.cautions)


def _described(results: Results, lines: list[str], cautions: list[str]) -> StudyResults:
    plan, folder = results.plan, results.folder.absolute()
    # A table that the user put there has no sidecar.
    paths = sorted((folder / "tables").glob("[!.]*.tsv"))
    tables = {path.stem: path for path in paths if path.with_suffix(".json").is_file()}
    notice = [f"{notice_of(plan)}."] if notice_of(plan) else []
    return StudyResults(
        title=plan.title,
        data=plan.data,
        headline=[*notice, *lines],
        cautions=cautions,
        notes=scores.cautions(results) if {"score_notes", "dropped_people"} <= {*tables} else [],
        folder=folder,
        _tables=tables,
    )
