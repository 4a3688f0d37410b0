from dataclasses import replace

import mne
import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt
from scipy.stats import pointbiserialr

from somabci.analyses.p300.checks import check_headers, splits
from somabci.analyses.p300.epochs import cut_epochs, event_related
from somabci.analyses.p300.scoring import Scorer
from somabci.analyses.p300.session import decode_session
from somabci.analyses.p300.settings import P300Study
from somabci.analyses.p300.stimuli import consecutive, find_stimuli, window_offsets
from somabci.analyses.registry import MODELS
from somabci.common.errors import UserError
from somabci.recordings.recording import JOIN, Marker
from somabci.study.plan import Plan
from tests.analyses.p300.oddball import decoding, oddball_runs

DECODERS = ["swlda", "blda", "linear_svm", "gaussian_svm"]


@pytest.fixture(scope="module")
def runs():
    return oddball_runs()


def with_samples(run, change):
    samples = np.array(run.read(0, run.n_samples), dtype=float)
    change(samples)
    return replace(run, read=lambda start, stop: samples[:, start:stop])


def final(result):
    return [cell["curve"][-1]["accuracy"] for cell in result["cells"]]


def test_the_papers_feature_counts():
    assert 8 * len(window_offsets((0, 0.8), 512, 4)) == 824
    assert len(window_offsets((0, 0.8), 256, 7)) == 29


@pytest.mark.parametrize(("band", "design"), [([0.1, 30], ([0.1, 30], "band")), ([0, 30], (30,))])
def test_epochs_are_mnes(runs, band, design):
    run, settings = runs[0], decoding(band=band, baseline=[-0.125, 0], filter_order=3)
    stimuli = find_stimuli([run], settings.epoch)
    filtered = sosfiltfilt(butter(3, *design, fs=128, output="sos"), run.read(0, run.n_samples))
    raw = mne.io.RawArray(filtered, mne.create_info(3, 128, "eeg"), verbose="error")
    events = [[marker.sample, 0, 1] for marker in run.markers]
    expected = mne.Epochs(raw, events, None, -0.125, 103 / 128, (None, -1 / 128), verbose="error")
    values = cut_epochs(stimuli, settings).values
    np.testing.assert_allclose(values, expected.get_data(verbose="error"), atol=1e-3)


def test_signed_r2_is_the_point_biserial_correlation_squared(runs):
    stimuli = find_stimuli(runs, (-0.1, 0.8))
    epochs, is_target = cut_epochs(stimuli, decoding()), stimuli.events["is_target"]
    erp = event_related(epochs, np.ones_like(is_target), is_target, (-0.1, 0.8))
    values, at = epochs.values[:, 2, 64 - epochs.first], erp["times"].index(500)
    r = pointbiserialr(is_target, values).statistic
    assert erp["signed_r2"][2][at] == pytest.approx(r * abs(r), abs=1e-6)
    assert erp["target"][2][at] == pytest.approx(values[is_target].mean(), abs=1e-4)
    assert erp["times"][np.argmax(erp["target"][2])] == pytest.approx(360, abs=40)


def test_every_decoder_finds_a_planted_response_in_its_window_alone():
    runs = oddball_runs(microvolts=20, design={"interval": 1.5})
    windows = [[0.25, 0.5], [0.65, 0.9]]
    # The default high-pass would spread the response in time.
    settings = decoding(band=[0.1, 30], decoders=DECODERS, windows=windows, folds="runs")
    result = decode_session(runs, settings)
    assert final(result)[:4] == [100] * 4
    assert [cell["auc"] for cell in result["cells"][4:]] == pytest.approx([0.5] * 4, abs=0.1)


def test_no_response_is_at_chance_however_the_features_are_prepared():
    runs = oddball_runs(microvolts=0, n_runs=3, design={"blocks": 12})
    settings = decoding(decoders=DECODERS, averaging=2, winsorise=10, balance=True, folds=3)
    result = decode_session(runs, settings)
    assert [cell["auc"] for cell in result["cells"]] == pytest.approx([0.5] * 4, abs=0.08)
    assert max(final(result)) < 45


def test_a_model_with_no_feature_guesses_and_says_so(runs):
    result = decode_session(runs, decoding(decoders="swlda", swlda={"enter": 1e-300}))
    assert final(result) == [25]
    assert "No feature entered" in result["quality"]["warnings"][0]


def test_a_tested_block_has_no_say_in_the_fit(runs):
    settings = decoding(winsorise=10, folds=3)
    stimuli = find_stimuli(runs, settings.epoch)
    epochs, fold = cut_epochs(stimuli, settings).window((0, 0.8), 8), splits(stimuli, 3)[:1]
    wild = np.where((stimuli.events["block"] == 0)[:, None, None], 1e4, epochs)
    before, after = (
        Scorer(stimuli.events, settings).score(values, 1, fold, ["blda"])["blda"].contest.scores
        for values in (epochs, wild.astype(epochs.dtype))
    )
    assert not np.allclose(before[0], after[0])
    np.testing.assert_array_equal(before[1:], after[1:])


