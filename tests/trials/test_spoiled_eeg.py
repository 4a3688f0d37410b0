"""Real EEG, spoiled at random: the right accuracy, a caution or a named stop, but never silence."""

import re
from dataclasses import replace

import mne
import numpy as np
import pytest

import somabci
from somabci.analyses.multi_class.session import decode_tasks
from somabci.analyses.multi_class.settings import TaskDecoding, Tasks
from somabci.analyses.p300.cohort import Selections
from somabci.analyses.p300.markers import label_run
from somabci.analyses.p300.session import decode_session as decode_p300
from somabci.common.errors import UserError
from somabci.recordings.formats.cut_trials import end_to_end
from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN
from somabci.recordings.settings import Reading
from somabci.trials.guards import trial_cautions
from tests.analyses.p300.oddball import decoding
from tests.recordings import writers
from tests.recordings.writers import samples_of
from tests.trials.spoiling import (
    COPIES,
    NO_EEG,
    SETTINGS,
    analysed,
    cut,
    dropped_out,
    holding,
    resampled,
    with_channel,
)

CHANNELS = ("FC3", "FC4", "C5", "C3", "Cz", "C4", "C6", "CP3", "CP4", "Pz")
EVENTS = {"1": ["T1"], "2": ["T2"]}
LENGTH = 520  # samples of a cut trial


def cues(run):
    return [(own.sample, int(own.name)) for own in run.markers if own.name != JOIN]


def continuous(write):
    return lambda path, run: write(path, samples_of(run), run.channels, cues(run))


def trials(run):
    return np.array([run.read(at, at + LENGTH) for at, _ in cues(run)])


def epochs(path, run):
    info = mne.create_info(list(run.channels), run.sfreq, "eeg")
    events = np.array([(LENGTH * n, 0, code) for n, (_, code) in enumerate(cues(run))])
    mne.EpochsArray(trials(run) * 1e-6, info, events, verbose="error").save(path, verbose="error")
    return path


def cut_matlab(path, run):
    names, labels = np.array(run.channels, object), np.array(cues(run))[:, 1]
    return writers.mat(path, {"X": trials(run), "y": labels, "fs": run.sfreq, "channels": names})


def edf(path, samples, names, events):
    whole_seconds = np.pad(samples, ((0, 0), (0, -samples.shape[1] % 128)), "edge")
    return writers.edf(path, whole_seconds, names, events)


FORMATS = {
    ".edf": continuous(edf),
    ".vhdr": continuous(writers.vhdr),
    "_raw.fif": continuous(writers.fif),
    "-epo.fif": epochs,
    ".mat": cut_matlab,
}


@pytest.fixture(scope="module")
def people(shared):
    def run(subject, number):
        path = shared / f"data/eegmmidb/{subject}/{subject}R{number:02}.edf"
        return resampled(name_events(read_recording(path), EVENTS).pick(CHANNELS), 4, 5)

    return [[run(subject, number) for number in (4, 8, 12)] for subject in ("S005", "S007")]


# Each gives the spoiled runs, and those whose accuracy is right, or what must be said of them.
def copied_run(runs, rng):
    return [*runs, COPIES[rng.choice(list(COPIES))](runs[0])], "run4.* holds .*run1|given twice"


def copied_trials(runs, rng):
    copy = COPIES[rng.choice(list(COPIES))](runs[0])
    copy = replace(copy, markers=copy.markers[: rng.integers(2, 15)])
    return [end_to_end([runs[0], copy]), *runs[1:]], "Caution: the same trials"


def sliding(runs, rng):
    step, run = int(rng.integers(16, 200)), runs[0]
    markers = [
        replace(own, sample=own.sample + k * step) for own in run.markers[:-1] for k in (0, 1)
    ]
    return [replace(run, markers=tuple(markers)), *runs[1:]], "Caution: neighbouring trials share"


def dropout(runs, rng):
    index, n_left = rng.integers(3), rng.choice([0, *range(4, 14)])
    run, spoiled, right = runs[index], list(runs), list(runs)
    # After the pause, so that the filter does not carry its edge into the trial before.
    start = run.markers[n_left].sample if n_left else 0
    spoiled[index] = dropped_out(run, rng.choice(list(NO_EEG)), start)
    right[index] = replace(run, markers=run.markers[:n_left])
    return spoiled, [run for run in right if run.markers]


def dead_channel(runs, rng):
    name, n_runs = rng.choice(["C3", "C4"]), rng.integers(1, 4)
    values = rng.choice([0, 0.04]) * rng.standard_normal(runs[0].n_samples)
    spoiled = [with_channel(run, name, values) for run in runs[:n_runs]]
    return [*spoiled, *runs[n_runs:]], f"Caution: a channel .* is lost.*{name}"


def bridged(runs, rng):
    one, other = sorted(rng.choice(len(CHANNELS), 2, replace=False))
    samples = samples_of(runs[1]).copy()
    samples[other] = samples[one]
    return [runs[0], holding(runs[1], samples), runs[2]], f"{CHANNELS[other]} are bridged"


def in_blocks(runs, rng):
    def ordered(run):
        pairs = zip(run.markers, sorted(own.name for own in run.markers), strict=True)
        return replace(run, markers=tuple(replace(own, name=name) for own, name in pairs))

    return list(map(ordered, runs)), "Caution: the classes come in blocks"


