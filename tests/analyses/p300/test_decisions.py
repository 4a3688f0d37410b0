import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from somabci.analyses.p300.scoring import Selection, roc_area
from somabci.decoding import svm


def contest(*selections):
    """Each selection is a list of scores for each choice; the first choice is attended."""
    rows = [
        (score, selection, 10 * selection + choice, repetition, choice == 0)
        for selection, choices in enumerate(selections)
        for choice, scores in enumerate(choices)
        for repetition, score in enumerate(scores)
    ]
    return Selection.arrange(*map(np.array, zip(*rows, strict=True)))


def test_the_highest_mean_so_far_wins():
    one = contest([[-3, -1, -9], [-2, -5, -1]])
    assert one.hits().tolist() == [[0, 1, 0]]
    assert one.single_hits().tolist() == [0, 1, 0]


def test_a_tie_earns_its_share_wherever_the_target_is():
    assert contest([[0], [0], [0], [0]], [[1], [1], [0], [0]]).hits().tolist() == [[0.25], [0.5]]


def test_a_short_selection_keeps_its_last_decision_and_counts_every_stimulus():
    both = contest([[1], [0, 9]], [[0, 0, 5], [1, 1, 1]])
    assert both.hits().tolist() == [[1, 0, 0], [0, 0, 1]]
    assert both.single_hits().tolist() == [1, 0, 0, 1]
    assert both.used(np.array([3, 2])).tolist() == [1.5, 2]


def test_more_repetitions_give_a_choice_no_advantage():
    assert contest([[2], [1, 1, 1]], [[-1, -1, -1], [-2]]).hits()[:, -1].tolist() == [1, 1]
    assert contest([[0.1], [0.1, 0.1, 0.1]]).hits()[0, -1] == 0.5


def test_a_rejected_epoch_has_no_say():
    gap = np.nan
    assert contest([[gap, 1], [0, gap], [-2, -2]]).hits().tolist() == [[0, 1]]
    assert contest([[gap], [gap]], [[1], [gap]]).hits().tolist() == [[0.5], [0.5]]


def test_replay_stops_at_equal_decisions_in_a_row():
    replayed = contest(
        [[1, 1, -9, -9], [0, 0, 0, 0]],
        [[1, -2, 0, 9], [0, 0, 0, 0]],
        [[-1, 2], [0, 0]],
    )
    hits, used, stopped = replayed.replay(stop_after=2)
    assert (hits.tolist(), used.tolist()) == ([1, 0, 1], [2, 3, 2])
    assert stopped.tolist() == [True, True, False]
    assert replayed.replay(stop_after=3)[1].tolist() == [4, 4, 2]


@given(st.lists(st.integers(0, 5), min_size=4, max_size=30))
def test_the_area_is_scikit_learns(scores):
    is_target = np.arange(len(scores)) % 3 == 0
    assert roc_area(np.array(scores), is_target) == pytest.approx(roc_auc_score(is_target, scores))


@pytest.mark.parametrize("kernel", ["linear", "rbf"])
@pytest.mark.parametrize("largest_gram", [0, 4000])
def test_svm_scores_are_scikit_learns(kernel, largest_gram, monkeypatch):
    monkeypatch.setattr(svm, "_LARGEST_GRAM", largest_gram)
    train, test = np.random.default_rng(0).normal(3, [1, 10, 100, 0], (2, 60, 4))
    is_target = train[:, 0] + train[:, 1] / 10 > 3.5
    model = make_pipeline(StandardScaler(), SVC(C=2, kernel=kernel, gamma=1 / 4))
    expected = model.fit(train, is_target).decision_function(test)
    assert svm.svm_scores(train, is_target, test, kernel, 2) == pytest.approx(expected, abs=1e-6)
