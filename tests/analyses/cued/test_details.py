from dataclasses import replace

import mne
import numpy as np

from somabci.analyses.cued.details import describe_session
from somabci.analyses.cued.settings import Decoding
from somabci.recordings.recording import BAD_SEGMENT, Marker
from tests.support import as_recording, planted_run

CLASSES = ("left", "right")
BETA = {"beta": (18, 26)}


def test_the_spectra_equal_mnes():
    run = planted_run()
    details = describe_session([run], CLASSES, Decoding(bands=BETA))
    cues = [marker.sample for marker in run.markers if marker.name == "right"]
    trials = np.array([run.read(cue + 128, cue + 512) for cue in cues])
    density, hertz = mne.time_frequency.psd_array_welch(
        trials, 128, 1, 63, n_fft=128, n_overlap=64, window="hann", verbose="error"
    )
    assert details["frequencies"] == hertz.tolist()
    expected = 10 * np.log10(density.mean(axis=0))
    np.testing.assert_allclose(details["spectra"]["right"], expected, atol=0.0051)


def test_every_trial_and_channel_that_is_left_out_has_its_reason():
    whole = planted_run(n_trials=30)
    first, *_, last = whole.markers
    samples = whole.read(0, last.sample + 200).copy()
    samples[2] = 0
    run = as_recording(
        samples, 128.0, (Marker(first.sample, BAD_SEGMENT, 2), *whole.markers), whole.channels
    )
    run = replace(run, kinds=("eog", *run.kinds[1:]))
    settings = Decoding(bands=BETA, trials_per_class=12, channels=run.channels[1:-1])
    details = describe_session([run], CLASSES, settings)

    reasons = {trial["seconds"]: trial["reason"] for trial in details["trials_left_out"]}
    assert reasons.pop(first.sample / 128) == "marked bad"
    assert "recording ends" in reasons.pop(last.sample / 128)
    assert list(reasons.values()) == ["not among the first 12 of its class"] * 4
    assert len(details["trials"]) == len(details["bands"]["beta"]["trial_power"]) == 24
    assert details["channels_left_out"] == {
        run.channels[0]: "not taken as EEG (eog)",
        run.channels[2]: "flat",
        run.channels[-1]: "outside 'decoding.channels', or not usable in every run",
    }
    assert details["channels"] == [run.channels[1], *run.channels[3:-1]]

    shorter = run.pick(run.channels[:-1])
    of_all = describe_session([run, shorter], CLASSES, Decoding(bands=BETA))
    assert of_all["channels_left_out"][run.channels[-1]] == "not usable in every run"
