"""Whether a file's EEG is of a believable size, since headers often give the wrong unit."""

from dataclasses import replace

import numpy as np

from somabci.common.arrays import Floats
from somabci.recordings.recording import Recording

_PLAUSIBLE = (0.1, 2000.0)  # µV; the range spans less than the 10⁶ between V and µV
_UNIT_ERRORS = {1e-6: "µV labelled as V", 1e6: "V labelled as µV"}
_PROBES = 5
_PROBE_SAMPLES = 256


def in_microvolts(recording: Recording, scale: float | None) -> Recording:
    """Apply the user's scale or, without one, fix a confusion of V and µV."""
    if scale is not None:
        return _scaled(recording, scale)
    size = typical_amplitude(recording)
    if size is None or _PLAUSIBLE[0] <= size <= _PLAUSIBLE[1]:
        return recording
    # A slip between mV and either cannot be told from an odd amplifier, so it is not guessed.
    for factor, slip in _UNIT_ERRORS.items():
        if not 1e-3 < size < 1e5 and _PLAUSIBLE[0] <= size * factor <= _PLAUSIBLE[1]:
            return _scaled(recording, factor).warn(f"its EEG is in {slip}, and is rescaled.")
    return recording.warn(
        f"its EEG varies by about {size:.1g} µV, which is unlikely. If the unit is wrong, "
        "set 'reading.scale'."
    )


def typical_amplitude(recording: Recording) -> float | None:
    """The median absolute deviation in a few short stretches, over EEG channels that vary."""
    rows = np.array(recording.kinds) == "eeg"
    length = min(_PROBE_SAMPLES, recording.n_samples)
    starts = np.linspace(0, recording.n_samples - length, _PROBES + 2)[1:-1].astype(int)
    with np.errstate(all="ignore"):
        probes = np.array([recording.read(at, at + length)[rows] for at in starts.tolist()])
        sizes = _medians(np.abs(probes - _medians(probes)))
    live = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.median(live)) if live.size else None


def _medians(values: Floats) -> Floats:
    """As np.median along the last axis, which takes several times as long."""
    ordered, count = np.sort(values), values.shape[-1]
    middle = ordered[..., (count - 1) // 2 : count // 2 + 1].mean(axis=-1, keepdims=True)
    return np.where(np.isnan(ordered[..., -1:]), np.nan, middle)


def _scaled(recording: Recording, factor: float) -> Recording:
    return replace(recording, read=lambda start, stop: recording.read(start, stop) * factor)
