"""What fetching stores, how much room it takes, and what it says when it fails."""

import json
import shutil
import tracemalloc
import warnings
from pathlib import Path

import mne
import numpy as np
import pytest
from scipy.io import loadmat

from somabci.analyses.registry import MODELS
from somabci.common.errors import UserError
from somabci.common.storage import write_state
from somabci.pipeline.fetching_planner import FetchingPlanner
from somabci.pipeline.job import Job
from somabci.pipeline.steps import datasets
from somabci.recordings.bids.read import read_session
from somabci.study.conversion import Conversion
from somabci.study.main_config import Settings
from somabci.study.recorded_runs import open_run
from somabci.study.sources.moabb import catalogue
from somabci.study.sources.moabb.source import Request
from tests.study.sources.moabb.test_source import HANDS, ids, one_run, raw_with
from tests.support import REPOSITORY
from tests.workflow.validator import bids_errors


def convert(found):
    session = found.sessions[0]
    job = Conversion.of(found.cohort, session).model_dump_json()
    datasets.convert_session(Job((session.bids_folder,), {}), job)
    return read_session(session.bids_folder)


def disk_used():
    files = [path.stat() for path in Path("data").rglob("*") if path.is_file()]
    return sum({stat.st_ino: stat.st_size for stat in files}.values())


@pytest.mark.parametrize("size", [1e-5, 10])  # the second is rescaled
def test_a_run_is_stored_once_though_channels_are_left_out(fetch, own_dataset, size):
    raw = raw_with({100: 1, 900: 2}, seconds=600, size=size)
    raw.rename_channels({"EOG1": "x"})
    raw.set_channel_types({"x": "misc"}, on_unit_change="ignore").info["bads"] = ["Cz"]
    found = fetch(own_dataset(lambda _: {"0": {"0": raw}}, subjects=[1]))
    (run,) = convert(found)
    assert run.channels == ("C3", "C4")
    expected = raw.get_data([0, 2]) * 10 / size
    np.testing.assert_allclose(run.read(0, run.n_samples), expected, rtol=1e-6)
    assert disk_used() < 1.05 * 4 * 4 * raw.n_times
    datasets.write_dataset(Path("data/bids/public"), found.cohort, "recorded", found.sessions)
    assert not bids_errors(Path("data/bids/public"))


def test_a_run_is_copied_where_its_samples_cannot_be_shared(fetch, own_dataset, monkeypatch):
    source = own_dataset(one_run, subjects=[1])
    expected = one_run(1)["0"]["0"].get_data()[1:4] * 1e6
    (run,) = convert(fetch(source, reading={"drop": ["C3"]}))
    np.testing.assert_allclose(run.read(0, run.n_samples), expected, rtol=1e-6)

    def no_links(*_):
        raise OSError("not supported")

    monkeypatch.setattr(Path, "hardlink_to", no_links)
    (run,) = convert(fetch(source))
    np.testing.assert_allclose(run.read(0, run.n_samples)[1:], expected, rtol=1e-6)


def test_fetching_makes_no_copy_of_a_run_in_memory(fetch, own_dataset):
    names = [f"E{number}" for number in range(40)]
    raw = mne.io.RawArray(np.full((40, 400_000), 1e-5), mne.create_info(names, 100, "eeg"))
    raw.set_annotations(mne.Annotations([1, 9], 0, HANDS))
    source = own_dataset(lambda _: {"0": {"0": raw}}, subjects=[1])
    tracemalloc.start()
    try:
        fetch(source)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 0.4 * 8 * 40 * raw.n_times


def store_as_fif(moabb, name):
    """A subject as releases before the shared samples stored it."""
    folder = Path("data/downloads/moabb", name, "subject-1")
    folder.mkdir(parents=True)
    raw = raw_with({}).drop_channels("STI").set_annotations(mne.Annotations([1, 9], 3, HANDS))
    raw.save(folder / "session-0_run-0_raw.fif")
    run = {"session": "0", "run": "0", "file": "session-0_run-0_raw.fif", "markers": HANDS}
    origin = {"data": "recorded", "moabb": moabb.__version__}
    write_state(folder / "runs.json", {"origin": origin, "runs": [run]})
    return folder


