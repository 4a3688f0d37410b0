import numpy as np
import pytest
from mne.decoding import CSP
from scipy import stats
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_predict
from sklearn.pipeline import make_pipeline

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.decoding.checks import permutation_p, run_out_hits
from somabci.study.simulation.oscillatory import person_traits, simulate_run
from somabci.study.sources.simulated import OscillatoryDesign

DECODER = {"n_folds": 4, "n_pairs": 1, "seed": 0}


def noise(rng, n_bands=4, n_trials=60):
    """Bands × trials × channels × samples."""
    return rng.standard_normal((n_bands, n_trials, 3, 20))


def covariances(trials):
    return trials @ trials.swapaxes(-1, -2) / trials.shape[-1]


def p_of(trials, labels, runs):
    return permutation_p(
        covariances(trials), labels, runs, n_permutations=19, n_repeats=1, **DECODER
    )


def test_permutation_p_is_uniform_on_noise():
    rng, runs = np.random.default_rng(0), np.repeat([0, 1], 20)
    found = np.array(
        [p_of(noise(rng, 3, 40), rng.permutation(np.resize([0, 1], 40)), runs) for _ in range(200)]
    )
    fifths = np.bincount((np.round(20 * found).astype(int) - 1) // 4, minlength=5)
    assert stats.chisquare(fifths).pvalue > 0.05
    assert abs(found.mean() - 0.525) < 2 * stats.sem(found)  # the mean of 1/20, 2/20, … 1


def test_an_effect_passes_and_drift_between_runs_does_not():
    runs = np.repeat([0, 1], 30)
    labels = np.r_[np.resize([0, 0, 0, 0, 1], 30), np.resize([1, 1, 1, 1, 0], 30)]
    rng = np.random.default_rng(1)
    planted, drifting = noise(rng), np.array([noise(rng) for _ in range(9)])
    planted[2, labels == 1, 0] *= 3
    drifting[:, 2, runs == 1, 0] *= 3
    assert p_of(planted, labels, runs) == 0.05
    assert np.median([p_of(session, labels, runs) for session in drifting]) > 0.2


def test_leave_one_run_out_equals_mne_and_scikit_learn():
    trials, labels = noise(np.random.default_rng(2), 2), np.resize([0, 1], 60)
    runs = np.repeat([0, 1, 2], 20)
    trials[:, labels == 1, 0] *= 1.15
    peer = make_pipeline(
        CSP(2, component_order="alternate", log=True), LinearDiscriminantAnalysis()
    )
    hits = 0
    for run in range(3):
        train = runs != run
        known = labels[train]
        folds = list(
            RepeatedStratifiedKFold(n_splits=4, n_repeats=1, random_state=0).split(known, known)
        )
        band = max(
            trials,
            key=lambda b: (cross_val_predict(peer, b[train], known, cv=folds) == known).sum(),
        )
        hits += (peer.fit(band[train], known).predict(band[~train]) == labels[~train]).sum()
    assert run_out_hits(covariances(trials), labels, runs, **DECODER) == hits


@pytest.mark.parametrize("runs", [np.zeros(60, int), np.resize([0, 1], 60)])
def test_no_run_is_left_out_if_a_class_would_go_with_it(runs):
    trials = covariances(noise(np.random.default_rng(3)))
    assert run_out_hits(trials, np.resize([0, 1], 60), runs, **DECODER) is None


def test_on_stand_ins_with_no_effect_only_the_best_band_beats_half():
    design = OscillatoryDesign(
        subjects=["a"], effect=0, cap="motor-8", sfreq=64, runs=1, trials_per_class=20
    )
    markers, settings = {"left": "left", "right": "right"}, Decoding(repeats=1, folds=5)
    found = []
    for person in map(str, range(80)):
        run = simulate_run(person, design, person_traits(person, design), markers)
        found.append(decode_session([run], list(markers), settings))
    best, nested = ([session[key] for session in found] for key in ("accuracy", "nested_accuracy"))
    assert abs(np.mean(nested) - 50) < 2 * stats.sem(nested) < 3
    assert np.mean(best) - 50 > 10 * stats.sem(best)
