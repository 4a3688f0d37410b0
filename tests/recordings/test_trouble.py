"""From files to accuracies: ordinary trouble changes no result, and real trouble is named."""

from dataclasses import replace

import numpy as np
import pytest

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.common.errors import UserError
from somabci.recordings.channels.names import standard_name
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from tests.recordings import writers
from tests.recordings.writers import SIGNAL, samples_of
from tests.support import planted_run

CLASSES = {"left": ["1"], "right": ["2"]}
SETTINGS = Decoding(bands={"a": (8, 13), "b": (20, 26)}, repeats=2, nested_repeats=1, folds=5)
RUN = planted_run(n_trials=24, strength=0.2)
EEG, NAMES = samples_of(RUN), list(RUN.channels)
CUES = [(marker.sample, 1 + (marker.name == "right")) for marker in RUN.markers]
NOISE = np.random.default_rng(0).normal(0, 50, (2, RUN.n_samples))
END = CUES[-1][0] + 5 * 128


def decode(folder, *runs, settings=SETTINGS, reading=None):
    """Each run is what differs from the clean one. FIF stores float32."""
    folder.mkdir(exist_ok=True)
    named = []
    for number, change in enumerate(runs, 1):
        run = {"signal": EEG, "names": NAMES, "events": CUES} | change
        if number > 1:  # or it would be a copy
            run["signal"] = backwards_in_each_trial(run["signal"])
        path = writers.fif(folder / f"run{number}.fif", **run)
        named.append(name_events(read_recording(path, reading), CLASSES))
    return decode_session(named, list(CLASSES), settings)


def backwards_in_each_trial(signal):
    delay = signal.shape[1] // (len(CUES) + 1) // 2
    ahead = np.split(np.roll(signal, -delay, axis=1), len(CUES) + 1, axis=1)
    return np.roll(np.hstack([trial[:, ::-1] for trial in ahead]), delay, axis=1)


def extra(*names, rows=NOISE):
    return {"signal": np.vstack([EEG, rows]), "names": [*NAMES, *names]}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    result = decode(tmp_path_factory.mktemp("clean"), {}, {})
    assert 55 < result["accuracy"] < 100  # neither a floor nor a ceiling hides a change
    assert result["quality"]["warnings"] == []
    return result


ORDINARY = {
    "case": ({"names": [name.upper() for name in NAMES]}, "channels renamed"),
    "affixes": ({"names": [f"EEG {name}-Ref" for name in NAMES]}, "-Ref' → "),
    "order": ({"signal": EEG[::-1], "names": NAMES[::-1]}, "another order"),
    "eog and emg": (extra("VEOG", "EMG left"), "not EEG, so not analysed: VEOG, EMG left"),
    "trigger": (extra("TRIG", rows=0 * NOISE[0]), "not EEG, so not analysed: TRIG"),
    "one run has more": (extra("Oz", "O1"), "not usable in every run, so not analysed: Oz, O1"),
    "marked bad": (extra("Oz", "O1") | {"bads": ["Oz", "O1"]}, "marked bad"),
    "µV as V": ({"signal": EEG * 1e6}, "µV labelled as V"),
    "V as µV": ({"signal": EEG / 1e6}, "V labelled as µV"),
    "cue twice": ({"events": [*CUES, CUES[3]]}, "1 cue with a second marker on the same sample"),
    "cue and other": ({"events": [*CUES, (CUES[3][0], "beep")]}, "a second marker"),
    "spelling": ({"events": [(at, f"S  {code}") for at, code in CUES]}, "'S  1' as left"),
    "cut off": ({"events": [*CUES, (END, 1)]}, "1 trial cut off and left out, at 122.5 s"),
}


@pytest.mark.parametrize("case", ORDINARY)
def test_trouble_in_one_run_gives_the_clean_result_and_a_line(tmp_path, clean, case):
    change, line = ORDINARY[case]
    result = decode(tmp_path, {}, change)
    assert result | {"quality": None} == clean | {"quality": None}
    (warning,) = result["quality"]["warnings"]
    assert warning.startswith(str(tmp_path / "run2.fif")) and line in warning


@pytest.mark.parametrize(
    ("change", "line"),
    [
        (extra("Oz", rows=0 * NOISE[0] + 3), "Oz is flat"),
        (extra("Oz", rows=EEG[2]), f"Oz copies {NAMES[2]}"),
        # The same signals against their mean, with the old reference as a ninth channel.
        (extra("Oz") | {"signal": np.vstack([EEG, 0 * EEG[0]]) - EEG.sum(0) / 9}, "average ref"),
    ],
)
def test_a_channel_that_adds_nothing_changes_nothing(tmp_path, clean, change, line):
    result = decode(tmp_path, change, change)
    assert result["band_accuracy"] == clean["band_accuracy"]
    assert result["quality"]["rank"] == 8
    (warning,) = result["quality"]["warnings"]
    assert "run1.fif and 1 more" in warning and line in warning


