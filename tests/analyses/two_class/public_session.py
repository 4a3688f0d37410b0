from somabci.recordings.markers.classes import name_events
from somabci.recordings.readers import read_recording
from somabci.recordings.settings import Reading
from tests.support import read_tsv


def imagined_runs(shared, subject):
    paths = [shared / f"data/eegmmidb/S{subject}/S{subject}R{n}.edf" for n in ("04", "08", "12")]
    events = {"left": ("T1",), "right": ("T2",)}
    return [name_events(read_recording(path, Reading()), events) for path in paths]


def trials_apart(shared, table, subject, rows):
    """How far each row is from the independent implementation's, in trials of 45."""
    expected = read_tsv(shared / "expected" / f"{table}.tsv").query(f"subject == '{subject}'")
    keys = [name for name in expected if name in rows and name != "accuracy"]
    both = rows.merge(expected, on=keys)
    assert len(both) == len(rows)
    return (both["accuracy_x"] - both["accuracy_y"]).abs().round(2) * 45 / 100
