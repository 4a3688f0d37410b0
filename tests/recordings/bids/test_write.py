import csv
import re
from dataclasses import replace

import mne
import mne_bids
import numpy as np
import pandas as pd
import pytest

from somabci.common.storage import read_json
from somabci.recordings.bids.read import read_session
from somabci.recordings.bids.write import write_session
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import JOIN, Marker, RunToWrite
from somabci.study.bids_dataset import write_dataset
from somabci.study.cohort import Cohort
from somabci.study.sessions import Participant, Session
from tests.support import planted_run, read_tsv, tiny_cohort
from tests.workflow.validator import bids_errors

WRITERS = ("ours", "theirs")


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


def test_the_sidecars_equal_those_of_mne_bids(tmp_path):
    run = planted_run(n_trials=4, sfreq=300.0)
    late = Marker(run.n_samples - 30, "rest", 1.0)  # which outlasts the run
    kinds = ("eeg",) * 5 + ("eog", "emg", "ecg")
    run = replace(run, kinds=kinds, markers=(*run.markers, late))
    folder = tmp_path / "ours/sub-a/ses-1"
    write_session(folder, Cohort(**tiny_cohort("a", mains=60)), [RunToWrite(run, {})])
    theirs = mne_bids.BIDSPath("a", "1", "bci", run="01", datatype="eeg", root=tmp_path / "theirs")
    with mne.use_log_level("error"):
        raw = mne.io.read_raw_brainvision(next(folder.glob("eeg/*.vhdr")), eog=(), misc=())
        raw.set_channel_types(dict(zip(run.channels, kinds, strict=True)))
        raw.info["line_freq"] = 60
        marks = [(m.sample / run.sfreq, m.duration, m.name) for m in run.markers]
        raw.set_annotations(mne.Annotations(*zip(*marks, strict=True)))
        codes = {"left": 1, "rest": 2, "right": 3}
        mne_bids.write_raw_bids(raw, theirs, event_id=codes)
    for suffix in ("channels.tsv", "events.tsv", "scans.tsv"):
        ours, peer = (read_tsv(next(tmp_path.glob(f"{who}/**/*_{suffix}"))) for who in WRITERS)
        pd.testing.assert_frame_equal(ours, peer, atol=1e-5)
    ours, peer = (read_json(next(tmp_path.glob(f"{who}/**/*_eeg.json"))) for who in WRITERS)
    del ours["SomaBCI"]
    assert ours == pytest.approx(peer | {"Manufacturer": "n/a"})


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
