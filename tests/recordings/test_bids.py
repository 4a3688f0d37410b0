import csv
import re
from dataclasses import replace

import mne_bids
import numpy as np
import pytest

from somabci.common.storage import read_json
from somabci.recordings.bids_read import read_session
from somabci.recordings.bids_write import write_session
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN, Marker, RunToWrite
from somabci.study.bids_dataset import write_dataset
from somabci.study.cohort import Cohort
from somabci.study.sessions import Participant, Session
from tests.support import planted_run, tiny_cohort
from tests.workflow.validator import bids_errors


@pytest.mark.parametrize(("resolution", "tolerance"), [(None, 1e-4), (0.1, 0.0501)])
@pytest.mark.parametrize("sfreq", [128.0, 300.0])
def test_we_and_mne_bids_read_back_what_was_written(tmp_path, sfreq, resolution, tolerance):
    run = planted_run(n_trials=4, sfreq=sfreq)
    run = replace(run, channels=(*run.channels[:7], "eye, left"), kinds=("eeg",) * 7 + ("eog",))
    cohort = Cohort(**tiny_cohort("a", mains=60, device="Amp", reference="Cz"))
    write_session(tmp_path / "sub-a" / "ses-1", cohort, [RunToWrite(run, {}, resolution)])
    samples = run.read(0, run.n_samples)

    (ours,) = read_session(tmp_path / "sub-a" / "ses-1")
    assert (ours.channels, ours.kinds, ours.sfreq) == (run.channels, run.kinds, sfreq)
    assert ours.markers == run.markers
    np.testing.assert_allclose(ours.read(5, 900), samples[:, 5:900], atol=tolerance)

    path = mne_bids.BIDSPath("a", "1", "bci", run="01", datatype="eeg", root=tmp_path)
    raw = mne_bids.read_raw_bids(path, verbose="error")
    np.testing.assert_allclose(raw.get_data() * 1e6, samples, atol=tolerance)
    assert list(raw.annotations.description) == [marker.name for marker in run.markers]
    assert raw.info["line_freq"] == 60
    x, _, z = raw.get_montage().get_positions()["ch_pos"]["C4"]
    assert 0.05 < x < 0.08 < z < 0.13


def test_users_text_is_no_formula_in_any_table_and_reads_back(tmp_path):
    run = planted_run(n_trials=4)
    channels = ("C3", "+A1", "@SUM(A1)", '"=2+2"', "'=1+1", "n/a", "-50%; x", "=1+1")
    names = ("left, fast", 'the "right" hand', "1,5", JOIN)
    markers = tuple(replace(m, name=name) for m, name in zip(run.markers, names, strict=True))
    run = replace(run, channels=channels, markers=markers)
    cohort = Cohort(**tiny_cohort("a"))
    session = Session.of("lab", None, "=1+1", "1", participant=Participant(age=95))
    folder = tmp_path.joinpath(*session.stem.split("_"))
    write_session(folder, cohort, [RunToWrite(run, {})])
    write_dataset(tmp_path, cohort, "recorded", [session])

    tables = {path.name.split("_")[-1]: cells_of(path) for path in tmp_path.rglob("*.tsv")}
    assert "'=1+1" in tables["channels.tsv"] & tables["participants.tsv"]
    formulas = [c for cells in tables.values() for c in cells if re.match(r"[=@+]|-\D", c)]
    assert not formulas
    assert "89" in tables["participants.tsv"]
    assert not bids_errors(tmp_path)

    (ours,) = read_session(folder)
    assert (ours.channels, ours.markers) == (run.channels, run.markers)
    (header,) = folder.glob("eeg/*.vhdr")
    assert read_json(header.with_suffix(".json"))["RecordingType"] == "discontinuous"
    assert read_recording(header).markers == tuple(Marker(m.sample, m.name) for m in markers)
    raw = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(header), verbose="error")
    assert raw.ch_names[-1] == "'=1+1"


def cells_of(path):
    """As a spreadsheet takes them: without the quotation marks around a cell."""
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return {cell for row in csv.reader(stream, delimiter="\t") for cell in row}
