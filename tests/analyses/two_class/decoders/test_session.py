import numpy as np
import pandas as pd
import pytest
from pyriemann.classification import MDM
from pyriemann.estimation import Covariances
from pyriemann.spatialfilters import CSP
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, StratifiedKFold, cross_validate
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.analyses.two_class.decoders.session import compare_decoders
from somabci.analyses.two_class.decoders.settings import DecoderJob, load_decoders
from somabci.analyses.two_class.next_session.session import decode_next
from somabci.common.errors import UserError
from somabci.decoding.estimators import CSPLDA
from somabci.pipeline.precheck import find_problems
from tests.analyses.cued.by_hand import filtered_trials, first_repeat, mne_cross_validates
from tests.analyses.two_class.public_session import imagined_runs, trials_apart
from tests.support import as_recording, files_cohort, planted_run, write_fif

CLASSES = ("left", "right")
COVARIANCES = {"name": "Covariances", "from": "pyriemann.estimation"}
TANGENT = {"name": "TangentSpace", "from": "pyriemann.tangentspace"}
LOGISTIC = {"name": "LogisticRegression", "from": "sklearn.linear_model"}
TUNED = """
name: CSP + SVM
paradigms: [LeftRightImagery]
pipeline:
  - {name: Covariances, from: pyriemann.estimation, parameters: {estimator: oas}}
  - {name: CSP, from: pyriemann.spatialfilters, parameters: {nfilter: 4, log: true}}
  - {name: SVC, from: sklearn.svm, parameters: {kernel: "linear", tol: 1e-4, class_weight: null}}
param_grid:
  svc__C: [0.01, 1]
"""


def job_of(work, *names):
    job = DecoderJob(band=(8, 26), decoders=load_decoders(work.root, names))
    return DecoderJob.model_validate_json(job.model_dump_json(by_alias=True))


def own_decoder(work, content, run=None):
    work.write("config/decoders/own.yml", content)
    runs = [run or planted_run(strength=0.4)]
    return compare_decoders(runs, CLASSES, Decoding(folds=4), job_of(work, "own"))[0]


def test_real_eeg_gives_what_an_independent_implementation_gives(shared, work):
    job = job_of(work, "tangent-space", "mdm")
    rows = pd.DataFrame(compare_decoders(imagined_runs(shared, "002"), CLASSES, Decoding(), job))
    assert trials_apart(shared, "decoders", "002", rows).max() <= 1


def test_a_file_with_a_grid_gives_what_scikit_learn_gives(work):
    pipeline = make_pipeline(Covariances("oas"), CSP(4), SVC(kernel="linear", tol=1e-4))
    inner, outer = (StratifiedKFold(n, shuffle=True, random_state=0) for n in (3, 4))
    scores = cross_validate(
        GridSearchCV(pipeline, {"svc__C": [0.01, 1]}, cv=inner),
        *filtered_trials(planted_run(strength=0.4)),
        cv=outer,
        scoring=["accuracy", "roc_auc"],
    )
    row = own_decoder(work, TUNED)
    assert 55 < row["accuracy"] < 100
    assert row["accuracy"] == pytest.approx(100 * scores["test_accuracy"].mean())
    assert row["auc"] == pytest.approx(scores["test_roc_auc"].mean())


def test_csp_lda_has_the_trials_and_folds_of_the_study(work):
    work.write(
        "config/decoders/same.yaml",
        {"pipeline": [{"name": "CSPLDA", "from": "somabci.decoding.estimators"}]},
    )
    runs = [planted_run(strength=0.4)]
    settings = Decoding(split="chronological", channels="motor", trials_per_class=15)
    same, shrunk = compare_decoders(
        runs, CLASSES, settings, job_of(work, "same", "shrinkage-csp-lda")
    )
    plain = decode_session(runs, CLASSES, settings)["band_accuracy"]["alpha_beta"]
    assert same["accuracy"] == same["csp_lda_accuracy"] == shrunk["csp_lda_accuracy"] == plain


def test_a_random_classifier_gives_the_same_again_and_a_warning_is_kept(work):
    network = {"name": "MLPClassifier", "from": "sklearn.neural_network"}
    content = {"pipeline": [COVARIANCES, TANGENT, network | {"parameters": {"max_iter": 2}}]}
    row = own_decoder(work, content)
    assert row == own_decoder(work, content)
    assert "Maximum iterations" in row["note"]


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ({"name": "Counter", "from": "collections"}, "may take classes only from sklearn"),
        ({"name": "Pipeline", "from": "sklearn.pipeline"}, "may take classes only from"),
        (LOGISTIC | {"name": "ridge_regression"}, "has no estimator 'ridge_regression'"),
        (LOGISTIC | {"name": "LogisticRegresion"}, "Did you mean 'LogisticRegression'"),
        (LOGISTIC | {"name": "Ridge"}, "Ridge, is no classifier"),
        (LOGISTIC | {"parameters": {"max_itr": 1}}, "Did you mean 'max_iter'"),
        (LOGISTIC | {"parameters": {"C": [TANGENT]}}, "not a class"),
        (LOGISTIC | {"parameters": {"C": -1}}, "fails on test.edf .*'C' parameter"),
        ({"name": "SelectFromModel", "from": "sklearn.feature_selection"}, "cannot be made"),
    ],
)
def test_a_wrong_step_is_explained(work, last, message):
    with pytest.raises(UserError, match=f"config/decoders/own.yml: .*{message}"):
        own_decoder(work, {"pipeline": [COVARIANCES, TANGENT, last]})


