"""ERD/ERS and R² of one session, from one pass over its trials."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from somabci.analyses.cued.session import check_frequencies
from somabci.analyses.cued.settings import Measures, task_name
from somabci.common.arrays import Floats, Ints, Mask
from somabci.common.errors import UserError
from somabci.decoding.filterbank import ringing_seconds
from somabci.physiology.band_power import (
    FILTER_ORDER,
    BandPass,
    erd,
    mean_power,
    small_laplacians,
)
from somabci.physiology.rejection import power_outliers
from somabci.physiology.time_frequency import (
    HannPower,
    band_frequencies,
    chance_r_squared,
    estimate_times,
    moments,
    r_squared,
)
from somabci.recordings.recording import Recording
from somabci.trials.finding import (
    CUT_OFF,
    MARKED_BAD,
    NO_EEG,
    REJECTED,
    Trials,
    find_trials,
    window_samples,
)
from somabci.trials.samples import segments

_FEWEST_FOR_R2 = 2  # trials per class
Row = dict[str, Any]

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


def measure_session(runs: Sequence[Recording], measures: Measures) -> Row:
    """Each row of `erd` and `r2` has a value for each channel, and of `curves` for each time."""
    trials = find_trials(runs, measures.classes, measures.span)
    check_frequencies(trials, measures)
    # A flat channel would come out of the average reference as a copy of the mean.
    with np.errstate(invalid="ignore", over="ignore"):
        channels = live_channels(trials)
        if len(trials.cue) and not channels:
            raise UserError(f"{trials.files}: every channel is flat. Leave this session out.")
        trials = trials.pick(channels)
        power = trial_power(trials, measures)
    bad, outlying = _rejected(trials, power, measures)
    kept = {name: (trials.label == k) & ~bad & ~outlying for k, name in enumerate(trials.classes)}
    kept = {name: own for name, own in kept.items() if own.any() and channels}
    return {
        "trials": len(trials.cue),
        "marked_bad": int(bad.sum()),
        "outliers": int(outlying.sum()),
        "cut_off": trials.left_out[CUT_OFF],
        "channels": channels,
        "erd": list(_erd_rows(power, kept, measures)),
        "r2": list(_r2_rows(power, kept, measures)),
        "times": power.curve_times.tolist(),
        "curves": list(_curve_rows(power, kept, channels, measures)),
    }


def _rejected(trials: Trials, power: TrialPower, measures: Measures) -> tuple[Mask, Mask]:
    """Trials marked bad, and outliers among the rest. One with NaN or no EEG is always bad."""
    bad = np.asarray(~np.isfinite(power.periods).all(axis=(1, 2, 3)))
    bad |= np.isin(trials.fault, (NO_EEG, REJECTED))
    outlying = np.zeros_like(bad)
    if not measures.reject:
        return bad, outlying
    bad |= trials.fault == MARKED_BAD
    outlying[~bad] = power_outliers(power.periods[~bad, 0], trials.label[~bad])
    return bad, outlying


def _erd_rows(power: TrialPower, kept: dict[str, Mask], measures: Measures) -> Iterator[Row]:
    # The burst comes before the cue, so it has no class.
    parts: list[tuple[str, str | None, Mask]] = [("task", name, own) for name, own in kept.items()]
    if measures.burst and kept:
        parts.append(("burst", None, np.logical_or.reduce(list(kept.values()))))
    for index, band in enumerate(measures.erd_bands):
        for period, name, own in parts:
            by_period = power.periods[own, index].swapaxes(0, 1)
            periods = dict(zip(measures.periods, by_period, strict=True))
            values = erd(periods[period], periods["baseline"])
            yield {"band": band, "period": period, "class": name, "erd": _listed(values, 3)}


def _r2_rows(power: TrialPower, kept: dict[str, Mask], measures: Measures) -> Iterator[Row]:
    classes = {
        name: moments(power.spectral[own])
        for name, own in kept.items()
        if own.sum() >= _FEWEST_FOR_R2
    }
    for task in filter(lambda task: set(task) <= set(classes), measures.tasks):
        members = [classes[name] for name in task]
        by_frequency = r_squared(members).mean(axis=1)
        row = {"task": task_name(task), "chance": round(chance_r_squared(members), 6)}
        for band, edges in measures.r2_bands.items():
            values = by_frequency[:, np.isin(power.frequencies, band_frequencies(edges))]
            yield row | {"band": band, "r2": _listed(values.mean(axis=1), 6)}


def _curve_rows(
    power: TrialPower, kept: dict[str, Mask], channels: Sequence[str], measures: Measures
) -> Iterator[Row]:
    for index, (site, ring) in enumerate(small_laplacians(channels)[0].items()):
        for name, own in kept.items() if measures.curves else ():
            values = erd(power.curves[own, index], power.curve_baselines[own, index])
            row = {"class": name, "channel": site, "neighbours": " ".join(ring) or None}
            yield row | {"erd": _listed(values, 3)}


def _listed(values: Floats, decimals: int) -> list[float | None]:
    return [value if value == value else None for value in values.round(decimals).tolist()]


def map_session(runs: Sequence[Recording], job: str) -> dict[str, Any]:
    return measure_session(runs, Measures.model_validate_json(job))


def live_channels(trials: Trials) -> list[str]:
    """Those that are not flat in every trial. Reading stops once all have moved."""
    live = np.zeros(len(trials.channels), bool)
    for segment in segments(trials, trials.offset, trials.length):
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
    offset, size = (
        trials.offset - margin,
        -(-(trials.length + 2 * margin) // _FFT_BLOCK) * _FFT_BLOCK,
    )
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
    for trial, segment in enumerate(segments(trials, offset, size)):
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


def _curve_edges(window: tuple[float, float] | None) -> Floats:
    return np.arange(window[0], window[1] + 1e-9, CURVE_STEP) if window else np.empty(0)


def _samples(seconds: Floats, sfreq: float) -> Ints:
    return np.round(seconds * sfreq).astype(int)
