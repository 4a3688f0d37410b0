"""The time course, the learning curve and the decoder across people, on sessions' runs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.linalg import fractional_matrix_power

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.across_people.session import Member, decode_arm, store_covariances
from somabci.analyses.two_class.learning_curve.session import decode_curve
from somabci.analyses.two_class.time_course.contents import window_starts
from somabci.analyses.two_class.time_course.session import decode_windows
from somabci.recordings.recording import BAD_SEGMENT, JOIN, Marker
from tests.analyses.cued.by_hand import (
    CLASSES,
    filtered_trials,
    first_repeat,
    mne_cross_validates,
    mne_predicts,
)
from tests.analyses.two_class.public_session import imagined_runs, trials_apart
from tests.support import as_recording, planted_run

SETTINGS = Decoding(bands={"decoder_band": (8, 26)})
QUICK = SETTINGS.model_copy(update={"folds": 3, "window": (0.5, 1.5)})
SUBJECTS = [f"{number:03}" for number in range(1, 9)]


def member(person, *runs, settings=SETTINGS):
    return Member.of(store_covariances(runs, CLASSES, settings), person, person, CLASSES)


def accuracies(rows):
    return [row.get("accuracy") for row in rows]


def with_samples(run, change):
    return as_recording(change(run.read(0, run.n_samples)), run.sfreq, run.markers, run.channels)


def with_markers(run, *more):
    return replace(run, markers=(*run.markers, *more))


@pytest.fixture(scope="module")
def real(shared):
    return {subject: imagined_runs(shared, subject) for subject in SUBJECTS}


@pytest.fixture(scope="module")
def stored(real):
    return {subject: store_covariances(runs, CLASSES, SETTINGS) for subject, runs in real.items()}


@pytest.mark.parametrize("subject", ["001", "005"])
def test_real_curves_are_those_of_an_independent_implementation(shared, real, subject):
    for table, decode in (("time_course", decode_windows), ("learning_curve", decode_curve)):
        rows = pd.DataFrame(decode(real[subject], CLASSES, SETTINGS))
        assert trials_apart(shared, table, subject, rows).max() <= 1


def test_real_transfer_is_that_of_an_independent_implementation(shared, stored):
    rows = decode_arm([Member.of(own, name, name, CLASSES) for name, own in stored.items()], 3)
    for subject, row in zip(SUBJECTS, rows, strict=True):
        found = pd.DataFrame([row | {"subject": subject}])
        assert trials_apart(shared, "across_people", subject, found).max() <= 1


def test_real_eeg_with_random_labels_stays_at_chance(real, stored):
    rng = np.random.default_rng(0)

    def shuffled(run):
        cues = [marker for marker in run.markers if marker.name in CLASSES]
        names = rng.permutation([marker.name for marker in cues]).tolist()
        return replace(run, markers=tuple(map(Marker, (cue.sample for cue in cues), names)))

    def across():
        mixed = {n: own | {"classes": rng.permutation(own["classes"])} for n, own in stored.items()}
        return decode_arm([Member.of(own, name, name, CLASSES) for name, own in mixed.items()], 3)

    sessions = [list(map(shuffled, runs)) for runs in 2 * list(real.values())]
    for draws in (
        [decode_windows(runs, CLASSES, SETTINGS) for runs in sessions[:8]],
        [decode_curve(runs, CLASSES, SETTINGS) for runs in sessions],
        [across() for _ in range(6)],
    ):
        means = [np.mean(accuracies(rows)) for rows in draws]
        assert abs(np.mean(means) - 50) < 3 * np.std(means, ddof=1) / np.sqrt(len(means)) < 9


@pytest.mark.parametrize(("sfreq", "causal"), [(250, False), (125, True)])
def test_each_window_is_decoded_as_mne_does_it(sfreq, causal):
    run = planted_run(n_trials=31, strength=0.5, sfreq=sfreq)
    rows = decode_windows([run], CLASSES, QUICK.model_copy(update={"causal": causal}))
    assert [row["start"] for row in rows] == [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5]
    for row in rows:
        trials, labels = filtered_trials(run, (row["start"], row["start"] + 1), causal=causal)
        correct = mne_cross_validates(trials, labels, first_repeat(labels, 3)) == labels
        assert row["accuracy"] == pytest.approx(100 * correct.mean())


@pytest.mark.parametrize(("end", "last", "count"), [(4, 3, 17), (3.3, 2.25, 14), (0, -1, 1)])
def test_no_window_ends_after_the_decoded_one(end, last, count):
    starts = window_starts((-2, end))
    assert (starts[0], starts[-1], len(starts)) == (-1, last, count)


def test_a_long_time_course_starts_as_a_short_one_does():
    run = planted_run(strength=0.4)
    run = replace(run, markers=run.markers[:-1])
    short, long = (
        decode_windows([run], CLASSES, QUICK.model_copy(update={"window": (1, end)}))
        for end in (2, 7)
    )
    assert long[: len(short)] == short
    assert [row["start"] for row in long] == window_starts((1, 7))


def test_a_trial_is_left_out_of_the_windows_that_it_lacks_and_the_rest_keep_their_folds():
    run = planted_run(strength=0.4)
    early = Marker(run.markers[0].sample - 40, JOIN)
    bad = Marker(run.markers[9].sample - 128, BAD_SEGMENT, 0.2)
    rows = decode_windows([with_markers(run, early, bad)], CLASSES, QUICK)
    assert [row["n_trials"] for row in rows] == [38, 39, 39, 40, 40, 40, 40]
    assert rows[0]["note"] == "trials left out: 1 cut off, 1 marked bad"
    trials, labels = filtered_trials(run, (-1, 0))
    splits = [[np.setdiff1d(part, [0, 9]) for part in split] for split in first_repeat(labels, 3)]
    hits = (mne_cross_validates(trials, labels, splits) == labels).sum()
    assert rows[0]["accuracy"] == pytest.approx(100 * hits / 38)


def test_trials_that_are_stored_from_the_cue_have_no_window_before_it():
    run = planted_run()
    cut = with_markers(run, *(Marker(marker.sample, JOIN) for marker in run.markers))
    rows = decode_windows([cut], CLASSES, QUICK)
    assert accuracies(rows[:4]) == [None] * 4 and min(accuracies(rows[4:])) > 90
    assert rows[0]["note"] == "too few trials for 3 folds: 40 cut off"


def test_a_dropout_before_the_cue_costs_only_the_early_windows():
    run = planted_run()
    cue = run.markers[7].sample
    run.read(0, run.n_samples)[:, cue - 128 : cue] = 0
    notes = [row["note"] for row in decode_windows([run], CLASSES, QUICK)]
    assert notes[:3] == ["trials left out: 1 without EEG"] * 3 and notes[4:] == [None] * 3


def test_nan_that_only_an_early_window_reaches_costs_that_trial_alone():
    run = planted_run(n_trials=30)
    run = replace(run, markers=run.markers[1:])
    run.read(0, run.n_samples)[2, run.markers[0].sample - 400] = np.nan
    last = decode_windows([run], CLASSES, QUICK)[-1]
    assert (last["n_trials"], last["accuracy"]) == (28, 100) and "NaN" in last["note"]


def test_the_learning_curve_is_that_of_mne_with_unequal_classes():
    run = planted_run(n_trials=60, strength=0.25)
    dropped = [marker for marker in run.markers if marker.name == "right"][::4]
    run = replace(run, markers=tuple(marker for marker in run.markers if marker not in dropped))
    trials, labels = filtered_trials(run)
    left, right = (np.flatnonzero(labels == own) for own in (0, 1))  # 30 and 22
    test, expected = np.r_[left[-10:], right[-7:]], {}
    for size in (5, 10, 15):
        train = np.r_[left[:size], right[:size]]
        predicted = mne_predicts(trials[train], labels[train], trials[test])
        expected[size] = pytest.approx(100 * np.mean(predicted == labels[test]))
    rows = decode_curve([run], CLASSES, SETTINGS)
    assert {row["trials_per_class"]: row["accuracy"] for row in rows} == expected


def test_a_session_too_short_for_a_learning_curve_says_so():
    (row,) = decode_curve([planted_run(n_trials=12)], CLASSES, QUICK)
    assert row["note"] == "6 trials of class 'left' leave under 5 for training"


def similar_run(seed, sfreq=128):
    """As in a real cap, the rhythms are at about the same place in everyone."""
    run = planted_run(seed, n_trials=24, sfreq=sfreq, strength=0)
    rng = np.random.default_rng(seed)
    sources = rng.standard_normal((8, run.n_samples))
    for marker in run.markers:
        sources[int(marker.name == "left"), marker.sample :][: 4 * sfreq] *= 1.15
    mixing = (seed + 5) * (np.eye(8) + 0.2 * rng.standard_normal((8, 8)))
    return with_samples(run, lambda _: mixing @ sources)


def test_other_people_train_as_in_mne_over_caps_rates_and_a_persons_sessions():
    runs = [similar_run(0), similar_run(1), similar_run(2, sfreq=160), similar_run(3)]
    persons, shared = np.array(list("aabc")), runs[0].channels[1:]
    aligned, labels = [], []
    for run in runs:
        trials, own = filtered_trials(run.pick(shared))
        mean = np.einsum("tcs,tds->cd", trials, trials) / trials[:, 0].size
        # MNE needs trials of one length. Padding with zeros and scaling keeps their covariances.
        padded = np.pad(trials, ((0, 0), (0, 0), (0, 480 - trials.shape[2])))
        aligned.append(fractional_matrix_power(mean * trials.shape[2], -0.5) @ padded)
        labels.append(own)
    expected = []
    for person, trials, own in zip(persons, aligned, labels, strict=True):
        train = (np.concatenate(np.array(all_)[persons != person]) for all_ in (aligned, labels))
        expected.append(100 * np.mean(mne_predicts(*train, trials) == own))
    runs[2] = runs[2].pick(shared[::-1])
    runs[3] = replace(runs[3], channels=tuple(name.upper() for name in runs[3].channels))
    rows = decode_arm(list(map(member, persons, runs)), 3)
    assert accuracies(rows) == pytest.approx(expected)
    assert 60 < np.mean(expected) < 100 and rows[0]["n_channels"] == 7


LOST_RANK = {
    "average": lambda x: (x - x.mean(axis=0)).astype("f4"),
    "flat": lambda x: x * (np.arange(8) != 5)[:, np.newaxis],
    "interpolated": lambda x: np.r_[x[:7], [x[5:7].mean(axis=0)]],
}


@pytest.mark.parametrize("fault", LOST_RANK)
def test_a_lost_rank_is_survived(fault):
    whole = [similar_run(seed) for seed in range(4)]
    runs = [with_samples(run, LOST_RANK[fault]) for run in whole]
    for decode in (decode_windows, decode_curve):
        reduced = runs[0].pick(runs[0].channels[:5] + runs[0].channels[6:])
        assert decode(runs[:1], CLASSES, QUICK) == decode([reduced], CLASSES, QUICK)
    for mixed in (runs, [*runs[:3], whole[3]], [runs[0], *whole[1:]]):
        assert np.mean(accuracies(decode_arm(list(map(member, "abcd", mixed)), 3))) > 70


def test_what_prevents_a_decoder_across_people_is_named():
    first, second, third = map(similar_run, range(3))
    alone = decode_arm([member("a", first), member("a", second)], 3)
    assert accuracies(alone) == [None] * 2 and "only one person" in alone[0]["note"]
    renamed = replace(third, channels=tuple("ABCDEFGH"))
    apart = decode_arm(list(map(member, "abc", (first, second, renamed))), 3)
    assert "no EEG channel in common. Give the channels of c " in apart[0]["note"]
    flat = with_samples(third, LOST_RANK["flat"])
    runs = (first.pick(first.channels[5:6]), flat, second)
    rows = decode_arm(list(map(member, "abc", runs)), 3)
    assert [own is None for own in accuracies(rows)] == [False, True, False]
    assert "flat" in rows[1]["note"]
