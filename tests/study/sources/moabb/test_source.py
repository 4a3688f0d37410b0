import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.analyses.cued.settings import Decoding
from somabci.analyses.two_class.accuracy.session import decode_session
from somabci.common.errors import UserError
from somabci.pipeline.job import Job
from somabci.pipeline.steps import datasets
from somabci.recordings.bids.read import read_session
from somabci.study.conversion import Conversion
from somabci.study.recorded_runs import open_run
from somabci.study.sources.moabb import source as fetched_runs
from somabci.study.sources.moabb.loading import filler_edges
from somabci.trials.finding import find_trials
from tests.support import read_tsv

HANDS = ("left_hand", "right_hand")
SFREQ = 100


def raw_with(cues, seconds=60, first_samp=0, size=1e-5):
    """`cues` gives the trigger's code at each sample."""
    samples = size * np.random.default_rng(0).standard_normal((5, seconds * SFREQ))
    samples[4] = 0
    samples[4, list(cues)] = list(cues.values())
    info = mne.create_info(["c3", "Cz", "C4", "EOG1", "STI"], SFREQ, ["eeg"] * 4 + ["stim"])
    return mne.io.RawArray(samples, info, first_samp, verbose="error")


def one_run(subject):
    return {"0": {"0": raw_with({100: 1, 900: 2})}}


def ids(found):
    return [(s.subject, s.session, [run.run for run in s.runs]) for s in found.sessions]


def first_run(found):
    return open_run(found.sessions[0].runs[0], found.cohort)


@pytest.mark.parametrize("events", [HANDS, (*HANDS, "feet")])
def test_physionet_through_moabb_gives_the_accuracies_of_eegmmidb(
    moabb, shared, fetch, tmp_path, monkeypatch, events
):
    files = tmp_path / "mne/MNE-eegbci-data/files/eegmmidb/1.0.0/S001"
    shutil.copytree(shared / "data/eegmmidb/S001", files)
    monkeypatch.setenv("MNE_DATA", str(tmp_path / "mne"))
    found = fetch({"dataset": "PhysionetMI", "subjects": [1]}, events)
    (session,) = found.sessions
    job = Conversion.of(found.cohort, session).model_dump_json()
    datasets.convert_session(Job((session.bids_folder,), {}), job)
    decoded = decode_session(read_session(session.bids_folder), HANDS, Decoding())
    own = "arm == 'imagined' and subject == '001'"
    bands = read_tsv(shared / "expected/band_accuracy.tsv").query(own).set_index("band")
    assert decoded["band_accuracy"] == pytest.approx(bands["accuracy"].to_dict(), abs=1e-3)
    (nested,) = read_tsv(shared / "expected/sessions.tsv").query(own)["nested_accuracy"]
    assert decoded["nested_accuracy"] == pytest.approx(nested, abs=1e-3)


def test_fake_dataset_runs_through_the_workflow_as_simulated(moabb, work):
    options = {"n_subjects": 1, "n_runs": 1, "n_events": 24, "seed": 0}
    source = {"kind": "moabb", "dataset": "FakeDataset", "options": options, "sessions": ["1"]}
    work.cohort("fake", {"source": source, "events": {"a": "fake1", "b": "fake2"}})
    work.study({"arms": {"a": [{"cohort": "fake"}]}, "decoding": {"folds": 3, "repeats": 1}})
    work.run("results/study/tables/sessions.tsv")
    (row,) = read_tsv(work.root / "results/study/tables/sessions.tsv").itertuples()
    assert (row.subject, row.session, row.n_trials, row.data) == ("1", "1", 16, "simulated")
    (sidecar,) = work.root.glob("data/bids/fake/sub-1/ses-1/eeg/*_eeg.json")
    stated = json.loads(sidecar.read_text())["SomaBCI"]
    assert (stated["data"], stated["moabb"]) == ("simulated", moabb.__version__)


@pytest.mark.parametrize(
    ("interval", "cues"),
    [((0, 3), [100, 900]), ((2, 6), [300, 1100]), ((-2, 3), [700]), ((1.255, 4), [100, 900])],
)
@pytest.mark.parametrize("first_samp", [0, 5000])
def test_time_counts_from_the_cue(fetch, own_dataset, interval, cues, first_samp):
    raw = raw_with({100: 1, 900: 2}, first_samp=first_samp)
    run = first_run(fetch(own_dataset(lambda _: {"0": {"0": raw}}, interval, subjects=[1])))
    assert [marker.sample for marker in run.markers] == cues


