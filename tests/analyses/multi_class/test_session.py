import itertools

import mne
import numpy as np
import pandas as pd
import pytest
from mne.decoding import CSP
from scipy.signal import butter, sosfiltfilt
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import RepeatedStratifiedKFold

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.multi_class.session import decode_tasks
from somabci.analyses.multi_class.settings import TaskDecoding, Tasks
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.common.errors import UserError
from somabci.recordings.recording import Marker
from tests.support import as_recording

CLASSES, SFREQ = ("a", "b", "c"), 100
DECODING = Decoding(bands={"low": (8, 13), "high": (18, 26)}, folds=3, repeats=1, filter_pairs=1)
SETTINGS = TaskDecoding(decoding=DECODING, tasks=Tasks(fixed_band="low", reference=[["c", "a"]]))


def make_run(strength):
    """Classes of 15, 18 and 21 trials; b and c each have a 22 Hz source of their own."""
    rng = np.random.default_rng(1)
    labels = rng.permutation(np.repeat(range(3), (15, 18, 21)))
    cues = 600 + 800 * np.arange(len(labels))
    sources = rng.standard_normal((4, cues[-1] + 800))
    for cue, label in zip(cues[labels > 0], labels[labels > 0], strict=True):
        sources[label, cue : cue + 450] += strength * np.sin(2 * np.pi * 0.22 * np.arange(450))
    markers = [Marker(int(cue), CLASSES[label]) for cue, label in zip(cues, labels, strict=True)]
    return as_recording(rng.standard_normal((4, 4)) @ sources, SFREQ, markers), cues, labels


@pytest.fixture(scope="module")
def weak():
    run, cues, labels = make_run(0.25)
    trials = {}
    for name, band in DECODING.bands.items():
        sections = butter(4, band, "band", fs=SFREQ, output="sos")
        filtered = sosfiltfilt(sections, run.read(0, run.n_samples))
        trials[name] = np.array([filtered[:, cue + 100 : cue + 400] for cue in cues])
    return run, trials, labels, decode_tasks([run], CLASSES, SETTINGS)


def peer_hits(trials, labels, train, test):
    """MNE's CSP for each class against the rest, and scikit-learn's LDA."""
    present = np.unique(labels[train])
    with mne.use_log_level("error"):
        features = np.hstack(
            [
                CSP(2, component_order="alternate", log=True)
                .fit(trials[train], labels[train] == own)
                .transform(trials)
                for own in (present if len(present) > 2 else present[:1])
            ]
        )
    decoder = LinearDiscriminantAnalysis().fit(features[train], labels[train])
    return (decoder.predict(features[test]) == labels[test]).sum()


def splits(labels):
    folds = RepeatedStratifiedKFold(n_splits=3, n_repeats=1, random_state=0)
    return list(folds.split(labels, labels))


def selections(result):
    return pd.DataFrame(result["selections"]).set_index(["n_classes", "selection"]).sort_index()


def test_all_classes_equal_mne_and_scikit_learn(weak):
    _, trials, labels, result = weak
    for row in result["tasks"][-2:]:
        hits = sum(peer_hits(trials[row["band"]], labels, *split) for split in splits(labels))
        assert (row["task"], row["accuracy"]) == ("a vs b vs c", 100 * hits / 54)


def test_a_pair_has_the_accuracy_of_the_two_class_analysis(weak):
    run, _, _, result = weak
    ours = {row["band"]: row["accuracy"] for row in result["tasks"] if row["task"] == "b vs c"}
    assert ours == decode_session([run], ("b", "c"), DECODING)["band_accuracy"]


def test_nested_choice_of_task_and_band_equals_plain_loops(weak):
    _, trials, labels, result = weak
    folds = [test for _, test in splits(labels)]

    def score(task, band, train, test):
        train, test = (index[np.isin(labels[index], task)] for index in (train, test))
        return np.array([peer_hits(trials[band], labels, train, test), len(test)])

    total = 0
    for outer in range(3):
        first, second = folds[:outer] + folds[outer + 1 :]
        inner = {
            one: np.divide(*score(*one, first, second) + score(*one, second, first))
            for one in itertools.product(itertools.combinations(range(3), 2), trials)
        }
        total += score(*max(inner, key=inner.get), np.r_[first, second], folds[outer])
    nested = selections(result).loc[(2, "task_and_band"), "nested_accuracy"]
    assert nested == pytest.approx(100 * total[0] / total[1])


def test_each_selection_takes_the_best_of_its_own_pool(weak):
    pairs, chosen = pd.DataFrame(weak[3]["tasks"]).query("n_classes == 2"), selections(weak[3])
    reference, fixed = pairs["task"] == "a vs c", pairs["band"] == "low"
    pools = {"fixed": reference & fixed, "band": reference, "task": fixed, "task_and_band": ...}
    for name, pool in pools.items():
        best = pairs.loc[pairs["accuracy"][pool].idxmax()]
        assert chosen.loc[(2, name), best.index[1:]].tolist() == best.tolist()[1:]
    assert set(chosen.loc[3].index) == {"fixed", "band", "control"}


def test_the_control_is_at_chance_where_the_task_is_perfect():
    settings = SETTINGS.model_copy(update={"tasks": Tasks(fixed_band="high")})
    chosen = selections(decode_tasks([make_run(2)[0]], CLASSES, settings)).loc[3, "accuracy"]
    assert chosen["fixed"] == 100
    assert chosen["control"] < 55


def test_a_control_window_outside_the_recording_names_its_setting(weak):
    tasks = Tasks(fixed_band="low", control_window=(-900, -898))
    with pytest.raises(UserError, match=r"tasks\.control_window"):
        decode_tasks([weak[0]], CLASSES, SETTINGS.model_copy(update={"tasks": tasks}))
