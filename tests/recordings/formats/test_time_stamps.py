"""Lost samples are told from stamps that only arrive late."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from somabci.recordings.formats.time_stamps import sample_times

SFREQ = 250
STEADY = 1000 + np.arange(60 * SFREQ) / 250.1


def stalled(times, rng):
    stamps = times.copy()
    for first in (2000, 9000):
        stamps[first : first + 700] = stamps[first + 700]
    return stamps


JITTERS = {
    "none": lambda times, rng: times,
    "each sample": lambda times, rng: times + rng.normal(0, 0.01, len(times)),
    "each chunk": lambda times, rng: times + np.repeat(rng.exponential(0.01, 500), 30),
    "stamped on arrival": lambda times, rng: np.repeat(times[29::30], 30),
    "stalls that catch up": stalled,
}


@pytest.mark.parametrize("jitter", JITTERS)
@pytest.mark.parametrize("lost_s", [0, 0.2, 0.6, 30])
def test_a_loss_is_a_break_and_jitter_is_none(jitter, lost_s):
    true = STEADY + lost_s * (np.arange(len(STEADY)) >= 6000)
    found = sample_times(JITTERS[jitter](true, np.random.default_rng(0)), SFREQ)
    assert found.breaks == ([6000] if lost_s else [])
    assert np.ptp(found.times - true) < 2 / SFREQ
    assert len(found.notes(SFREQ)) == bool(lost_s)


@given(st.sets(st.integers(1, 12 * SFREQ - 2), max_size=5), st.integers(1, 400))
def test_steady_stamps_show_every_loss_however_small(places, n_lost):
    index = np.arange(12 * SFREQ)
    stamps = 5000 + (index + n_lost * np.searchsorted(sorted(places), index, "right")) / SFREQ
    found = sample_times(stamps, SFREQ)
    assert found.breaks == sorted(places)
    np.testing.assert_array_equal(found.nearest(stamps + 0.001), index)


def test_a_loss_that_is_smaller_than_the_jitter():
    true = STEADY + 0.04 * (np.arange(len(STEADY)) >= 6100)
    stamps = true + np.random.default_rng(0).normal(0, 0.01, len(true))
    assert sample_times(stamps, SFREQ).breaks == [pytest.approx(6100, abs=2)]


def test_a_time_within_a_gap_has_no_sample():
    found = sample_times(np.delete(STEADY, range(500, 600)), SFREQ)
    assert found.nearest(STEADY[[600, 550, 499]]).tolist() == [500, -1, 499]


def test_a_time_that_came_twice_has_no_sample():
    found = sample_times(np.concatenate([STEADY[:5000], STEADY[4000:]]), SFREQ)
    assert found.nearest(STEADY[[3000, 4500, 6000]]).tolist() == [3000, -1, 7000]
    assert "go back by 4 s" in found.notes(SFREQ)[0]


def test_a_wrong_rate_is_named_and_is_no_break():
    found = sample_times(STEADY, 500)
    assert (found.breaks, found.notes(SFREQ)) == ([], [])
    assert "claims 500 Hz but delivered 250.1 Hz" in found.notes(500)[0]


def test_a_rate_that_changes_is_followed():
    stamps = 1000 + np.cumsum(np.repeat([1 / 249, 1 / 251], 60 * SFREQ))
    found = sample_times(stamps, SFREQ)
    assert found.breaks == []
    assert np.abs(found.times - stamps).max() < 0.025  # one line would be 0.12 s off
    assert "leave a steady rate" in found.notes(SFREQ)[0]
