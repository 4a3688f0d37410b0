"""The folds that a study's `decoding` settings give a session."""

from somabci.analyses.cued_trials.decoding_settings import Decoding
from somabci.common.arrays import Ints
from somabci.decoding.folds import stratified_folds


def session_folds(labels: Ints, settings: Decoding, repeats: int | None = None) -> Ints:
    """Repeats × trials: the first `repeats` of them, or all."""
    repeats = repeats or settings.repeats
    return stratified_folds(labels, settings.folds, repeats, settings.seed, settings.is_shuffled)
