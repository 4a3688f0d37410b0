import mne
import numpy as np
import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import is_companion
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from somabci.recordings.settings import Reading
from tests.recordings.writers import NAMES, SFREQ, SIGNAL, events_of, pulses, samples_of

CUES = [(100, 1), (150, 2), (300, 1)]


def epochs(tmin=-0.25):
    info = mne.create_info([*NAMES, "STI 014"], SFREQ, ["eeg"] * 3 + ["stim"])
    raw = mne.io.RawArray(np.vstack([SIGNAL * 1e-6, pulses(CUES)]), info, verbose="error")
    raw.info["bads"] = [NAMES[1]]
    events, names = mne.find_events(raw, verbose="error"), {"left": 1, "right": 2}
    return mne.Epochs(raw, events, names, tmin, 0.75, None, preload=True, verbose="error")


def test_each_epoch_is_a_piece_with_its_own_event_alone(tmp_path):
    epochs().save(tmp_path / "a-epo.fif", verbose="error")
    run = read_recording((tmp_path / "a-epo.fif").rename(tmp_path / "any.fif"))
    assert [events_of(p) for p in run.pieces()] == [[(32, n)] for n in ("left", "right", "left")]
    assert [m.aliases for m in run.markers if m.name != JOIN] == [("1",), ("2",), ("1",)]
    assert run.kinds == ("eeg", "bad", "eeg")
    expected = np.hstack([SIGNAL[:, at - 32 : at + 97] for at, _ in CUES])
    np.testing.assert_allclose(samples_of(run), expected, rtol=1e-6)
    np.testing.assert_allclose(run.read(130, 300), expected[:, 130:300], rtol=1e-6)


def test_epochs_that_begin_after_their_event(tmp_path):
    epochs(tmin=0.25).save(path := tmp_path / "a-epo.fif", verbose="error")
    with pytest.raises(UserError, match=r"begin 0\.25 s after.*--reading trial_start=0"):
        read_recording(path)
    assert events_of(read_recording(path, Reading(trial_start=0)))[0] == (0, "left")


def test_split_epochs_are_one_run_and_a_cut_part_is_refused(tmp_path):
    volts = np.random.default_rng(0).normal(0, 1e-5, (20, 3, 6000))
    stack = mne.EpochsArray(volts, mne.create_info(list(NAMES), SFREQ, "eeg"), verbose="error")
    stack.save(path := tmp_path / "a-epo.fif", split_size="2MB", verbose="error")
    second = tmp_path / "a-epo-1.fif"
    assert is_companion(second)
    np.testing.assert_allclose(samples_of(read_recording(path)), 1e6 * np.hstack(volts), rtol=1e-6)
    second.write_bytes(second.read_bytes()[:-5000])
    with pytest.raises(UserError, match="truncated"):
        read_recording(path)
