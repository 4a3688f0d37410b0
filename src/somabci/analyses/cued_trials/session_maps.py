"""ERD/ERS and R² of one session."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from somabci.analyses.cued_trials.map_settings import Measures
from somabci.analyses.cued_trials.tasks import task_name
from somabci.analyses.cued_trials.trial_power import TrialPower, live_channels, trial_power
from somabci.common.arrays import Floats, Mask
from somabci.common.errors import UserError
from somabci.physiology.band_power import erd, small_laplacians
from somabci.physiology.rejection import overlapping, power_outliers
from somabci.physiology.time_frequency import band_frequencies, chance_r_squared, moments, r_squared
from somabci.recordings.recording import Recording
from somabci.recordings.trials import Trials, find_trials, window_samples

_FEWEST_FOR_R2 = 2  # trials per class
Row = dict[str, Any]


def measure_session(runs: Sequence[Recording], measures: Measures) -> Row:
    """Each row of `erd` and `r2` has a value for each channel, and of `curves` for each time."""
    trials = find_trials(runs, measures.classes, measures.span)
    check_frequencies(trials, measures)
    # A flat channel would come out of the average reference as a copy of the mean.
    with np.errstate(invalid="ignore", over="ignore"):
        channels = live_channels(trials, measures.span)
        trials = trials.pick(channels)
        power = trial_power(trials, measures)
    bad, outlying = _rejected(trials, power, measures)
    kept = {name: (trials.label == k) & ~bad & ~outlying for k, name in enumerate(trials.classes)}
    kept = {name: own for name, own in kept.items() if own.any() and channels}
    return {
        "trials": len(trials.cue),
        "marked_bad": int(bad.sum()),
        "outliers": int(outlying.sum()),
        "cut_off": trials.n_cut_off,
        "channels": channels,
        "erd": list(_erd_rows(power, kept, measures)),
        "r2": list(_r2_rows(power, kept, measures)),
        "times": power.curve_times.tolist(),
        "curves": list(_curve_rows(power, kept, channels, measures)),
    }


def check_frequencies(trials: Trials, measures: Measures) -> None:
    highest = max(high for _, high in (*measures.erd_bands.values(), *measures.r2_bands.values()))
    if highest >= trials.sfreq / 2:
        raise UserError(
            f"{trials.runs[0].name}: the maps reach {highest:g} Hz, but {trials.sfreq:g} Hz "
            f"sampling holds only frequencies below {trials.sfreq / 2:g} Hz (Nyquist). "
            "Lower the bands and frequencies under 'physiology' and 'decoding'."
        )


def _rejected(trials: Trials, power: TrialPower, measures: Measures) -> tuple[Mask, Mask]:
    """Trials marked bad, and outliers among the rest. One with NaN samples is always bad."""
    bad = np.asarray(~np.isfinite(power.periods).all(axis=(1, 2, 3)))
    outlying = np.zeros_like(bad)
    if not measures.reject:
        return bad, outlying
    offset, length = window_samples(measures.span, trials.sfreq)
    for index, run in enumerate(trials.runs):
        own = trials.run == index
        bad[own] |= overlapping(trials.cue[own] + offset, length, run.bad_segments())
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


def run(runs: Sequence[Recording], job: str) -> dict[str, Any]:
    return measure_session(runs, Measures.model_validate_json(job))
