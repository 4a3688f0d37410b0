from dataclasses import replace

import numpy as np
import pytest

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.common.errors import UserError
from somabci.trials.finding import find_trials
from tests.support import planted_run

CLASSES = ("left", "right")


@pytest.mark.parametrize(
    ("hertz", "band", "other"), [(23, "upper_beta", "alpha"), (9, "lower_alpha", "beta")]
)
def test_a_planted_band_is_found(hertz, band, other):
    result = decode_session([planted_run(hertz=hertz, strength=0.5)], CLASSES, Decoding(repeats=2))
    assert result["band"] == band
    assert min(result["accuracy"], result["nested_accuracy"]) > 90
    assert result["band_accuracy"][other] < 72


def test_shuffled_labels_give_chance_in_a_fixed_band():
    run, settings = planted_run(n_trials=60), Decoding(bands={"planted": (20, 26)}, repeats=1)
    accuracies = []
    for seed in range(40):
        names = np.random.default_rng(seed).permutation([marker.name for marker in run.markers])
        markers = [replace(m, name=name) for m, name in zip(run.markers, names, strict=True)]
        shuffled = replace(run, markers=tuple(markers))
        accuracies.append(decode_session([shuffled], CLASSES, settings)["accuracy"])
    assert abs(np.mean(accuracies) - 50) < 3 * np.std(accuracies) / np.sqrt(40) < 5


@pytest.mark.parametrize(("which", "part"), [("first", slice(12)), ("last", slice(-12, None))])
def test_trials_are_limited_by_class_and_keep_their_order(which, part):
    trials = find_trials([planted_run()], CLASSES, (1, 4))
    kept = trials.limit(which, 12)
    assert (np.diff(kept.cue) > 0).all()
    for label in (0, 1):
        assert list(kept.cue[kept.label == label]) == list(trials.cue[trials.label == label][part])


def test_too_few_trials_name_the_file_and_the_mend():
    with pytest.raises(UserError, match=r"test.edf: 6 trials .* 10 folds.*decoding.folds"):
        decode_session([planted_run(n_trials=12)], CLASSES, Decoding())
