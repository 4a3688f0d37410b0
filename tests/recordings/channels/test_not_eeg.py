"""What is EEG, decided from the signal."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.signal import butter, resample_poly, sosfiltfilt

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.recordings.channels.kinds import kind_by_name
from somabci.recordings.channels.not_eeg import not_eeg_by_signal
from somabci.recordings.channels.tidy import tidy_channels
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import Marker
from somabci.recordings.settings import Reading
from tests.support import as_recording, write_fif

SFREQ = 160.0
N = 19_200
CUES = np.arange(600, N - 900, 700)
LABELS = np.random.default_rng(0).permutation(np.arange(len(CUES)) % 2)
TIMES = np.arange(N) / SFREQ


def noise(seed=1):
    return np.random.default_rng(seed).standard_normal(N)


def slow(hertz, seed=2):
    wave = sosfiltfilt(butter(2, hertz, fs=SFREQ, output="sos"), noise(seed))
    return wave / wave.std()


def pulses(length, cues=CUES, codes=LABELS + 1):
    signal = np.zeros(N)
    for cue, code in zip(cues, codes, strict=False):
        signal[cue : cue + length] = code
    return signal


OTHER_SIGNALS = {
    "one-sample pulses": pulses(1),
    "one rare pulse": 50 * pulses(1, [9001]),
    "held codes": 40 * pulses(400) - 7,
    "pulses on weak noise": 100 * pulses(8) + 0.5 * noise(),
    "pulses on strong noise": 500 * pulses(8) + 10 * noise(),
    "resampled pulses": 100 * resample_poly(resample_poly(pulses(8), 5, 4), 4, 5),
    "filtered pulses": sosfiltfilt(butter(4, [1, 40], "band", fs=SFREQ, output="sos"), pulses(8)),
    "fast square wave": 30.0 * (np.arange(N) // 3 % 2),
    "markers among NaN": np.where(pulses(1) > 0, pulses(1), np.nan),
    "counter": np.arange(N) + 1000.0,
    "counter that wraps": np.arange(N) % 8 * 5.0,
    "counter in coarse steps": np.round(np.arange(N) / 0.7) * 0.7,
    "clock": 1.7e9 + TIMES + 1e-4 * noise(),
    "battery": np.round(93 - TIMES / 20),
    "battery with noise": 93 - TIMES / 200 + 0.01 * noise(),
    "contact quality": np.repeat(np.random.default_rng(3).integers(0, 5, N // 80), 80) * 1.0,
    "accelerometer in g": 1 + 0.05 * slow(1) + 0.004 * noise(),
    "accelerometer in mg": 1000 + 50 * slow(1) + 8 * noise(),
    "gyroscope at rest": 0.6 * noise(),
    "gyroscope": 20 * slow(3) + 0.1 * noise(),
    "slower sensor": np.repeat(20 * noise()[: N // 3], 3),
    "breathing": 200 * np.sin(2 * np.pi * 0.3 * TIMES),
    "wrong unit": 1e7 * noise(),
}


def blinks(eeg):
    return eeg + 400 * np.exp(-(((TIMES % 2.7 - 1) / 0.08) ** 2))


def pops(eeg):
    return eeg + 2000 * np.exp(-(TIMES % 9.3) / 0.5)


EEG_TROUBLES = {
    "blinks": blinks,
    "pops": pops,
    "clipping": lambda eeg: np.clip(eeg, *np.quantile(eeg, [0.25, 0.75])),
    "saturation for half of the run": lambda eeg: np.where(TIMES % 20 < 10, eeg, 3000),
    "coarse steps": lambda eeg: np.round(eeg / eeg.std()) * eeg.std(),
    "offset and drift": lambda eeg: eeg + 30_000 + 100 * TIMES,
    "mains": lambda eeg: eeg + 1000 * np.sin(2 * np.pi * 50 * TIMES),
    "beside the reference": lambda eeg: eeg / 10,
    "muscle": lambda eeg: eeg + 20 * noise(),
    "lost samples": lambda eeg: np.where(TIMES % 10 < 1, np.nan, eeg),
}


@cache
def made_eeg():
    """Sources with a 1/f spectrum, each spread over neighbouring channels."""
    spectra = np.fft.rfft(np.random.default_rng(4).standard_normal((8, N)))
    sources = np.fft.irfft(spectra / np.sqrt(1 + np.fft.rfftfreq(N, 1 / SFREQ)))
    eeg = 0.6 ** np.abs(np.subtract.outer(range(8), range(8))) @ sources
    return 30 * eeg / eeg.std()


@pytest.fixture(scope="module", params=["made", "real"])
def eeg(request):
    if request.param == "made":
        return made_eeg()
    path = request.getfixturevalue("shared") / "data/eegmmidb/S002/S002R04.edf"
    return read_recording(path).read(0, N)[::4]


def beside(eeg, signal, name="Oz"):
    names = [*(f"E{row}" for row in range(len(eeg))), name]
    return as_recording(np.vstack([eeg, signal]), SFREQ, channels=names)


@pytest.mark.parametrize("kind", OTHER_SIGNALS)
def test_other_signals_are_found_under_the_name_of_an_electrode(eeg, kind):
    assert list(not_eeg_by_signal(beside(eeg, OTHER_SIGNALS[kind]))) == ["Oz"]


def test_sensors_are_found_where_they_outnumber_the_eeg(eeg):
    others = np.array(list(OTHER_SIGNALS.values()))
    found = not_eeg_by_signal(as_recording(np.vstack([eeg[:8], others]), SFREQ))
    assert list(found) == [f"E{8 + row}" for row in range(len(others))]


# They move in one class only, and have no shape that rules out EEG by itself.
MOVING = pulses(480, CUES + 160, LABELS)
CLASS_SENSORS = {
    "accelerometer": 1000 + 100 * MOVING * slow(8) + 4 * noise(),
    "muscle": (5 + 50 * MOVING) * noise(),
    "photodiode": 1000 * MOVING * (np.sin(2 * np.pi * 12 * TIMES) > 0) + 10 * noise(),
    "cursor": np.cumsum(5 * MOVING * noise()),
}


@pytest.mark.parametrize("kind", CLASS_SENSORS)
@pytest.mark.parametrize("names", [["C3", "C4"], ["C3", "Cz", "C4"], ["Ch1", "Ch2", "Ch3"]])
def test_a_sensor_is_found_beside_very_few_electrodes(eeg, kind, names):
    samples = np.vstack([eeg[: len(names)], CLASS_SENSORS[kind]])
    assert list(not_eeg_by_signal(as_recording(samples, SFREQ, channels=[*names, "X"]))) == ["X"]


def test_sensors_that_move_together_do_not_replace_fewer_electrodes(eeg):
    sensors = {f"X{n}": 20 * slow(15) + 3 * noise(10 + n) for n in range(6)}
    samples = np.vstack([eeg[:3], *sensors.values()])
    run = as_recording(samples, SFREQ, channels=["C3", "Cz", "C4", *sensors])
    assert list(not_eeg_by_signal(run)) == list(sensors)


def test_two_unplugged_electrodes_do_not_replace_a_numbered_cap():
    cap = np.vstack([made_eeg(), made_eeg() + made_eeg()[::-1] / 2])
    unplugged = [30 * slow(30) + 5 * noise(seed) for seed in (10, 11)]
    names = [*(f"E{row}" for row in range(len(cap))), "A1", "A2"]
    assert (
        not_eeg_by_signal(as_recording(np.vstack([cap, *unplugged]), SFREQ, channels=names)) == {}
    )


@pytest.mark.parametrize("name", ["C3-C4", "EEG C3-C4", "c3:c4", "EEG_T3 - T4"])
def test_a_bipolar_channel_need_not_correlate_with_the_others(name):
    across = np.roll(made_eeg()[0], N // 2)
    assert not_eeg_by_signal(beside(made_eeg(), across, name)) == {}
    assert list(not_eeg_by_signal(beside(made_eeg(), across, "X-Y"))) == ["X-Y"]


def test_real_bipolar_channels_and_short_runs_stay(shared):
    run = read_recording(shared / "data/eegmmidb/S005/S005R04.edf")
    site = dict(zip(run.channels, run.read(0, N), strict=True))
    pairs = ["FC3-CP3", "FC1-CP1", "FCz-CPz", "FC2-CP2", "FC4-CP4", "O1-O2", "C3-C4"]
    bipolar = np.array([np.subtract(*map(site.get, pair.split("-"))) for pair in pairs])
    assert not_eeg_by_signal(as_recording(bipolar, SFREQ, channels=pairs)) == {}
    assert not_eeg_by_signal(as_recording(run.read(0, 6 * 160)[::4], SFREQ)) == {}


@pytest.mark.parametrize("trouble", EEG_TROUBLES)
@pytest.mark.parametrize("rows", [[3], slice(None)], ids=["one channel", "all channels"])
def test_eeg_with_troubles_stays(eeg, trouble, rows):
    samples = eeg.copy()
    samples[rows] = [EEG_TROUBLES[trouble](channel) for channel in eeg[rows]]
    assert not_eeg_by_signal(as_recording(samples, SFREQ)) == {}


@pytest.mark.parametrize(
    ("name", "level", "left_out"), [("Oz", 0, []), ("Oz", 7, []), ("X", 0, []), ("X", 100, ["X"])]
)
def test_a_constant_channel_is_a_flat_electrode_or_a_battery(name, level, left_out):
    assert list(not_eeg_by_signal(beside(made_eeg(), np.full(N, level), name))) == left_out


def test_the_cohort_overrules_both_ways(tmp_path):
    run = beside(made_eeg(), OTHER_SIGNALS["counter"])
    path = write_fif(tmp_path / "a_raw.fif", replace(run, channels=("EOG", *run.channels[1:])))
    plain = read_recording(path)
    assert plain.channels_of("eeg") == list(run.channels[1:-1])
    assert any("Oz: it counts up" in warning for warning in plain.warnings)
    overruled = read_recording(path, Reading(eeg=("oz", "EOG"), drop=("E1",)))
    assert overruled.channels_of("eeg") == ["EOG", *run.channels[2:]]


def test_shuffled_labels_stay_at_chance_beside_any_other_signal(eeg, tmp_path):
    markers = [Marker(int(cue), "ab"[label]) for cue, label in zip(CUES, LABELS, strict=True)]
    settings = Decoding(bands={"alpha": (8, 13)}, repeats=1, nested_repeats=1)

    def accuracy(run):
        tidy = tidy_channels(tmp_path / "a.edf", replace(run, markers=tuple(markers)), Reading())
        return decode_session([tidy], "ab", settings)["accuracy"]

    alone = accuracy(as_recording(eeg, SFREQ))
    assert alone < 75
    assert {accuracy(beside(eeg, signal)) for signal in OTHER_SIGNALS.values()} == {alone}


def test_no_channel_of_the_real_recordings_is_left_out(shared):
    folders = {"eegmmidb": "*/*.edf", "bci2000": "*.dat", "gtec-tactile": "*.mat", "formats": "*"}
    paths = [
        path
        for folder, pattern in folders.items()
        for path in sorted((shared / "data" / folder).glob(pattern))
        if path.suffix in (".edf", ".dat", ".mat", ".cnt", ".cdt", ".set", ".bdf", ".xdf")
    ]
    assert len(paths) > 50
    said = {path.name: " ".join(read_recording(path).warnings) for path in paths}
    assert {name: text for name, text in said.items() if "'reading.eeg'" in text} == {}
    assert [name for name, text in said.items() if "looks like EEG" in text] == []


def test_a_trigger_with_an_unusual_name_is_not_decoded(shared):
    def accuracy(case):
        run = read_recording(shared / "cases/recordings" / case / "a.edf")
        named = name_events(run, {"a": ["1"], "b": ["2"]})
        return decode_session([named], "ab", Decoding())["accuracy"]

    assert accuracy("edf-trigger-as-eeg") == pytest.approx(65.4, abs=0.05)


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        *((name, "misc") for name in ("BIP1", "Bip 07", "POL DC03", "POL DC01-Ref", "DC12")),
        *((name, "misc") for name in ("POL E", "POL X4", "POL $A1", "POL SpO2")),
        ("POL EKG1", "ecg"),
        *((name, None) for name in ("POL T1", "POL FC3-Ref", "E", "D1", "X4")),
    ],
)
def test_an_amplifiers_other_inputs_are_known_by_name(name, kind):
    assert kind_by_name(name) == kind