@pytest.mark.parametrize("size", [1e-5, 10])
def test_runs_pass_through_our_checks(fetch, own_dataset, size):
    raw = raw_with({100: 1, 900: 2}, size=size)
    raw.info["bads"] = ["Cz"]
    raw.set_annotations(mne.Annotations([10, 30], [1, 0], ["BAD_move", "BAD boundary"]))
    run = first_run(fetch(own_dataset(lambda _: {"0": {"0": raw.copy()}})))
    assert run.channels_of("eeg") == ["C3", "C4"]
    assert run.read(0, 50)[0] == pytest.approx(raw.get_data()[0, :50] * 10 / size, rel=1e-6)
    assert [(m.sample, m.name) for m in run.markers[2:]] == [
        (1000, "BAD_segment"),
        (3000, "EDGE_join"),
    ]


def test_no_window_crosses_the_zeros_between_cut_trials(moabb, fetch, own_dataset):
    trials = 10 * np.random.default_rng(0).standard_normal((4, 3, 3 * SFREQ))
    build = moabb.datasets.utils.build_raw_from_epochs
    arguments = (trials, ["C3", "Cz", "C4"], SFREQ, [1, 2, 1, 2], "standard_1005")
    run = first_run(fetch(own_dataset(lambda _: {"0": {"0": build(*arguments)}})))
    assert len(find_trials([run], HANDS, (0, 3)).cue) == 4
    assert find_trials([run], HANDS, (1, 4)).left_out == {"cut off": 4}


@given(st.lists(st.integers(10, 30), min_size=1, max_size=7), st.booleans())
def test_filler_edges_are_where_the_zeros_were_put(lengths, starts_with_zeros):
    values = [(index + starts_with_zeros + 1) % 2 for index in range(len(lengths))]
    edges = np.cumsum(lengths)[:-1].tolist() if 0 in values[1:-1] else []
    assert filler_edges(np.repeat(values, lengths) == 0).tolist() == edges


def uneven(subject):
    hands, feet = raw_with({100: 1, 900: 2}), raw_with({100: 3})
    runs = {"10a": hands, "2b": hands.copy(), "3feet": feet}
    return {"0train": runs} | ({"1test": {"0": hands.copy()}} if subject == 2 else {})


def test_sessions_and_runs_are_those_of_the_files(fetch, own_dataset):
    source = own_dataset(uneven)
    found = fetch(
        source, (*HANDS, "feet"), exclude=[{"subject": "1", "run": "2b", "reason": "noise"}]
    )
    assert ids(found) == [
        ("1", "0train", ["3feet", "10a"]),
        ("2", "0train", ["2b", "3feet", "10a"]),
        ("2", "1test", ["0"]),
    ]
    assert ids(fetch(source, HANDS))[0] == ("1", "0train", ["2b", "10a"])
    assert ids(fetch(source | {"runs": ["2b"], "subjects": [2]})) == [("2", "0train", ["2b"])]
    with pytest.raises(UserError, match=r"no subject has session 1\. Found: 0train, 1test"):
        fetch(source | {"sessions": ["1"]})
    with pytest.raises(UserError, match="subject 1 of Own has no run that fits"):
        fetch(source | {"sessions": ["1test"]})


def test_a_dry_run_names_the_licence_and_writes_nothing(moabb, fetch, work, capsys):
    exclude = [{"subject": "1", "session": "0train", "reason": "noise"}]
    found = fetch({"dataset": "BNCI2014_001"}, may_write=False, exclude=exclude)
    assert len(found.sessions) == 9 * 2
    assert "CC-BY-ND-4.0 (do not share converted copies" in capsys.readouterr().err
    assert not (work.root / "data").exists()


def test_only_what_is_absent_damaged_or_outdated_is_fetched(fetch, own_dataset, monkeypatch):
    loaded = []
    source = own_dataset(lambda subject: loaded.append(subject) or one_run(subject))
    fetch(source, exclude=[{"subject": "2", "reason": "noise"}])
    assert loaded == [1]
    first, second = (Path(session.runs[0].path) for session in fetch(source).sessions)
    fetch(source)
    assert loaded == [1, 2]
    first.write_bytes(first.read_bytes()[:-100])
    second.unlink()
    fetch(source)
    assert loaded == [1, 2, 1, 2]
    monkeypatch.setattr(fetched_runs, "installed_version", lambda: "99")
    fetch(source | {"subjects": [2]})
    assert loaded == [1, 2, 1, 2, 2]