def test_runs_stored_as_fif_are_kept_and_give_the_same_samples(moabb, fetch, own_dataset):
    folder = store_as_fif(moabb, "Own")
    (old,) = convert(fetch(own_dataset(pytest.fail, subjects=[1]) | {"sessions": ["0"]}))
    samples = old.read(0, old.n_samples)
    shutil.rmtree(folder)
    (new,) = convert(fetch(own_dataset(one_run, subjects=[1])))
    assert (new.channels, new.kinds, new.markers) == (old.channels, old.kinds, old.markers)
    np.testing.assert_array_equal(new.read(0, new.n_samples), samples)


@pytest.mark.parametrize(("name", "window"), [("Yang2025", (1.5, 5.5)), ("Nieto2022", (1, 3.5))])
def test_a_late_interval_leaves_the_marker_at_the_cue(moabb, fetch, monkeypatch, name, window):
    kind = getattr(moabb.datasets, name)
    events = dict(list(kind().event_id.items())[:2])
    cues = dict(zip((500, 2000), events.values(), strict=True))
    monkeypatch.setattr(kind, "_get_single_subject_data", lambda *_: {"1": {"0": raw_with(cues)}})
    store_as_fif(moabb, name)  # whose markers lie after the cue
    found = fetch({"dataset": name, "subjects": [1]}, events)
    run = open_run(found.sessions[0].runs[0], found.cohort)
    assert [marker.sample for marker in run.markers] == [500, 2000]
    assert found.cohort.source.window(found.cohort.source.describe(found.search)) == window


def test_every_set_with_a_late_interval_has_been_looked_at(moabb):
    """In the others, the class's description gives the cue's time as the interval's start."""
    cues = {}
    for dataset in (kind() for kind in moabb.datasets.utils.dataset_list):
        if dataset.paradigm == "imagery" and dataset.interval[0] > 0:
            request = Request(dataset=type(dataset).__name__)
            cues[request.dataset] = request.cue(catalogue.describe(request, "test"))
    assert cues == {
        **{"BNCI2014_001": 2, "BNCI2014_002": 3, "BNCI2014_004": 3, "BNCI2019_001": 2},
        **{"Weibo2014": 3, "Nieto2022": 0, "Yang2025": 0},
    }


def test_only_the_sessions_asked_for_are_loaded_and_each_once(moabb, fetch, monkeypatch):
    loaded = []

    def load(self, subject):
        loaded.append(self.sessions)
        return {str(own): {"1train": raw_with({100: 1, 900: 2})} for own in self.sessions}

    monkeypatch.setattr(moabb.datasets.Lee2019_MI, "_get_single_subject_data", load)
    source = {"dataset": "Lee2019_MI", "subjects": [1]}
    (session,) = fetch(source | {"sessions": ["2"]}).sessions
    written = Path(session.runs[0].path).stat().st_mtime_ns
    assert [own[1] for own in ids(fetch(source | {"sessions": ["1", "2"]}))] == ["1", "2"]
    fetch(source | {"sessions": ["1"]})
    assert loaded == [[2], [1]]
    assert Path(session.runs[0].path).stat().st_mtime_ns == written
    fetch(source | {"subjects": [2]})
    assert loaded[2:] == [[1], [2]]  # never both in memory
    with pytest.raises(UserError, match=r"subject 3: has no session 0\. Found: 1, 2"):
        fetch(source | {"subjects": [3], "sessions": ["0"]})


def test_other_sessions_are_not_stored_where_moabb_loads_them_all(fetch, own_dataset):
    source = own_dataset(lambda _: {"0a": one_run(1)["0"], "1b": one_run(1)["0"]}, subjects=[1])
    assert ids(fetch(source | {"sessions": ["1b"]})) == [("1", "1b", ["0"])]
    assert len(list(Path("data").rglob("*.eeg"))) == 1
    assert len(fetch(source).sessions) == 2