@pytest.mark.parametrize(
    ("folds", "sizes"), [(5, [3, 3, 2, 2, 2]), ("runs", [6, 6]), ("test", [6])]
)
def test_folds_hold_whole_blocks_and_no_online_one(folds, sizes):
    stimuli = find_stimuli(oddball_runs(n_runs=3, test_runs="2", online_runs="3"), (0, 0.8))
    blocks = [
        [set(stimuli.events["block"][part]) for part in fold] for fold in splits(stimuli, folds)
    ]
    assert [len(test) for _, test in blocks] == sizes
    assert all(not train & test and train | test == set(range(12)) for train, test in blocks)


def test_averages_are_of_one_stimulus_in_one_block(runs):
    events = find_stimuli(runs, (0, 0.8)).events
    groups = events[consecutive(events, 3)]
    assert groups.shape == (12 * 4 * 3, 3)
    assert not np.ptp(groups["block"], axis=1).any()
    assert not np.ptp(groups["stimulus"], axis=1).any()
    assert groups["repetition"][:3].ravel().tolist() == list(range(9))


def test_the_online_run_is_replayed_and_timed():
    result = decode_session(oddball_runs(60, n_runs=3, online_runs="3"), decoding(repetitions=4))
    assert result["online"] == pytest.approx(
        {
            "n_selections": 6,
            "accuracy": 100,
            "repetitions": 2,
            "not_stopped": 0,
            "seconds_a_repetition": 2,
        }
    )
    assert [point["repetitions"] for point in result["cells"][0]["curve"]] == [1, 2, 3, 4]
    assert result["protocol"]["n_selections"] == 12


def test_no_epoch_or_filter_reaches_across_a_join(runs):
    cut = runs[0].markers[20].sample + 10
    joined = replace(runs[0], markers=(*runs[0].markers, Marker(cut, JOIN)))
    stepped = with_samples(joined, lambda samples: samples[:, cut:].__iadd__(5000))
    plain, shifted = (find_stimuli([run], (-0.1, 0.8)) for run in (joined, stepped))
    assert len(plain.events) == 238
    assert "2 stimuli cut off" in plain.warnings[0]
    values = [cut_epochs(stimuli, decoding()).values for stimuli in (plain, shifted)]
    np.testing.assert_allclose(*values, atol=1e-3)


def test_a_flat_channel_is_named_and_does_no_harm(runs):
    flat = [with_samples(run, lambda samples: samples[0].fill(31.7)) for run in runs]
    result = decode_session(flat, decoding(decoders=DECODERS, folds="runs"))
    assert (result["quality"]["flat_channels"], result["quality"]["rank"]) == (["Fz"], 2)
    assert min(final(result)) > 60


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda samples: samples.fill(3), "every channel is flat"),
        (
            lambda samples: samples[1, 256:].fill(np.nan),
            "Cz has NaN or infinite samples from 2.0 s",
        ),
    ],
)
def test_unusable_samples_are_explained(runs, change, message):
    with pytest.raises(UserError, match=message):
        decode_session([with_samples(run, change) for run in runs], decoding())


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"band": [1, 64]}, "Nyquist"),
        ({"folds": 7}, "7 folds need as many offline blocks, and the session has 6"),
        ({"folds": "runs"}, "as many offline runs, and the session has 1"),
        ({"folds": "test"}, "test_runs"),
        ({"averaging": 11}, "10 repetitions, too few to average 11"),
        ({"windows": [[0.3, 0.31]]}, "300–310 ms holds no sample"),
        ({"baseline": [-0.001, 0]}, "baseline holds no sample"),
    ],
)
def test_headers_alone_show_what_cannot_be_decoded(runs, keys, message):
    study = P300Study(arms={"a": [{"cohort": "a"}]}, decoding=decoding(**keys))
    plan = Plan(name="a", study=study, cohorts={}, sets=())
    with pytest.raises(UserError, match=message):
        check_headers([replace(runs[0], read=None)], plan, None)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"decoding": {"folds": "1"}}, "'runs', 'test' or a whole number"),
        ({"decoding": {"windows": [["0", "800"]]}}, "in seconds"),
        ({"decoding": {"decoders": ["lda"]}}, "'swlda', 'blda'"),
        ({"decoding": {"decimation": ["2", "2"]}}, "listed twice"),
        ({"decoding": {"swlda": {"enter": "0.2"}}}, "'enter' is above 'remove'"),
        ({"decoding": {"winsorize": "10"}}, "Did you mean 'winsorise'"),
        ({"erp": {"peak": ["250", "500"]}}, "must lie in the epoch"),
        ({"figures": {"figure1": "pie"}}, "'amplitude', 'auc'"),
    ],
)
def test_impossible_settings_are_refused(keys, message):
    with pytest.raises(UserError, match=message):
        MODELS.study({"analysis": "p300", "arms": {"a": [{"cohort": "a"}]}} | keys, "study.yaml")
