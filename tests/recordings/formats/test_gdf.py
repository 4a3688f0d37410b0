"""GDF as BioSig writes it: rejected trials, gaps, mixed rates and types, and named events."""

import struct

import mne
import numpy as np
import pytest

from somabci.recordings.markers.classes import count_markers
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import BAD_SEGMENT, JOIN
from tests.recordings import writers
from tests.recordings.gdf_writer import EVENTS, write_gdf
from tests.recordings.writers import MARKERS, NAMES, SFREQ, SIGNAL, events_of, samples_of


def bad_stretches(run):
    bad = [marker for marker in run.markers if marker.name == BAD_SEGMENT]
    return [(marker.sample, marker.sample + round(marker.duration * SFREQ)) for marker in bad]


def test_mne_reads_what_these_tests_write_gdf(tmp_path):
    path = write_gdf(tmp_path / "a.gdf")
    run, raw = read_recording(path), mne.io.read_raw_gdf(path, verbose="error")
    np.testing.assert_allclose(samples_of(run), raw.get_data() * 1e6, atol=1e-9)
    assert events_of(run) == [(n["onset"] * SFREQ, n["description"]) for n in raw.annotations]


@pytest.mark.parametrize("version", [2.2, 2.51])
def test_each_channel_has_its_own_rate_and_type_and_the_events_theirs(tmp_path, version):
    types = ("<f4", "<i4", "<f8")
    rows = {name: (4 * row).astype(t) for name, row, t in zip(NAMES, SIGNAL, types, strict=True)}
    rows["EMG"] = np.arange(4 * 512, dtype="<i2")
    events = [(4 * sample, code, 0) for sample, code, _ in EVENTS]
    run = read_recording(write_gdf(tmp_path / "a.gdf", rows, events, 512, version))
    assert (run.sfreq, events_of(run)) == (SFREQ, MARKERS)
    np.testing.assert_array_equal(samples_of(run)[:3], SIGNAL)


def test_nanovolts(tmp_path):
    rows = dict(zip(NAMES, 4000 * SIGNAL, strict=True))
    run = read_recording(write_gdf(tmp_path / "a.gdf", rows, unit=4276))
    np.testing.assert_allclose(samples_of(run), SIGNAL, atol=1e-9)


def test_the_third_header_names_the_events(tmp_path):
    run = read_recording(write_gdf(tmp_path / "a.gdf", texts=b"\0left\0r\0"))
    assert count_markers(run) == {"left": 2, "r": 1}


@pytest.mark.parametrize(
    ("events", "mode", "expected"),
    [
        ([(100, 1023, 150), (120, 769, 5)], 3, [(100, 250)]),
        ([(100, 1023, 0), (120, 769, 0), (250, 0x8000 + 1023, 0)], 1, [(100, 250)]),
        ([(9, 768, 0), (100, 768, 0), (200, 1023, 0), (250, 768, 0)], 1, [(100, 250)]),
        ([(100, 768, 0), (100, 1023, 0)], 1, [(100, 512)]),
        ([(100, 1023, 0), (120, 770, 0), (300, 769, 0)], 1, [(100, 121)]),
        ([(100, 0x103, 30), (200, 0x104, 0)], 3, [(100, 130)]),
    ],
)
def test_rejected_trials_and_artefacts_are_bad_stretches(tmp_path, events, mode, expected):
    run = read_recording(write_gdf(tmp_path / "a.gdf", events=events, mode=mode))
    assert bad_stretches(run) == expected
    assert sum(count_markers(run).values()) == len(events)


@pytest.mark.parametrize(("storage", "missing"), [("<i2", -1000), ("<f4", np.nan)])
def test_missing_samples_are_a_gap_and_clipping_in_one_channel_is_not(tmp_path, storage, missing):
    stored = (4 * SIGNAL).astype(storage)
    stored[:, 200:230], stored[0, 400:405] = missing, -1000
    run = read_recording(write_gdf(tmp_path / "a.gdf", dict(zip(NAMES, stored, strict=True))))
    assert [marker.sample for marker in run.markers if marker.name == JOIN] == [200, 230]
    assert bad_stretches(run) == [(200, 230)]
    assert np.flatnonzero(np.isnan(samples_of(run)[0])).tolist() == list(range(200, 230))


def test_a_file_that_was_not_closed(tmp_path):
    path = write_gdf(tmp_path / "a.gdf")
    path.write_bytes(path.read_bytes()[:-100])
    writers.patch(path, 236, struct.pack("<q", -1))
    run = read_recording(path)
    np.testing.assert_array_equal(samples_of(run), SIGNAL[:, :384])
    assert "not closed" in run.warnings[0]
