"""Copies across a study's sessions are found from their sketches."""

from dataclasses import replace

import numpy as np
import pytest

from somabci.trials.sketches import same_runs
from tests.trials.spoiling import ANALYSES, COPIES, analysed, resampled, session_of, stored_cut

CHANGES = COPIES | {
    "another rate": lambda run: resampled(run, 25, 16),
    "other channels": lambda run: replace(run.pick(run.channels[:0:-1]), channels=tuple("abcdefg")),
}


def words(analysis, runs):
    return [own["words"] for own in analysed(analysis, runs)["quality"]["sketch"]]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_a_copy_of_one_run_is_found_however_it_was_changed(analysis):
    runs = session_of(analysis)
    copies = {name: [change(runs[1])] for name, change in CHANGES.items()}
    copies["cut"], original = stored_cut(analysis, runs[1:2]), words(analysis, runs)
    found = {name: list(same_runs(original + words(analysis, own))) for name, own in copies.items()}
    assert found == {name: [(1, 3)] for name in copies}


def test_one_copy_among_thousands_of_runs():
    rng = np.random.default_rng(0)
    bits = rng.random((4000, 30, 64)) < 0.5
    bits[3000] = bits[7] ^ (rng.random((30, 64)) < 0.08)
    assert list(same_runs([np.packbits(own).tobytes().hex() for own in bits])) == [(7, 3000)]


def test_runs_whose_trials_all_look_alike_are_no_copies():
    assert not list(same_runs(["00ff" * 4 * 30] * 2 + [""]))