def test_an_unknown_decoder_gets_a_hint(work):
    with pytest.raises(UserError, match=r"tangent_space.yaml: not found.*'tangent-space'"):
        job_of(work, "tangent_space")


def changed(change):
    run = planted_run(strength=0.4)
    return as_recording(change(run.read(0, run.n_samples)), 128, run.markers, run.channels)


def test_silent_trials_do_not_reach_a_decoder(work):
    run = changed(lambda samples: samples * (abs(np.arange(samples.shape[1]) - 3200) > 1800))
    content = {"pipeline": [COVARIANCES | {"parameters": {"estimator": "oas"}}, TANGENT, LOGISTIC]}
    row = own_decoder(work, content, run)
    silent = [m for m in run.markers if 1400 - 512 < m.sample < 5000 - 128]
    assert (row["n_trials"], row["note"]) == (40 - len(silent), None)


def test_lost_rank_is_named_unless_the_decoder_has_shrinkage(work):
    plain = {"pipeline": [COVARIANCES, TANGENT, LOGISTIC]}
    shrunk = {"pipeline": [COVARIANCES | {"parameters": {"estimator": "oas"}}, TANGENT, LOGISTIC]}
    cause = "8 channels hold only 7 independent signals"
    rounded = changed(lambda samples: (samples - samples.mean(axis=0)).astype("f4").astype(float))
    assert cause in own_decoder(work, plain, rounded)["note"]
    assert own_decoder(work, shrunk, rounded)["note"] is None
    with pytest.raises(UserError, match=cause):
        own_decoder(work, plain, changed(lambda samples: samples * np.arange(8)[:, np.newaxis]))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"decoders": "own"}, "own.yml: sklearn.linear_model has no estimator 'Logistic'"),
        ({"decoders": "mdm", "decoder_band": [8, 70]}, "'decoder_band' ends at 70 Hz"),
    ],
)
def test_a_wrong_decoder_is_found_before_any_job(work, monkeypatch, keys, message):
    monkeypatch.chdir(work.root)
    write_fif(work.root / "data/raw/lab/a_1.fif", planted_run())
    work.write("config/decoders/own.yml", {"pipeline": [LOGISTIC | {"name": "Logistic"}]})
    work.cohort("lab", files_cohort())
    work.study({"arms": {"A": [{"cohort": "lab"}]}, **keys})
    (problem,) = find_problems(work.plan(), {})
    assert message in problem


def halves(change=lambda samples: samples):
    """One person's two sessions."""
    run = planted_run(n_trials=60, strength=0.45)
    samples, cut = run.read(0, run.n_samples), run.markers[30].sample - 320
    later = [type(m)(m.sample - cut, m.name) for m in run.markers[30:]]
    return (
        as_recording(change(samples[:, : cut + 640].copy()), 128, run.markers[:30], run.channels),
        as_recording(samples[:, cut:], 128, later, run.channels),
    )


def test_the_next_session_is_tested_with_the_band_and_fit_of_the_first(work):
    first, second = halves()
    settings = Decoding(repeats=1)
    reordered = second.pick(second.channels[:0:-1])  # and one channel fewer
    ours, mdm = decode_next([first], [reordered], CLASSES, settings, job_of(work, "mdm"))
    first, second = (run.pick(run.channels[1:]) for run in (first, second))
    assert ours["band"] == decode_session([first], CLASSES, settings)["band"]
    train, test = (
        filtered_trials(run, band=settings.bands[ours["band"]]) for run in (first, second)
    )
    assert ours["accuracy"] == pytest.approx(100 * CSPLDA().fit(*train).score(*test))
    assert (ours["n_channels"], ours["n_trials"]) == (7, 30)
    train, test = map(filtered_trials, (first, second))
    reference = make_pipeline(Covariances("oas"), MDM()).fit(*train)
    assert mdm["accuracy"] == pytest.approx(100 * reference.score(*test))
    assert mdm["auc"] == pytest.approx(
        roc_auc_score(test[1], reference.predict_proba(test[0])[:, 1])
    )


def test_a_channel_that_is_flat_in_training_is_not_used_in_the_next_session(work):
    def flatten(samples):
        samples[0] = 0
        return samples

    first, second = halves(flatten)
    rest = [[run.pick(run.channels[1:])] for run in (first, second)]
    arguments = (CLASSES, Decoding(repeats=1), job_of(work))
    (flat,), (without,) = decode_next([first], [second], *arguments), decode_next(*rest, *arguments)
    assert flat["accuracy"] == without["accuracy"]


def test_a_causal_filter_reaches_every_decoder(work):
    """A burst follows each left trial's window. Only a filter that runs backwards shows it."""
    run = planted_run(strength=0)
    samples = run.read(0, run.n_samples)
    for marker in run.markers:
        samples[0, marker.sample + 512] += 2000 * (marker.name == "left")
    both_ways, causal = (
        compare_decoders([run], CLASSES, Decoding(folds=4, causal=own), job_of(work, "mdm"))[0]
        for own in (False, True)
    )
    trials, labels = filtered_trials(run, causal=True)
    splits = first_repeat(labels, 4)
    mdm = cross_validate(make_pipeline(Covariances("oas"), MDM()), trials, labels, cv=splits)
    csp_lda = mne_cross_validates(trials, labels, splits) == labels
    keys = ("accuracy", "csp_lda_accuracy")
    expected = [100 * mdm["test_score"].mean(), 100 * csp_lda.mean()]
    assert [causal[key] for key in keys] == pytest.approx(expected)
    assert max(expected) < 70 < 90 < min(both_ways[key] for key in keys)
