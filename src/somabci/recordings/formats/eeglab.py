"""EEGLAB's .set, continuous or in epochs, with its samples inside or in a .fdt."""

import math
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.eeglab_parts import read_fields, stated_name
from somabci.recordings.folders import beside
from somabci.recordings.formats.binary import check_same_size, frames
from somabci.recordings.formats.channel_types import kinds_of_types
from somabci.recordings.formats.cut_trials import joined
from somabci.recordings.formats.eeglab_events import EVENT_FIELDS, with_epochs, with_events
from somabci.recordings.formats.mat_variables import (
    Variable,
    as_records,
    number_of,
    text_in,
    variables_of,
)
from somabci.recordings.reading import Reading
from somabci.recordings.recording import Recording

_SIZES = ("nbchan", "pnts", "trials")
_FIELDS = (*_SIZES, "srate", "chanlocs", "labels", *EVENT_FIELDS)


def read(path: Path, reading: Reading) -> Recording:
    eeg = read_fields(path, _FIELDS)
    sizes = [number_of(eeg.get(key)) for key in _SIZES]
    if "data" not in eeg or not all(size >= 1 and math.isfinite(size) for size in sizes):
        raise UserError(
            f"{path}: lacks one of data, nbchan, pnts and trials. Save one data set from EEGLAB."
        )
    n_channels, length, n_trials = map(int, sizes)
    limits.check_channels(path, n_channels)
    limits.check_bytes(path, 4 * n_channels * min(length * n_trials, limits.MAX_BYTES))
    limits.check_markers(path, n_trials)
    inside = variables_of("data", eeg["data"]).get("data")
    notes: list[str] = []
    if inside is None or text_in(eeg["data"]):
        file, notes = _sample_file(path, stated_name(eeg))
        check_same_size(file, path, n_channels, length * n_trials)
        samples = _from_file(file, n_channels)
    else:
        samples = _from_array(path, inside, (n_channels, length, n_trials))
    limits.check_sfreq(path, sfreq := number_of(eeg.get("srate")))
    names, kinds = _channels(path, as_records(eeg.get("chanlocs")), n_channels)
    recording = Recording(str(path), sfreq, names, kinds, length * n_trials, samples)
    recording = replace(recording, warnings=tuple(notes))
    return with_epochs(recording, eeg, length) if n_trials > 1 else with_events(recording, eeg)


def _sample_file(path: Path, name: str) -> tuple[Path, list[str]]:
    named = path.parent / name if (path.parent / name).is_file() else None
    if name.lower().endswith(".dat"):
        raise UserError(
            f"{path}: keeps its samples in {name}, as only old versions of EEGLAB do. "
            "Open it in EEGLAB and save it again."
        )
    if own := beside(path, ".fdt"):
        note = f"it names {name}, but {own.name} is read, since it has the same name as the .set."
        return own, [note] if named and not named.samefile(own) else []
    if named is None:
        raise limits.missing_part(path, f"{path.stem}.fdt")
    note = f"its samples are read from {name}, since {path.stem}.fdt is not there."
    if owner := beside(named, ".set"):
        note += f" They are also those of {owner.name}: check that both are one recording."
    return named, [note]


def _from_file(file: Path, n_channels: int) -> Callable[[int, int], Floats]:
    stored = frames(file, 0, ("<f4", (n_channels,)))
    return lambda start, stop: stored(start, stop).T.astype(np.float64)


def _from_array(
    path: Path, data: Variable, shape: tuple[int, int, int]
) -> Callable[[int, int], Floats]:
    if data.shape != tuple(size for size in shape if size > 1):
        found, stated = (" × ".join(map(str, sizes)) for sizes in (data.shape, shape))
        raise limits.damaged(path, f"its data are {found}, but nbchan, pnts and trials {stated}")

    def trial(number: int, start: int, stop: int) -> Floats:
        index: list[Any] = [slice(None), slice(start, stop), number]
        block = data[tuple(part for part, size in zip(index, shape, strict=True) if size > 1)]
        return np.asarray(block, np.float64).reshape(shape[0], -1)

    return joined(trial, shape[1])


def _channels(
    path: Path, places: list[dict[str, Any]], count: int
) -> tuple[tuple[str, ...], tuple[str, ...]]:
    if not any(text_in(place.get("labels")) for place in places):
        return tuple(f"EEG {number:03d}" for number in range(count)), ("eeg",) * count
    if len(places) != count:
        raise UserError(
            f"{path}: has {count} channels, but EEG.chanlocs names {len(places)}. "
            "Correct the channel locations in EEGLAB, and save it again."
        )
    names, types = ([text_in(place.get(key)) for place in places] for key in ("labels", "type"))
    return tuple(names), kinds_of_types(types)
