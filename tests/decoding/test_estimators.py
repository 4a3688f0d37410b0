import ast
import inspect
import pickle

import joblib
import mne
import numpy as np
import pytest
from mne.decoding import CSP
from scipy.signal import butter, sosfiltfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.exceptions import ConvergenceWarning
from sklearn.model_selection import RepeatedStratifiedKFold, cross_val_predict, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils import get_tags
from sklearn.utils.estimator_checks import check_estimator

from somabci.decoding.estimators import BLDA, CSPLDA, SWLDA, BandCSPLDA

CANDIDATES = {"mu": (8, 12), "beta": (18, 26), "gamma": (30, 40)}


class OnTables:
    """Most checks make only tables. Here a row becomes a trial, with its values as amplitudes."""

    def fit(self, X, y):
        return super().fit(as_trials(X), y)

    def _test_covariances(self, X):
        return super()._test_covariances(as_trials(X))

    def __sklearn_tags__(self):
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = True
        return tags


class CSPLDAOnTables(OnTables, CSPLDA):
    pass


class BandCSPLDAOnTables(OnTables, BandCSPLDA):
    pass


def as_trials(table):
    """What is not a table of real numbers stays as it is, for the estimator itself to refuse."""
    try:
        values = np.asarray(table)
        values = values.astype(float) if values.dtype.kind in "iufO" else None
    except (TypeError, ValueError):
        return table
    if values is None or values.ndim != 2 or not values.size or not np.isfinite(values).all():
        return table
    waves = np.sin(np.outer(np.arange(1, values.shape[1] + 1), np.linspace(0, 2 * np.pi, 64)))
    return np.exp(np.arcsinh(values))[:, :, np.newaxis] * waves


def test_tags_say_what_each_takes():
    inputs = get_tags(CSPLDA()).input_tags
    assert (inputs.two_d_array, inputs.three_d_array) == (False, True)
    takes_many = [get_tags(kind()).classifier_tags.multi_class for kind in (CSPLDA, SWLDA, BLDA)]
    assert takes_many == [True, False, False]


@pytest.mark.parametrize("kind", [CSPLDA, BandCSPLDA, SWLDA, BLDA])
def test_the_docstring_gives_each_parameter_with_its_default(kind):
    lines = inspect.getdoc(kind).splitlines()
    for name, parameter in inspect.signature(kind).parameters.items():
        (line,) = [line for line in lines if line.startswith(f"{name} : ")]
        assert ast.literal_eval(line.partition("default=")[2]) == parameter.default


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize(
    "estimator",
    [
        CSPLDAOnTables(),
        BandCSPLDAOnTables(64, [(0.5, 20)], filter_order=1, folds=2),
        SWLDA(),
        BLDA(),
    ],
    ids=repr,
)
def test_scikit_learns_checks_pass(estimator):
    outcomes = check_estimator(estimator)
    assert sum(outcome["status"] == "passed" for outcome in outcomes) > 40


def test_blda_says_when_it_has_not_settled():
    features = np.random.default_rng(0).standard_normal((40, 3))
    with pytest.warns(ConvergenceWarning, match="max_iter"):
        BLDA(max_iter=1).fit(features, features[:, 0] > 0)


def rhythms(n_classes=2, strength=0.4, seed=0):
    """Three seconds at 100 Hz. Each class has a 22 Hz rhythm in a source of its own."""
    rng = np.random.default_rng(seed)
    labels = np.arange(20 * n_classes) % n_classes
    sources = rng.standard_normal((len(labels), 8, 300))
    phases = rng.uniform(0, 2 * np.pi, (len(labels), 1))
    sources[np.arange(len(labels)), labels] += strength * np.sin(
        0.44 * np.pi * np.arange(300) + phases
    )
    return rng.standard_normal((8, 8)) @ sources, np.array(list("abc"))[labels]


def as_epochs(trials, sfreq=100):
    return mne.EpochsArray(trials * 1e-6, mne.create_info(8, sfreq, "eeg"), tmin=-1, verbose=False)


def test_the_band_and_the_probabilities_equal_those_of_scipy_mne_and_scikit_learn():
    trials, labels = rhythms()
    ours = BandCSPLDA(100, CANDIDATES, window=(0.5, 2.5), folds=3).fit(trials[:30], labels[:30])
    filtered = {
        name: sosfiltfilt(butter(4, band, "band", fs=100, output="sos"), trials)[..., 50:250]
        for name, band in CANDIDATES.items()
    }
    peer = make_pipeline(CSP(6, component_order="alternate"), LinearDiscriminantAnalysis())
    folds = RepeatedStratifiedKFold(n_splits=3, n_repeats=1, random_state=0)
    with mne.use_log_level("error"):
        scores = {
            name: np.mean(cross_val_predict(peer, own[:30], labels[:30], cv=folds) == labels[:30])
            for name, own in filtered.items()
        }
        expected = peer.fit(filtered["beta"][:30], labels[:30]).predict_proba(filtered["beta"][30:])
    assert (ours.band_, ours.band_scores_) == ("beta", pytest.approx(scores))
    np.testing.assert_allclose(ours.predict_proba(trials[30:]), expected, atol=1e-6)