def test_another_sampling_rate_gives_the_same_result(tmp_path, clean):
    from scipy.signal import resample

    faster = {"signal": resample(EEG, 2 * RUN.n_samples, axis=1), "sfreq": 256}
    faster["events"] = [(2 * sample, code) for sample, code in CUES]
    result = decode(tmp_path, faster, faster)
    assert result["quality"]["sfreq"] == 256
    assert result["band_accuracy"] == pytest.approx(clean["band_accuracy"], abs=100 / 48)


def test_unequal_classes_are_counted(tmp_path):
    fewer = [cue for cue in CUES if cue[1] == 1] + [cue for cue in CUES if cue[1] == 2][:6]
    result = decode(tmp_path, {"events": fewer})
    assert result["quality"]["trials_used"] == {"left": 12, "right": 6}
    assert result["largest_class_share"] == 2 / 3


def with_nan(sample):
    signal = EEG.copy()
    signal[1, sample] = np.nan
    return {"signal": signal}


def test_nan_far_from_every_trial_or_in_a_dropped_channel_is_harmless(tmp_path, clean):
    broken = extra("Oz", rows=np.nan * NOISE[0])
    broken["signal"][0, -1] = np.nan
    result = decode(tmp_path, broken, broken, reading=Reading(drop=["OZ"]))
    assert result["band_accuracy"] == clean["band_accuracy"]


@pytest.mark.parametrize(
    ("runs", "settings", "message"),
    [
        ([{"events": [(9, "T1"), (99, "T1")]}], {}, "markers 1, 2. Found: 'T1' × 2. Correct"),
        ([{"events": [(at, 1 + 2 * (k > 1)) for at, k in CUES]}], {}, "'right'. Found.*'3' × 12"),
        ([{"events": []}], {}, "Found: none. Name its trigger .* run1_events.csv"),
        ([with_nan(CUES[4][0] + 300)], {}, f"NaN .* trial at 22.5 s, in {NAMES[1]}. Repair"),
        ([{}], {"folds": 13}, "12 trials of class 'left' are too few for 13 folds. Add runs"),
        ([{}], {"bands": {"g": (50, 70)}}, "'g' ends at 70 Hz.*Nyquist.*Lower"),
        ([{}], {"window": (1, 1.001)}, "under 2 samples. Widen"),
        ([{"signal": 0 * EEG}], {}, "every channel is flat"),
        ([{"kinds": "emg"}], {}, "has no EEG channel"),
        ([{}, {"sfreq": 100}], {}, "sampled at 100 Hz, but .* at 128 Hz. Make them"),
        ([{}, {"signal": EEG[:4], "names": NAMES[:4]}], {}, "only one has .* 'reading.drop'"),
    ],
)
def test_real_trouble_names_the_file_the_cause_and_the_mend(tmp_path, runs, settings, message):
    with pytest.raises(UserError, match=rf"run{len(runs)}\.fif.*{message}"):
        decode(tmp_path, *runs, settings=SETTINGS.model_copy(update=settings))


def test_names_outside_the_10_05_system_match_in_any_case():
    upper = replace(RUN, channels=tuple(f"CH{n}" for n in range(8)))
    lower = replace(RUN, channels=tuple(f"ch{n}" for n in range(8)))
    lower = replace(lower, read=planted_run(1, n_trials=24).read)
    result = decode_session([upper, lower], list(CLASSES), SETTINGS)
    assert result["quality"]["n_channels"] == 8


@pytest.mark.parametrize(
    ("name", "standard"),
    [("eeg_fcz", "FCz"), ("EEG T3-LE", "T7"), ("C4:M1", "C4"), ("C3-P3", "C3-P3"), ("M1", "M1")],
)
def test_a_bipolar_channel_is_not_taken_for_a_site(name, standard):
    assert standard_name(name) == standard


def test_names_become_distinct_lines_of_text(tmp_path):
    names = np.array(["C3", "C3", "a\tb\n"], object)
    path = writers.mat(tmp_path / "a.mat", {"y": SIGNAL, "fs": 128, "channels": names})
    assert read_recording(path).channels == ("C3", "C3 (2)", "a b")


def test_a_unit_that_cannot_be_guessed_is_reported_until_it_is_stated(tmp_path):
    path = writers.mat(tmp_path / "a.mat", {"y": SIGNAL / 1000, "fs": 128})
    assert "set 'reading.scale'" in read_recording(path).warnings[0]
    run = read_recording(path, Reading(scale=1000))
    assert run.warnings == ()
    np.testing.assert_allclose(samples_of(run), SIGNAL)


def test_gdf_in_a_unit_that_mne_takes_for_volts(tmp_path):
    run = read_recording(writers.gdf(tmp_path / "a.gdf", unit="µV".encode("latin-1")))
    np.testing.assert_allclose(samples_of(run), SIGNAL, atol=1e-9)