def test_the_whole_studys_need_is_stated_first(moabb, work, capsys):
    shutil.copytree(REPOSITORY / "config", work.root / "config", dirs_exist_ok=True)
    FetchingPlanner(Path(), Settings(), MODELS, lambda: False).plan("moabb-left-right")
    first = capsys.readouterr().err.splitlines()[0]
    assert 60 < int(first.partition("need roughly ")[2].partition(" GB")[0]) < 120


@pytest.mark.parametrize("name", ["PhysionetMI", "BNCI2014_001", "Cho2017", "Lee2019_MI"])
def test_the_setting_for_a_sets_folder_is_the_one_that_moabb_reads(moabb, monkeypatch, name):
    dataset = getattr(moabb.datasets, name)()
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "upstream")
    monkeypatch.setenv("MNE_DATA", ".")
    monkeypatch.setenv(catalogue.path_setting(dataset), "nowhere")
    with pytest.raises(FileNotFoundError, match="nowhere"):
        dataset.data_path(1)


def test_a_sets_own_folder_comes_before_mne_data(moabb, shared, fetch, monkeypatch, capsys):
    files = Path("own/MNE-eegbci-data/files/eegmmidb/1.0.0/S001")
    shutil.copytree(shared / "data/eegmmidb/S001", files)
    monkeypatch.setenv("MNE_DATA", "unmounted")
    monkeypatch.setenv("MNE_DATASETS_EEGBCI_PATH", "absent")
    source = {"dataset": "PhysionetMI", "subjects": [1]}
    with pytest.raises(UserError, match=r"absent: not found.* MNE_DATASETS_EEGBCI_PATH"):
        fetch(source)
    monkeypatch.setenv("MNE_DATASETS_EEGBCI_PATH", "own")
    assert len(fetch(source).sessions[0].runs) == 3
    assert "not yet in own are downloaded" in capsys.readouterr().err


def test_moabb_loads_without_the_names_that_mne_removes(moabb, fetch, own_dataset, monkeypatch):
    monkeypatch.setattr(mne.channels.montage, "_DEPRECATED_STANDARD_MONTAGES", {}, raising=False)
    with pytest.raises(ValueError, match="standard_1005"):
        moabb.datasets.gigadb.make_standard_montage("standard_1005")

    def load(subject):
        moabb.datasets.gigadb.make_standard_montage("standard_1005")
        mne.channels.make_standard_montage(kind="standard_1020")
        raw = raw_with({100: 1, 900: 2})
        return {"0": {"0": raw.set_montage("standard_1005", on_missing="ignore")}}

    assert len(convert(fetch(own_dataset(load, subjects=[1])))) == 1


def test_a_deprecation_is_shown_and_a_remark_is_not(fetch, own_dataset):
    def load(subject):
        mne.utils.warn("a remark")
        mne.utils.warn("will be removed", FutureWarning)
        return one_run(subject)

    with warnings.catch_warnings(record=True, action="always") as caught:
        fetch(own_dataset(load, subjects=[1]))
    assert [str(warning.message) for warning in caught] == ["will be removed"]


@pytest.mark.parametrize(
    ("load", "advice"),
    [
        (lambda _: mne.channels.make_standard_montage("gone"), "keep the downloads"),
        (lambda _: mne.io.read_raw_edf("cut.mat", gone=True), "keep the downloads"),
        (lambda _: loadmat("cut.mat"), "may be damaged"),
    ],
)
def test_only_an_error_in_a_file_blames_the_download(fetch, own_dataset, load, advice):
    Path("cut.mat").write_text(json.dumps("no MATLAB file"))
    with pytest.raises(UserError, match=advice) as raised:
        fetch(own_dataset(load, subjects=[1]))
    assert "delete" not in str(raised.value)