def test_three_classes_are_decoded_after_saving_and_loading(tmp_path):
    trials, labels = rhythms(3, strength=1)
    fitted = BandCSPLDA(100).fit(trials[:45], labels[:45])
    joblib.dump(fitted, tmp_path / "model.joblib")
    for again in (joblib.load(tmp_path / "model.joblib"), pickle.loads(pickle.dumps(fitted))):
        assert again.score(trials[45:], labels[45:]) == 1
        np.testing.assert_array_equal(again.predict_proba(trials), fitted.predict_proba(trials))
    assert fitted.band_edges_[0] < 22 < fitted.band_edges_[1]


def test_choosing_a_band_adds_nothing_to_the_score_on_noise():
    inside, outside = [], []
    for seed in range(15):
        trials, labels = rhythms(strength=0, seed=seed)
        fitted = BandCSPLDA(100, folds=4).fit(trials[:20], labels[:20])
        inside.append(max(fitted.band_scores_.values()))
        outside.append(fitted.score(trials[20:], labels[20:]))
    assert np.mean(inside) > 0.6
    assert np.mean(outside) == pytest.approx(0.5, abs=0.06)  # two standard errors


def test_epochs_give_the_numbers_of_their_good_eeg_channels():
    trials, labels = rhythms()
    epochs = as_epochs(trials)
    epochs.info["bads"] = ["7"]
    on_array = BandCSPLDA(100, CANDIDATES, window=(0.5, 2.5), folds=3)
    on_epochs = BandCSPLDA(bands=CANDIDATES, window=(-0.5, 1.5), folds=3)
    scores = cross_val_score(on_epochs, epochs, labels, cv=2, scoring="roc_auc")
    expected = cross_val_score(on_array, trials[:, :7], labels, cv=2, scoring="roc_auc")
    np.testing.assert_allclose(scores, expected)
    fitted = on_epochs.fit(epochs, labels)
    reordered = as_epochs(trials).reorder_channels(list("76543210"))
    np.testing.assert_allclose(fitted.predict_proba(reordered), fitted.predict_proba(epochs))
    with pytest.raises(ValueError, match="have 200 Hz, but 100 Hz"):
        fitted.predict(as_epochs(trials, 200))
    with pytest.raises(ValueError, match="lack these channels: 2"):
        fitted.predict(epochs.drop_channels("2"))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sfreq": None}, "no sampling rate"),
        ({"sfreq": 40}, r"below 20 Hz \(Nyquist\), but one is 13 to 20 Hz"),
        ({"bands": (8, 12)}, "bands must hold pairs"),
        ({"window": (1, 4)}, "last from 0 to 3 s"),
        ({"folds": 1}, "folds == 1"),
    ],
)
def test_wrong_parameters_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        BandCSPLDA(**{"sfreq": 100} | options).fit(*rhythms())


@pytest.mark.filterwarnings("ignore")  # MOABB's own use of older MNE and h5py
@pytest.mark.parametrize("as_mne", [False, True])
def test_it_runs_as_a_pipeline_in_moabb(tmp_path, monkeypatch, as_mne):
    for name in ("_MNE_FAKE_HOME_DIR", "MNE_DATA", "MOABB_RESULTS"):
        monkeypatch.setenv(name, str(tmp_path))
    from moabb.datasets.fake import FakeDataset
    from moabb.evaluations import CrossSessionEvaluation
    from moabb.paradigms import LeftRightImagery

    dataset = FakeDataset(("left_hand", "right_hand"), 2, 1, 1, n_events=12, duration=60, seed=0)
    evaluation = CrossSessionEvaluation(
        paradigm=LeftRightImagery(fmin=4, fmax=40),
        datasets=[dataset],
        hdf5_path=str(tmp_path),
        return_epochs=as_mne,
    )
    model = BandCSPLDA(None if as_mne else 128, CANDIDATES, folds=3)
    with mne.use_log_level("error"):
        table = evaluation.process({"band": make_pipeline(model)})
    assert table["session"].tolist() == ["0", "1"]
    assert table["score"].between(0, 1).all()
