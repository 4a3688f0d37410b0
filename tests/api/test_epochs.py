from dataclasses import replace

import mne
import numpy as np
import pytest

import somabci
from somabci.recordings.recording import Marker
from tests.support import as_recording, files_cohort, planted_run, tiny_cohort, write_fif


@pytest.fixture
def lab(work):
    """Two runs of six trials. In the second, the second trial is marked bad."""
    for run in (1, 2):
        write_fif(work.root / f"data/raw/lab/007_{run}.fif", planted_run(run, n_trials=6))
    with mne.use_log_level("error"):
        raws = [mne.io.read_raw(path, preload=True) for path in sorted(work.root.rglob("*.fif"))]
        raws[1].annotations.append(raws[1].annotations.onset[1] + 2, 0.1, "BAD_jaw")
        raws[1].save(raws[1].filenames[0], overwrite=True)
    work.cohort("lab", files_cohort())
    return raws


def test_epochs_equal_those_that_mne_cuts_and_nothing_is_written(work, lab, caplog):
    before = set(work.root.rglob("*"))
    epochs = somabci.load_epochs("lab", "007", folder=str(work.root))
    with mne.use_log_level("error"):
        raw = mne.concatenate_raws(lab)
        expected = mne.Epochs(raw, tmin=0, tmax=4 - 1 / 128, baseline=None, preload=True)
    assert (len(epochs), epochs.event_id) == (11, {"left": 1, "right": 2})
    np.testing.assert_allclose(epochs.get_data(), expected.get_data())
    np.testing.assert_array_equal(epochs.events, expected.events)
    np.testing.assert_array_equal(epochs.times, expected.times)
    assert epochs.get_montage().ch_names == raw.ch_names
    assert epochs.metadata.iloc[7][["run", "onset"]].tolist() == ["2", 12.5]
    assert "1 trial marked bad and left out" in caplog.text
    assert set(work.root.rglob("*")) == before
    assert somabci.decode(epochs, folds=3, repeats=1).n_trials == 11


def test_the_window_is_the_studys_unless_one_is_given(work, lab, monkeypatch):
    monkeypatch.chdir(work.root)
    work.study({"arms": "broken"})
    for name, window in (("a", [0.5, 3]), ("lab", [0.5, 1.5])):
        work.study({"arms": {"one": [{"cohort": "lab"}]}, "decoding": {"window": window}}, name)
    asked = ({}, {"study": "a"}, {"window": (-3, 1)})
    found = [somabci.load_epochs("lab", 7, 1, **options) for options in asked]
    spans = [(len(own), own.tmin, own.tmax + 1 / 128) for own in found]
    assert spans == [(12, 0, 1.5), (11, 0, 3), (9, -3, 1)]


def test_a_simulated_cohort_of_three_classes_says_that_it_is_simulated(work, caplog):
    cohort = tiny_cohort(["a"], events={"left": "1", "right": "2", "rest": "3"})
    cohort["source"] |= {"sessions": 2, "hands": {"left": "left", "right": "right", "rest": "none"}}
    work.cohort("three", cohort)
    with pytest.raises(somabci.UserError, match=r"has 2 sessions\. Give 'session': 1, 2"):
        somabci.load_epochs("three", "a", folder=work.root)
    epochs = somabci.load_epochs("three", "a", "2", work.root)
    assert {name: len(epochs[name]) for name in epochs.event_id} == dict.fromkeys(
        cohort["events"], 12
    )
    assert "SIMULATED" in epochs.info["description"]
    assert "SIMULATED" in caplog.text


def test_p300_stimuli_are_labelled_from_the_table_of_targets(work):
    samples = np.random.default_rng(0).normal(0, 10, (2, 3000))
    markers = [Marker(200 + 50 * n, "abcd"[n % 4]) for n in range(40)]
    run = as_recording(samples, 100, markers, ["Cz", "Pz"])
    cut = replace(run, markers=(*markers, Marker(210, "BAD_blink")))
    write_fif(work.root / "data/raw/odd/1_1.fif", cut)
    work.write("targets.csv", "subject,target\n1,c\n")
    source = {"kind": "files", "pattern": "data/raw/odd/{subject}_{run}.fif"}
    layout = {"stimuli": list("abcd"), "target_table": "targets.csv"}
    work.cohort("odd", {"source": source, "selections": layout})
    epochs = somabci.load_epochs("odd", "1", folder=work.root)
    assert (len(epochs["target"]), len(epochs["nontarget"])) == (10, 29)
    assert set(epochs["target"].metadata["stimulus"]) == {"c"}
    first = epochs["target"].get_data(tmin=0)[0]
    np.testing.assert_allclose(first, samples[:, 300:381] * 1e-6, rtol=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cohort": "lag"}, "Did you mean 'lab'"),
        ({"subject": "008"}, "no subject '008'"),
        ({"session": "post"}, "no session 'post'. Choose from: 1"),
        ({"subject": 9}, "leaves out subject 9: slept"),
        ({"window": (4, 1)}, "window: the first number"),
        ({"window": (0, 90)}, "no trial is usable from 0 to 90 s"),
        ({"study": "other"}, "does not use cohort 'lab'"),
        ({"folder": "absent"}, "Go to a work folder"),
    ],
)
def test_wrong_arguments(work, lab, options, message):
    write_fif(work.root / "data/raw/lab/009_1.fif", planted_run(n_trials=2))
    work.cohort("lab", files_cohort(exclude=[{"subject": "009", "reason": "slept"}]))
    work.study({"arms": {"one": [{"cohort": "else"}]}}, "other")
    with pytest.raises(somabci.UserError, match=message):
        somabci.load_epochs(**{"cohort": "lab", "subject": "007", "folder": work.root} | options)