def test_a_subject_that_moabb_cannot_read_is_named_and_stops_no_other(fetch, own_dataset):
    source = own_dataset(lambda subject: one_run(subject) if subject == 2 else {}["cnt"])
    with pytest.raises(UserError, match=r"(?s)subject 1: KeyError: 'cnt'.*exclude: \[\{subject"):
        fetch(source)
    assert Path("data/downloads/moabb/Own/subject-2/runs.json").is_file()
    assert ids(fetch(source, exclude=[{"subject": "1", "reason": "no file"}])) == [
        ("2", "0", ["0"])
    ]


def test_while_fetching_ctrl_c_stops_the_run_and_a_second_run_is_refused(fetch, own_dataset):
    def load(subject):
        assert signal.getsignal(signal.SIGINT) == signal.SIG_DFL
        with pytest.raises(UserError, match="another run is fetching"):
            fetch(source)
        return one_run(subject)

    source = own_dataset(load, subjects=[1])
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert ids(fetch(source)) == [("1", "0", ["0"])]
        assert signal.getsignal(signal.SIGINT) == signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, earlier)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"dataset": "bnci2014-001"}, "no data set 'bnci2014-001'. Did you mean 'BNCI2014_001'"),
        ({"dataset": "../Physionet"}, "Did you mean 'PhysionetMI'"),
        ({"dataset": "BNCI2014_009"}, "paradigm 'p300'.*Choose from: .*Cho2017"),
        ({"dataset": "AlexMI", "subjects": [9]}, "no subject 9. It has 8, from 1 to 8"),
        ({"dataset": "PhysionetMI", "options": {"execute": True}}, "Did you mean 'executed'"),
        ({"dataset": "PhysionetMI", "options": {"executed": "no"}}, "Write true or false"),
        ({"dataset": "FakeDataset", "options": {"n_subjects": 10**9}}, "at most 100,000"),
        ({"dataset": "Shin2017A", "subjects": [1]}, r"options: \{accept: true\}"),
    ],
)
def test_a_wrong_source_is_explained(moabb, fetch, source, message):
    with pytest.raises(UserError, match=message):
        fetch(source)


def test_fetched_subjects_need_no_moabb(fetch, own_dataset, monkeypatch):
    source = own_dataset(one_run)
    fetch(source | {"subjects": [1]})
    monkeypatch.setitem(sys.modules, "moabb.datasets.utils", None)
    monkeypatch.setattr(fetched_runs, "installed_version", lambda: None)
    assert ids(fetch(source | {"subjects": [1]})) == [("1", "0", ["0"])]
    with pytest.raises(UserError, match=r"-m pip install 'somabci\[moabb\]'"):
        fetch(source)


def test_without_the_extra_only_a_moabb_cohort_stops(work):
    work.write("hidden/sitecustomize.py", "import sys; sys.modules['moabb'] = None")
    events = {"left": "left_hand", "right": "right_hand"}
    work.cohort("public", {"source": {"kind": "moabb", "dataset": "Cho2017"}, "events": events})
    work.cohort("own", {"source": {"kind": "simulated", "subjects": ["a"]}, "events": events})
    for name in ("public", "own"):
        work.study({"arms": {"a": [{"cohort": name}]}}, name)
    hidden = {"PYTHONPATH": os.pathsep.join([str(work.root / "hidden"), *sys.path])}
    done = work.run("public", env=hidden, check=False)
    assert done.returncode == 1
    assert "config/cohorts/public.yaml: needs MOABB, which is not installed" in done.stderr
    assert "-m pip install 'somabci[moabb]'" in done.stderr
    assert "Traceback" not in done.stderr
    assert work.pending("own", env=hidden)["to_bids"] == 1


def test_planning_imports_neither_moabb_nor_mne():
    code = (
        "import sys, somabci.pipeline.fetching_planner, somabci.analyses.registry;"
        "print({'moabb', 'mne', 'requests'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
