"""One pass over a session's trials: band power, time-frequency power and power curves."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from somabci.analyses.cued_trials.map_settings import Measures
from somabci.common.arrays import Floats, Ints
from somabci.decoding.filterbank import ringing_seconds
from somabci.physiology.band_power import (
    FILTER_ORDER,
    BandPass,
    mean_power,
    padded_segment,
    small_laplacians,
)
from somabci.physiology.time_frequency import HannPower, band_frequencies, estimate_times
from somabci.recordings.trials import Trials, window_samples

FEWEST_TO_AVERAGE = 3  # an average reference leaves two channels equal and opposite, and one zero
CURVE_STEP = 0.1  # seconds of power averaged into each point of a curve
_FFT_BLOCK = 128  # multiples of it transform quickly


@dataclass(frozen=True)
class TrialPower:
    periods: Floats  # trials × bands × periods × channels
    spectral: Floats  # trials × channels × times × frequencies
    frequencies: list[float]
    curves: Floats  # trials × sites × points
    curve_baselines: Floats  # trials × sites
    curve_times: Floats


def live_channels(trials: Trials, span: tuple[float, float]) -> list[str]:
    """Those that are not flat in every trial. Reading stops once all have moved."""
    live = np.zeros(len(trials.channels), bool)
    for segment in _segments(trials, *window_samples(span, trials.sfreq)):
        live |= np.ptp(segment, axis=1) > 0
        if live.all():
            break
    return [name for name, moves in zip(trials.channels, live, strict=True) if moves]


def trial_power(trials: Trials, measures: Measures) -> TrialPower:
    """After a common average reference."""
    sfreq, bands, n_channels = trials.sfreq, list(measures.erd_bands.values()), len(trials.channels)
    frequencies = sorted({f for band in measures.r2_bands.values() for f in band_frequencies(band)})
    hann = HannPower(frequencies, measures.cycles, sfreq)
    margin = max(round(sfreq * ringing_seconds(bands, FILTER_ORDER, sfreq)), hann.reach + 2)
    offset, length = window_samples(measures.span, sfreq)
    offset, size = offset - margin, -(-(length + 2 * margin) // _FFT_BLOCK) * _FFT_BLOCK
    band_pass = BandPass(bands, sfreq, size)
    windows = [window_samples(period, sfreq) for period in measures.periods.values()]
    periods = [slice(start - offset, start - offset + max(count, 1)) for start, count in windows]
    centres = (_samples(estimate_times(measures.window), sfreq) - offset).tolist()
    edge_times = _curve_edges(measures.curves)
    edges = _samples(edge_times, sfreq)
    laplacians = small_laplacians(trials.channels if measures.curves else ())[1]

    n_trials = len(trials.cue)
    power = TrialPower(
        periods=np.empty((n_trials, len(bands), len(periods), n_channels), "f4"),
        spectral=np.empty((n_trials, n_channels, len(centres), len(frequencies)), "f4"),
        frequencies=frequencies,
        curves=np.empty((n_trials, len(laplacians), len(edges[1:])), "f4"),
        curve_baselines=np.empty((n_trials, len(laplacians)), "f4"),
        curve_times=np.round(edge_times[:-1] + CURVE_STEP / 2, 6),
    )
    for trial, segment in enumerate(_segments(trials, offset, size)):
        if n_channels >= FEWEST_TO_AVERAGE:
            segment -= segment.mean(axis=0)
        filtered = band_pass(segment)
        power.periods[trial] = [[mean_power(one[:, part]) for part in periods] for one in filtered]
        power.spectral[trial] = hann(segment, centres)
        if measures.curves:
            sites = laplacians @ filtered[0]
            sums = np.add.reduceat(np.square(sites), edges - offset, axis=1)
            power.curves[trial] = sums[:, :-1] / np.diff(edges)
            power.curve_baselines[trial] = mean_power(sites[:, periods[0]])
    return power


def _segments(trials: Trials, offset: int, size: int) -> Iterator[Floats]:
    for run, cue in zip(trials.run.tolist(), trials.cue.tolist(), strict=True):
        yield padded_segment(trials.runs[run], cue + offset, size)


def _curve_edges(window: tuple[float, float] | None) -> Floats:
    return np.arange(window[0], window[1] + 1e-9, CURVE_STEP) if window else np.empty(0)


def _samples(seconds: Floats, sfreq: float) -> Ints:
    return np.round(seconds * sfreq).astype(int)
