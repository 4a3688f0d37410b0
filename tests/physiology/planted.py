"""Runs in which a known rhythm drops at a known place, and what to measure in them."""

import numpy as np

from somabci.analyses.cued.settings import Measures
from somabci.recordings.channels.names import positions
from somabci.recordings.recording import Marker
from somabci.study.simulation.oscillatory import CAPS
from tests.support import as_recording

SFREQ, STEP = 128, 1024
MEASURES = Measures(
    classes=("left", "right"),
    reject=True,
    baseline=(-1, -0.2),
    window=(1, 4),
    erd_bands={"wide": (8, 26), "alpha": (10, 13), "beta": (20, 26)},
    r2_bands={"alpha": (10, 13), "beta": (20, 26)},
    tasks=(("left", "right"),),
    cycles=None,
)


def measures(**changes):
    return MEASURES.model_copy(update=changes)


def planted(seed=0, cap="nautilus-32", classes=("left", "right"), n_trials=24):
    """Noise, and a 12 Hz source under C4 whose amplitude halves for 5 s in the first class."""
    rng, channels = np.random.default_rng(seed), CAPS[cap]
    markers = [Marker(384 + STEP * n, classes[n % len(classes)]) for n in range(n_trials)]
    amplitude = np.full(STEP * n_trials + 128, 10.0)
    for marker in markers[:: len(classes)]:
        amplitude[marker.sample : marker.sample + 5 * SFREQ] /= 2
    wave = amplitude * np.sin(2 * np.pi * 12 * np.arange(len(amplitude)) / SFREQ)
    sites = positions(channels)
    distances = np.linalg.norm(np.array(list(sites.values())) - sites["C4"], axis=1)
    pattern = np.exp(-((distances / 0.03) ** 2))
    samples = np.outer(pattern, wave) + 3 * rng.standard_normal((len(channels), len(wave)))
    return samples, markers, channels


def planted_recording(*arguments, **options):
    samples, markers, channels = planted(*arguments, **options)
    return as_recording(samples, SFREQ, markers, channels)
