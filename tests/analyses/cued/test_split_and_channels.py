"""`decoding.split` and `decoding.channels` hold wherever a session is decoded."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.model_selection import StratifiedKFold

from somabci.analyses.cued.session import usable_trials
from somabci.analyses.cued.settings import Decoding
from somabci.analyses.multi_class.session import decode_tasks
from somabci.analyses.multi_class.settings import TaskDecoding, Tasks
from somabci.analyses.two_class.accuracy.session import check_session, decode_session
from somabci.analyses.two_class.controls.settings import Controls
from somabci.analyses.two_class.settings import Checks
from somabci.common.errors import UserError
from somabci.decoding.folds import stratified_folds
from tests.support import planted_run

CLASSES = ("left", "right")
QUICK = {"bands": {"alpha": (8, 13), "alpha_beta": (8, 26)}, "folds": 4, "repeats": 2}


@given(st.lists(st.integers(0, 2), max_size=40), st.integers(3, 6))
def test_chronological_folds_are_those_of_scikit_learn(more, n_folds):
    labels = np.array([*more, *[2, 0, 1] * n_folds])
    (folds,) = stratified_folds(labels, n_folds, 10, 0, shuffle=False)
    expected = [test.tolist() for _, test in StratifiedKFold(n_folds).split(labels, labels)]
    assert [np.flatnonzero(folds == fold).tolist() for fold in range(n_folds)] == expected


def every_result(runs, settings):
    """All but the permutation test, whose shuffles follow the seed with any split."""
    return (
        decode_session(runs, CLASSES, settings, Controls()),
        check_session(runs, CLASSES, settings, Checks(leave_one_run_out=True)),
        decode_tasks(runs, CLASSES, TaskDecoding(decoding=settings, tasks=Tasks())),
    )


@pytest.fixture(scope="module")
def runs():
    return [replace(planted_run(n, 20, strength=0.15), name=f"{n}.edf") for n in range(3)]


@pytest.mark.parametrize(("split", "same"), [("chronological", True), ("shuffled", False)])
def test_no_chronological_result_depends_on_the_seed(runs, split, same):
    first, second = (every_result(runs, Decoding(**QUICK, split=split, seed=n)) for n in (0, 1))
    assert [ours == theirs for ours, theirs in zip(first, second, strict=True)] == [same] * 3


def test_the_permutation_test_follows_the_split(runs):
    def p(split, repeats):
        checks = Checks(permutations=30, permutation_repeats=repeats)
        return check_session(runs[:1], CLASSES, Decoding(**QUICK, split=split), checks)

    assert p("chronological", 1) == p("chronological", 3)
    assert p("shuffled", 1) != p("shuffled", 3)


def test_chosen_channels_give_what_a_recording_of_only_those_gives(runs):
    names = runs[0].channels[1:4]
    chosen = every_result(runs, Decoding(**QUICK, channels=[name.lower() for name in names]))
    assert chosen == every_result([run.pick(names) for run in runs], Decoding(**QUICK))
    assert chosen[0]["quality"]["n_channels"] == 3


@pytest.mark.parametrize(
    ("asked", "used"),
    [
        ("motor", {"FC5", "C3", "C4", "CPz"}),
        (["three", "T3"], {"C3", "C4", "T7"}),
        (["C3", "three"], {"C3", "C4"}),
    ],
)
def test_a_set_gives_those_of_its_channels_that_the_cap_has(runs, asked, used):
    run = replace(runs[0], channels=("FC5", "C3", "C4", "CPz", "T7", "Pz", "FT7", "CB1"))
    _, trials = usable_trials([run], CLASSES, Decoding(channels=asked))
    assert sorted(trials.channels) == sorted(used)


@pytest.mark.parametrize(
    ("asked", "cause"), [("Oz", "no usable EEG channel 'Oz'"), ("three", "none of the channels")]
)
def test_an_absent_channel_is_named_beside_those_to_choose_from(runs, asked, cause):
    run = replace(runs[0], channels=tuple(f"E{n}" for n in range(8)))
    with pytest.raises(UserError, match=rf"0.edf: .*{cause}.* E0, E1"):
        usable_trials([run], CLASSES, Decoding(channels=asked))
