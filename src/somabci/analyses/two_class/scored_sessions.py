"""A table's scores in the form that a decoded session has."""

from collections.abc import Iterator, Sequence
from typing import Any

from somabci.analyses.cued.settings import Decoding
from somabci.common.user_tables import key
from somabci.study.scores.table import ScoreTable
from somabci.study.sessions import Session


def as_decoded(
    table: ScoreTable, sessions: Sequence[Session], settings: Decoding
) -> Iterator[dict[str, Any]]:
    """One result for each of `sessions`, which may be fewer than the table has."""
    scores = {(score.subject, score.session): score for score in table.scores}
    names = _study_names(table, settings)
    for session in sessions:
        score = scores[session.subject, session.session]
        bands = {name: score.by_band.get(written) for written, name in names.items()}
        accuracy = max(score.by_band.values())
        yield {
            "n_trials": score.n_trials,
            "n_classes": score.n_classes,
            "chance": score.chance,
            "band": next((name for name, value in bands.items() if value == accuracy), None),
            "accuracy": accuracy,
            "band_accuracy": bands if table.has_bands else {},
            "nested_accuracy": score.nested_accuracy,
        }


def _study_names(table: ScoreTable, settings: Decoding) -> dict[str, str]:
    """The table's bands → the study's names for them, in the study's order, which breaks ties."""
    written = {key(band): band for score in table.scores for band in score.by_band if band}
    known = {written.pop(key(name)): name for name in settings.bands if key(name) in written}
    return known | {band: band for band in written.values()}
