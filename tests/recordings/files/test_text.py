import pytest

from somabci.common.errors import UserError
from somabci.recordings.files.companions import is_companion
from somabci.recordings.readers import read_recording
from somabci.study.sources.patterns import find_files, stray_recordings
from tests.recordings import text_writer as made
from tests.recordings.text_writer import CODES, INDEX, SIGNAL

TABLES = {
    "S1_events.csv": made.muse(),
    "participants.tsv": "participant_id\tage\nS1\t30\n",
    "S1_cues.csv": made.text("onset,duration,value\n", [INDEX / 2, abs(SIGNAL[0]), CODES]),
    "S1_markers.csv": made.text("timestamps,Marker\n", [made.stamps(5), CODES]),
    "S1_mne.txt": made.text("", [100 * INDEX, 0 * INDEX, CODES], " "),
    "S1_scores.csv": made.text("pipeline,score,time\n", [["csp"] * made.N, *SIGNAL[:2]]),
    "S1_trials.csv": made.text("trial,x,y\n", [INDEX, *SIGNAL[:2]]),
    "S1_power.csv": made.text("subject,time,C3,C4\n", [INDEX // 10, INDEX % 10, *SIGNAL[:2]]),
    "S1_impedances.csv": "C3,Cz,C4\n4.5,3.1,9.0\n",
    "S1_notes.txt": "Cap size 56.\nC3 was loose, at 3 and 7 minutes.\n",
}


@pytest.mark.parametrize("name", TABLES)
def test_a_table_is_no_recording(tmp_path, name):
    (tmp_path / name).write_text(TABLES[name])
    (tmp_path / "S1_1").with_suffix((tmp_path / name).suffix).write_text(made.muse())
    matches = find_files("{subject}.*", tmp_path)
    assert [match.subject for match in matches] == ["S1_1"]
    assert stray_recordings(tmp_path, matches) == []
    with pytest.raises(UserError, match="is not a recording, since"):
        read_recording(tmp_path / name)


def test_real_tables_are_no_recordings(shared):
    folders = ("cases/scores", "data/scores", "data/papers", "expected")
    tables = [path for folder in folders for path in (shared / folder).rglob("*.[ct]sv")]
    tables += shared.glob("cases/recordings/bids-*/**/*.tsv")
    filled = [path for path in tables if path.is_file() and path.stat().st_size > 10]
    assert len(filled) > 10
    assert [path for path in filled if not is_companion(path)] == []


@pytest.mark.parametrize(
    "content",
    [
        "",
        "<html>Not found</html>",
        "version https://git-lfs.github.com/spec/v1\n",
        made.muse()[:120],
        "\0" * 99,
    ],
)
def test_a_damaged_recording_is_not_passed_over(tmp_path, content):
    (tmp_path / "S1.csv").write_text(content)
    assert [match.subject for match in find_files("{subject}.csv", tmp_path)] == ["S1"]


def test_a_misnamed_recording_stops_a_run_but_an_export_does_not(tmp_path):
    for name in ("S1.csv", "x2.csv", "S1.edf"):
        (tmp_path / name).write_text(made.muse())
    matches = find_files("S{subject}.*", tmp_path)
    assert [match.path.name for match in matches] == ["S1.edf"]
    assert stray_recordings(tmp_path, matches) == []
    (tmp_path / "S1.edf").unlink()
    matches = find_files("S{subject}.*", tmp_path)
    assert stray_recordings(tmp_path, matches) == [tmp_path / "x2.csv"]