def unequal(runs, rng):
    def fewer(run):
        lost = rng.choice([own.sample for own in run.markers if own.name == "2"], 4, replace=False)
        return replace(run, markers=tuple(own for own in run.markers if own.sample not in lost))

    return list(map(fewer, runs)), "Caution: the classes are unequal"


SPOILERS = (
    copied_run,
    copied_trials,
    sliding,
    dropout,
    dropout,
    dead_channel,
    bridged,
    in_blocks,
    unequal,
)


def decoded(folder, ending, runs):
    folder.mkdir()
    paths = [FORMATS[ending](folder / f"run{n}{ending}", run) for n, run in enumerate(runs, 1)]
    settings = {"bands": {"mu": (8, 13), "beta": (13, 26)}, "folds": 5, "repeats": 2}
    if ending == ".mat":
        settings["reading"] = {"axes": ["trials", "channels", "samples"]}
    return somabci.decode(paths, ["1", "2"], verbose=False, nested_repeats=1, **settings)


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("seed", range(len(SPOILERS)))
def test_no_other_number_comes_in_silence(people, tmp_path, ending, seed):
    rng = np.random.default_rng([seed, *ending.encode()])
    spoiled, expected = SPOILERS[seed % len(SPOILERS)](people[rng.integers(2)], rng)
    try:
        result = decoded(tmp_path / "spoiled", ending, spoiled)
        said = " ".join([*result.cautions, *result.warnings])
    except UserError as error:
        result, said = None, str(error)
    if isinstance(expected, str):
        assert re.search(expected, said), said
        return
    right = decoded(tmp_path / "right", ending, expected)
    assert "Caution: trials without EEG" in said and "without EEG" not in str(right.cautions)
    assert result.n_trials == right.n_trials
    assert result.band_accuracy == pytest.approx(right.band_accuracy, abs=100 / right.n_trials)


ODDBALL = Selections(stimuli=["1", "2"], targets="2", choices=[])
THREE_CLASSES = {**EVENTS, "0": ["T0"]}


def three_classes(shared):
    for number in (4, 8, 12):
        path = shared / f"data/eegmmidb/S007/S007R{number:02}.edf"
        run = name_events(read_recording(path), THREE_CLASSES).pick(CHANNELS)
        # Rest comes before every task, and would be twice as frequent as either.
        yield replace(run, markers=tuple(own for n, own in enumerate(run.markers) if n % 4))


def oddball(folder, **reading):
    return lambda shared: (
        label_run(read_recording(path, Reading(**reading)), ODDBALL, "1")
        for path in sorted((shared / "data" / folder).iterdir())
    )


SESSIONS = {
    "multi-class": three_classes,
    "Muse": oddball("muse"),
    "g.tec": oddball("gtec-tactile", channels=["Fz", "C3", "Cz", "C4", "CP1", "CPz", "CP2", "Pz"]),
}


@pytest.fixture(scope="module", params=SESSIONS)
def session(request, shared):
    """Its runs, and what gives their scores, their trials and all that is said of them."""
    runs = [run.pick(run.channels_of("eeg")) for run in SESSIONS[request.param](shared)]
    is_p300 = request.param != "multi-class"
    tasks = TaskDecoding(decoding=SETTINGS, tasks=Tasks(fixed_band="mu", control_window=None))

    def outcome(runs, is_cut):
        runs = [cut(run, *((-0.2, 1) if is_p300 else (0, 4))) for run in runs] if is_cut else runs
        try:
            result = analysed("p300", runs) if is_p300 else decode_tasks(runs, "120", tasks)
        except UserError as error:
            return None, str(error)
        scores = result["cells"][0]["auc"] if is_p300 else result["tasks"]
        quality = result["quality"]
        return (scores, quality["trials_used"]), " ".join(trial_cautions({"it": quality}))

    return [holding(run, samples_of(run), name=f"run{n}") for n, run in enumerate(runs, 1)], outcome


@pytest.mark.parametrize("is_cut", [False, True])
def test_real_p300_and_multi_class_give_no_other_number_in_silence(session, is_cut):
    runs, outcome = session
    rng = np.random.default_rng([is_cut, runs[0].n_samples])
    first, *others = runs
    assert outcome(runs, is_cut)[1] == ""

    copy = replace(COPIES[rng.choice(list(COPIES))](first), name="copy")
    said = outcome([first, copy], is_cut)[1]
    assert re.search("copy: holds trials that run1|Caution: the same trials", said)

    right = outcome(others, is_cut)[0]
    for kind in ("filtered noise", rng.choice(list(NO_EEG))):
        result, said = outcome([dropped_out(first, kind), *others], is_cut)
        assert "Caution: trials without EEG" in said and "run1" in said, kind
        assert result == right, kind

    name = rng.choice(first.channels)
    dead = with_channel(first, name, rng.normal(0, 0.04, first.n_samples))
    assert f"run1: {name} is dead" in outcome([dead, *others], is_cut)[1]


def test_an_oddball_with_nothing_to_train_on_names_the_run_without_eeg(shared):
    first, second = SESSIONS["Muse"](shared)
    with pytest.raises(UserError, match=r"s1_1\.csv: \d+ stimuli .*EEG.* a fold has under 2"):
        decode_p300([dropped_out(first, "held"), second], decoding(folds="runs"))
