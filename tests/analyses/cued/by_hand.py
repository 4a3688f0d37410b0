"""The decoder as SciPy, MNE and scikit-learn give it."""

import mne
import numpy as np
from mne.decoding import CSP
from scipy.signal import butter, sosfilt, sosfiltfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import RepeatedStratifiedKFold
from sklearn.pipeline import make_pipeline

CLASSES = ("left", "right")


def filtered_trials(run, window=(1, 4), band=(8, 26), causal=False):
    """Trials × channels × samples of a run without joins, and their labels."""
    sections = butter(4, band, "band", fs=run.sfreq, output="sos")
    samples = run.read(0, run.n_samples)
    whole = (sosfilt if causal else sosfiltfilt)(sections, samples - samples[:, :1])
    first, length = round(window[0] * run.sfreq), round((window[1] - window[0]) * run.sfreq)
    trials = [whole[:, marker.sample + first :][:, :length] for marker in run.markers]
    return np.array(trials), np.array([CLASSES.index(marker.name) for marker in run.markers])


def mne_predicts(train, labels, test):
    csp = CSP(min(6, train.shape[1]), component_order="alternate", log=True)
    with mne.use_log_level("error"):
        return make_pipeline(csp, LinearDiscriminantAnalysis()).fit(train, labels).predict(test)


def first_repeat(labels, n_folds):
    splitter = RepeatedStratifiedKFold(n_splits=n_folds, n_repeats=1, random_state=0)
    return list(splitter.split(labels, labels))


def mne_cross_validates(trials, labels, splits):
    """Each trial's prediction; −1 for one that no split tests."""
    predicted = np.full(len(labels), -1)
    for train, test in splits:
        predicted[test] = mne_predicts(trials[train], labels[train], trials[test])
    return predicted
