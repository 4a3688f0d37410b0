"""Whatever the format and its troubles: the trials that were recorded, or a named cause."""

import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

from somabci.common.errors import UserError
from somabci.recordings.files.companions import format_parts
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import READERS, read_recording
from somabci.trials.finding import find_trials
from tests.recordings.troubled_writers import FORMATS, Run
from tests.recordings.writers import NAMES, SFREQ

N_SAMPLES = 24 * SFREQ
WINDOW, FIRST, END = (0.25, 1.25), 32, 160  # in seconds, and in samples from the cue
_SOURCES = lfilter([1], [1, -0.9], np.random.default_rng(0).normal(0, 4, (3, N_SAMPLES)))
EEG = np.rint(4 * (_SOURCES + _SOURCES.mean(axis=0))) / 4  # which every format stores exactly


def other_channels(rng, cues):
    pulses = np.zeros(N_SAMPLES)
    for at, code in cues:
        pulses[at + 40 : at + 47] = 50 * code
    candidates = {
        "VEOG": rng.normal(0, 30, N_SAMPLES).round(),
        "X1": pulses,
        "X2": np.arange(N_SAMPLES) % 256.0,
        "X3": np.full(N_SAMPLES, 87.0),
    }
    return {name: row for name, row in candidates.items() if rng.random() < 0.6}


def trigger(rng, cues):
    """Perhaps with bits that rise early, a button on another bit, and unconnected pins."""
    settles_late, has_button, has_open_pins = rng.random(3) < 0.6
    trace, width = np.zeros(N_SAMPLES, int), rng.choice([4, 30, 90])
    for at, code in cues:
        trace[at : at + width] = code
        if settles_late and rng.random() < 0.5:
            trace[at - 1] = code & -code if code & (code - 1) else 0
        if has_button:
            moments = [t for t in range(-40, 110, 4) if min(abs(t), abs(t - width)) > 3]
            down, up = sorted(rng.choice(moments, 2, replace=False))
            trace[at + down : at + up] |= 64
    return trace | 0xFF00 * has_open_pins


def troubled(rng, cues, troubles):
    run = Run(dict(zip(NAMES, EEG, strict=True)), cues)
    if "channels" in troubles:
        run.rows |= other_channels(rng, cues)
    if "trigger" in troubles:
        run.rows["Status"], run.events = trigger(rng, cues), []
    if "channels" in troubles:
        run.rows = {str(name): run.rows[name] for name in rng.permutation(list(run.rows))}
    if "rate" in troubles:
        name, rate = rng.choice(["EMG", "Oz", "X4"]), rng.choice([16, 100, 256, 640])
        run.other_rate = {str(name): rng.normal(0, 20, 24 * rate).round()}
    if "gap" in troubles:
        run.gap = SFREQ * int(rng.integers(10, 24))
    if "bad" in troubles:
        run.bad = (start := int(rng.integers(N_SAMPLES - 400)), start + int(rng.integers(2, 400)))
    return run


def is_whole(cue, run):
    bad = set(range(*run.bad)) if run.bad else set()
    crosses_gap = run.gap and cue < run.gap < cue + END
    return not crosses_gap and bad.isdisjoint([cue, *range(cue + FIRST, cue + END)])


def read_trials(path, codes):
    classes = {str(code): [str(code)] for code in codes}
    found = find_trials([name_events(read_recording(path), classes)], list(classes), WINDOW)
    trials = found.usable()
    assert sorted(trials.channels) == sorted(NAMES)
    rows = zip(trials.run, trials.cue, strict=True)
    samples = [trials.runs[run].pick(NAMES).read(cue + FIRST, cue + END) for run, cue in rows]
    return [codes[label] for label in trials.label], samples


def test_every_format_with_a_reader_of_ours_is_written():
    other_endings = {".ahdr", ".fif.gz"}
    through_mne = {".data", ".eeg", ".lay", ".mefd", ".mff", ".nedf", ".nxe", ".raw"}
    through_mne |= {f".ns{number}" for number in range(1, 7)}
    written = {name[name.index(".") :] for name in FORMATS}
    assert written == set(READERS) - other_endings - through_mne


@pytest.mark.parametrize("name", FORMATS)
def test_troubles_never_give_other_trials(name):
    write, possible = FORMATS[name]
    outcomes = set()

    @settings(max_examples=5 + 6 * len(possible.split()))
    @given(st.integers(0, 2**32))
    def check(seed):
        rng = np.random.default_rng(seed)
        codes = [(1, 2), (1, 3), (6, 10)][rng.integers(3)]
        onsets = 60 + 240 * np.arange(12) + rng.integers(40, size=12)
        cues = list(zip(onsets.tolist(), rng.permutation(codes * 6).tolist(), strict=True))
        run = troubled(rng, cues, [one for one in possible.split() if rng.random() < 0.65])
        expected = [(at, code) for at, code in cues if is_whole(at, run)]
        with tempfile.TemporaryDirectory() as folder:
            path = write(Path(folder, name), run)
            largest = max([path, *format_parts(path)], key=lambda part: part.stat().st_size)
            if is_cut := rng.random() < 0.15:
                largest.write_bytes(largest.read_bytes()[: -int(rng.integers(1, 9))])
            try:
                labels, samples = read_trials(path, codes)
            except UserError as error:
                assert is_cut and re.search(f"{largest.name}: .*truncated", str(error))
                return
        outcomes.add("read")
        assert labels == [code for _, code in expected]
        truth = [EEG[:, at + FIRST : at + END] for at, _ in expected]
        np.testing.assert_allclose(samples, truth, atol=0.002)

    check()
    assert "read" in outcomes
