from dataclasses import replace

import mne_bids
import numpy as np
import pytest

from somabci.recordings.bids_read import read_session
from somabci.recordings.bids_write import write_session
from somabci.recordings.recording import RunToWrite
from somabci.study.cohort import Cohort
from tests.support import planted_run, tiny_cohort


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
