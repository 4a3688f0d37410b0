"""Between MNE's objects and our own Recording, in both directions."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne
import numpy as np

from somabci.api.conventions import PathLike, as_list, as_path, flags_as_keywords, tell
from somabci.common.arrays import Floats
from somabci.common.config_model import validate
from somabci.common.errors import UserError
from somabci.recordings.channels.names import positions, template
from somabci.recordings.files.companions import main_files
from somabci.recordings.formats.fif import from_epochs
from somabci.recordings.formats.from_mne import from_mne
from somabci.recordings.quiet import only_deprecations
from somabci.recordings.readers import read_and_repair, read_recording
from somabci.recordings.recording import BLOCK, JOIN, NO_SIGNAL, Marker, Recording
from somabci.recordings.settings import Reading
from somabci.trials.runs import run_warnings

Run = PathLike | mne.io.BaseRaw | mne.BaseEpochs
_IN_VOLTS = ("eeg", "bad", "eog", "emg", "ecg")
_JOIN_IN_MNE = ("BAD boundary", "EDGE boundary")  # for epochs, and for filters
_ALIASES = "somabci_aliases"  # a key of an annotation's `extras`


def read_raw(path: PathLike, *, verbose: bool = True, **reading: Any) -> mne.io.BaseRaw:
    """Read a recording of any format that somabci knows, with the repairs that it makes.

    Parameters
    ----------
    path : str or Path
        The recording's main file.
    verbose : bool, default=True
        Whether to log what was repaired or assumed.
    **reading
        What the file does not say, as under `reading` in a cohort: `sfreq=256`,
        `channels=["C3", "C4"]`, `trigger="Ch9"`, `variables={"signal": "y"}`.

    Returns
    -------
    mne.io.BaseRaw
        In memory, and in volts. Markers are annotations, also those of a trigger channel.
        Channels with a standard name have template positions.

    Raises
    ------
    UserError
        If the file cannot be read, or a keyword is wrong.
    """
    with flags_as_keywords("--reading sfreq=256 is sfreq=256"):
        recording = read_recording(as_path(path, "path"), validate(Reading, reading, "read_raw"))
    samples = np.empty((len(recording.channels), recording.n_samples))
    for start in range(0, recording.n_samples, BLOCK):
        stop = min(start + BLOCK, recording.n_samples)
        samples[:, start:stop] = recording.read(start, stop)
    samples *= to_volts(recording)
    with only_deprecations():
        raw = mne.io.RawArray(samples, info_of(recording)).set_annotations(_annotations(recording))
    if verbose:
        tell(run_warnings([recording]))
    return raw


def to_volts(recording: Recording) -> Floats:
    """A factor for each channel. Of triggers and other sensors, the unit is not known."""
    return np.where(np.isin(recording.kinds, _IN_VOLTS), 1e-6, 1)[:, np.newaxis]


def info_of(recording: Recording) -> mne.Info:
    kinds = ["eeg" if kind == "bad" else kind for kind in recording.kinds]
    info = mne.create_info(list(recording.channels), recording.sfreq, kinds)
    info["bads"] = recording.channels_of("bad")
    if bands := recording.pick(recording.channels_of("eeg")).passbands:
        with info._unlock():  # MNE has no public way to state a file's filters
            info["highpass"] = max(band.low for band in bands)
            info["lowpass"] = min(info["lowpass"], *(band.high for band in bands))
    if known := positions(recording.channels_of("eeg", "bad")):
        montage = mne.channels.make_dig_montage(**template().get_positions() | {"ch_pos": known})
        info.set_montage(montage, on_missing="ignore")
    return info


def _annotations(recording: Recording) -> mne.Annotations:
    named = [(marker, name) for marker in recording.markers for name in _names_in_mne(marker)]
    return mne.Annotations(
        [marker.sample / recording.sfreq for marker, _ in named],
        [marker.duration for marker, _ in named],
        [name for _, name in named],
        extras=[{_ALIASES: "\n".join(m.aliases)} if m.aliases else {} for m, _ in named],
    )


def _names_in_mne(marker: Marker) -> Sequence[str]:
    if marker.name == JOIN:
        return _JOIN_IN_MNE
    return [NO_SIGNAL if NO_SIGNAL in marker.aliases else marker.name]


def as_runs(runs: object) -> list[Path | mne.io.BaseRaw | mne.BaseEpochs]:
    """One run or several, without the files that are only a part of another that is given."""
    in_memory = (mne.io.BaseRaw, mne.BaseEpochs)
    found = as_list(runs, (str, os.PathLike, np.ndarray, dict, *in_memory))
    if not found:
        raise UserError("'runs' is empty. Give at least one path, Raw or Epochs.")
    for run in found:
        if not isinstance(run, (str, os.PathLike, *in_memory)):
            raise UserError(
                f"a run must be a path, a Raw or Epochs, but one is of type {type(run).__name__}. "
                "Make an array into mne.io.RawArray or mne.EpochsArray."
            )
    found = [run if isinstance(run, in_memory) else as_path(run, "runs") for run in found]
    main = main_files([run for run in found if isinstance(run, Path)])
    return [run for run in found if isinstance(run, in_memory) or run in main]


def open_run(
    run: Path | mne.io.BaseRaw | mne.BaseEpochs, number: int, reading: Reading
) -> Recording:
    """An object gets the repairs of a file. Tables beside its file do not count: it may be cut."""
    if isinstance(run, Path):
        return read_recording(run, reading)
    if isinstance(run, mne.BaseEpochs):
        return read_and_repair(Path(f"Epochs {number}"), reading, lambda *own: _cut(run, *own))
    return read_and_repair(Path(f"Raw {number}"), reading, lambda name, _: _whole(run, name))


def _whole(raw: mne.io.BaseRaw, name: Path) -> Recording:
    notes = zip(raw.annotations.description, raw.annotations.extras, strict=True)
    aliases = {str(text): str(more[_ALIASES]) for text, more in notes if _ALIASES in more}
    recording = from_mne(name, "a Raw", lambda: raw)
    return _with_aliases(recording, {text: own.split("\n") for text, own in aliases.items()})


def _cut(epochs: mne.BaseEpochs, name: Path, reading: Reading) -> Recording:
    if not epochs.preload:  # loading drops bad epochs, which must not change the user's object
        with only_deprecations():
            epochs = epochs.copy().load_data()
    if not len(epochs):
        raise UserError(f"{name}: holds no epochs. Cut them again with less strict rejection.")
    tags = {text: text.split("/") for text in epochs.event_id if "/" in text}
    return _with_aliases(from_epochs(name, epochs, reading), tags)


def _with_aliases(recording: Recording, aliases: dict[str, list[str]]) -> Recording:
    markers = (
        replace(marker, aliases=(*marker.aliases, *aliases.get(marker.name, ())))
        for marker in recording.markers
    )
    return replace(recording, markers=tuple(markers))
