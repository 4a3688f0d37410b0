"""BCI Competition IV: GDF files whose cues have their classes in a MATLAB file."""

import pytest

from somabci.common.errors import UserError
from somabci.common.storage import sha256
from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from somabci.study.conversion import files_stamp
from somabci.study.recorded_runs import run_provenance
from somabci.study.sessions import RunFile, Session
from somabci.study.sources.files import FilesSource
from somabci.study.sources.source import Search
from tests.recordings import writers
from tests.recordings.gdf_writer import write_gdf

READING = Reading(variables={"labels_file": "true/{name}.mat"})


def written(folder, cues, labels):
    (folder / "true").mkdir(exist_ok=True)
    writers.mat(folder / "true/A01E.mat", {"classlabel": labels})
    return write_gdf(folder / "A01E.gdf", events=[(100 * n, c, 0) for n, c in enumerate(cues, 1)])


@pytest.mark.parametrize(
    ("cues", "labels"),
    [([783] * 3, [2, 1, 4]), ([770, 783, 783], [2, 1, 4]), ([770, 783, 783], [1, 4])],
)
def test_hidden_cues_get_the_codes_of_the_training_runs(tmp_path, cues, labels):
    path = written(tmp_path, cues, labels)
    events = writers.events_of(read_recording(path, READING))
    assert events == [(100, "770"), (200, "769"), (300, "772")]
    assert "--reading variables.labels_file={name}.mat" in read_recording(path).warnings[0]


@pytest.mark.parametrize(
    ("labels", "cause"),
    [([1, 1, 2], r"cue at 0\.8 s is 770, not 769"), ([2, 1, 1, 2], r"classlabel \(4\)")],
)
def test_the_labels_of_another_run_are_refused(tmp_path, labels, cause):
    with pytest.raises(UserError, match=cause):
        read_recording(written(tmp_path, [770, 783, 783], labels), READING)


def test_the_labels_are_no_misnamed_recording(tmp_path):
    (folder := tmp_path / "data/raw/c").mkdir(parents=True)
    written(folder, [783], [1])
    search = Search(tmp_path, "c", None, None, READING.variables.labels_file)
    source = FilesSource(kind="files", pattern="data/raw/c/{subject}.gdf")
    assert [session.subject for session in source.find(search).sessions] == ["A01E"]


def test_the_labels_are_in_the_stamp_and_the_provenance(tmp_path):
    file = RunFile(run="1", path=str(written(tmp_path, [783] * 3, [2, 1, 1])))
    session = Session.of("c", None, "A01", "1", runs=(file,))
    before = files_stamp(session, READING)
    labels = writers.mat(tmp_path / "true/A01E.mat", {"classlabel": [1, 1, 2]})
    assert files_stamp(session, READING) != before
    assert run_provenance(file, READING)["companions"] == {"true/A01E.mat": sha256(labels)}
