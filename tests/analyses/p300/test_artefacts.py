from dataclasses import replace

import numpy as np
import pytest

from somabci.analyses.p300.cohort import Selections
from somabci.analyses.p300.markers import label_run
from somabci.analyses.p300.session import decode_session
from somabci.common.errors import UserError
from somabci.decoding.epoch_repair import fitted_limits, screen_epochs
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, Marker
from somabci.recordings.settings import Reading
from tests.analyses.p300.oddball import decoding, oddball_runs

CODES = [str(code) for code in range(1, 13)]
SPELLER = Selections(stimuli=CODES, targets="StimulusType", choices=[CODES[:6], CODES[6:]])


def main_cell(runs, **keys):
    return decode_session(runs, decoding(**keys))["cells"][0]


def test_a_pop_is_repaired_and_a_blink_rejected_by_limits_that_test_data_do_not_move():
    rng = np.random.default_rng(0)
    truth = rng.normal(size=(200, 1, 20)) + 0.2 * rng.normal(size=(200, 6, 20))
    epochs, train = truth.copy(), np.arange(200) < 80
    epochs[100, 2] += 50
    epochs[101:] *= 30
    screened = screen_epochs(epochs, train)
    assert screened.clean[:101].all() and not screened.clean[101:].any()
    assert np.flatnonzero(screened.repaired[:101]).tolist() == [100]
    assert np.abs(screened.epochs[100] - truth[100]).max() < 0.8


@pytest.mark.parametrize("size", [0, 1e-3, 1e6])
def test_an_electrode_that_is_off_for_most_of_the_time_is_no_yardstick(size):
    sizes = np.full((100, 3), 40.0)
    sizes[:60, 0] = size
    assert fitted_limits(sizes).tolist() == [100] * 3


def test_marked_segments_and_a_fixed_limit():
    first, second = oddball_runs()
    bad = Marker(first.markers[20].sample + 1, BAD_SEGMENT)
    runs = [replace(first, markers=(*first.markers, bad)), second]
    assert [main_cell(runs, reject=own)["n_rejected"] for own in (False, 5000)] == [2, 2]
    with pytest.raises(UserError, match=r"only 0 of 120 targets .*'decoding\.reject'"):
        main_cell(runs, reject=2)


def test_a_block_that_is_marked_bad_makes_no_selection():
    first, second = oddball_runs()
    span = (first.markers[39].sample - first.markers[0].sample) / first.sfreq
    marked = replace(
        first, markers=(*first.markers, Marker(first.markers[0].sample, BAD_SEGMENT, span))
    )
    result = decode_session([marked, second], decoding(reject=False))
    assert result["cells"][0]["n_selections"] == 11
    assert "40 stimuli left out because of stretches marked bad" in result["quality"]["warnings"][0]
    with pytest.raises(UserError, match="no target is left outside the stretches"):
        main_cell([replace(first, markers=(*first.markers, Marker(0, BAD_SEGMENT, 1e4)))])


def test_decimation_follows_the_rate_and_the_first_releases_results_keep_their_settings():
    assert [decoding().stride("auto", rate) for rate in (25, 128, 240, 1000)] == [1, 4, 8, 33]
    assert (
        decoding(**decoding().model_dump(exclude={"reject", "epoch_end", "response_band"})).reject
        is False
    )
    assert decoding(**decoding().model_dump(mode="json")) == decoding()


def test_the_responses_are_filtered_more_gently_than_the_features_unless_a_band_is_stated():
    runs = oddball_runs(design={"interval": 1.5})
    default, gentle, steep = (
        np.array(decode_session(runs, decoding(reject=False, **keys))["erp"]["target"])
        for keys in ({}, {"band": [0.1, 30]}, {"band": [0.5, 12]})
    )
    assert default == pytest.approx(gentle, abs=1e-4)
    assert np.abs(default - steep).max() > 1
    beyond_nyquist = decoding(reject=False, response_band=[0.1, 99])
    assert np.isfinite(decode_session(runs, beyond_nyquist)["erp"]["target"]).all()


def speller(folder, pattern, **reading):
    files = sorted(folder.glob(pattern))
    return [label_run(read_recording(file, Reading(**reading)), SPELLER, "1") for file in files]


def with_artefacts(run, rng):
    """A 300 µV blink or a 600 µV pop in every tenth epoch; each reaches its neighbours too."""
    samples, time = np.array(run.read(0, run.n_samples), float), np.arange(1024) / run.sfreq
    blink = np.outer([300, 180, 90, 90, 90, 45, 30, 45], np.exp(-0.5 * ((time - 0.15) / 0.06) ** 2))
    for index in rng.choice(len(run.markers), len(run.markers) // 10, replace=False):
        start = run.markers[index].sample + rng.integers(150)
        pop = np.outer(
            np.arange(8) == rng.integers(8), rng.choice([-600, 600]) * np.exp(-time / 0.3)
        )
        samples[:, start : start + 1024] += blink if rng.random() < 0.5 else pop
    return replace(run, read=lambda start, stop: samples[:, start:stop])


def test_the_defaults_withstand_blinks_and_pops_in_a_real_speller(shared):
    runs, rng = speller(shared / "data/bci2000", "eeg3_*"), np.random.default_rng(0)
    clean = main_cell(runs)["auc"]
    assert clean >= 0.88
    for _ in range(3):
        noisy = [with_artefacts(run, rng) for run in runs]
        assert main_cell(noisy)["auc"] > clean - 0.03


def test_the_defaults_on_64_channels_in_an_amplifiers_own_units(shared):
    assert main_cell(speller(shared / "data/competition-iib", "*.mat", sfreq=240))["auc"] >= 0.83
