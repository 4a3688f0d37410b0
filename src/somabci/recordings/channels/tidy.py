"""A file's channels under distinct, standard names, and with their true kinds."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError, suggest
from somabci.common.user_tables import is_blank
from somabci.common.wording import listed
from somabci.recordings.bids.tables import read_table
from somabci.recordings.channels.kinds import DROPPED, kind_and_reason, kind_by_name, stated_kind
from somabci.recordings.channels.names import standard_name, standard_names
from somabci.recordings.channels.not_eeg import not_eeg_by_signal
from somabci.recordings.files.companions import bids_sidecar
from somabci.recordings.recording import Recording
from somabci.recordings.settings import Reading


def tidy_channels(path: Path, recording: Recording, reading: Reading) -> Recording:
    names = reading.channels or recording.channels
    if len(names) != len(recording.channels):
        raise UserError(
            f"{path}: has {len(recording.channels)} channels, but 'reading.channels' names "
            f"{len(names)}. Name every one, also triggers and those to drop."
        )
    stated = bids_kinds(path, names, recording.channels)
    kinds, reasons = zip(
        *map(kind_and_reason, names, recording.kinds, map(stated.get, names)), strict=True
    )
    channels = _distinct(standard_names(names))
    explained = dict(zip(channels, reasons, strict=True))
    tidy = replace(recording, channels=channels, kinds=kinds, reasons=explained)
    pairs = zip(names, tidy.channels, strict=True)
    if renamed := [f"{old!r} → {new}" for old, new in pairs if old != new]:
        tidy = tidy.warn(f"channels renamed: {listed(renamed, most=3)}.")
    return _check_signals(_drop(tidy, reading.drop or ()), reading)


def find_channel(recording: Recording, name: str) -> str | None:
    """The channel that a user means by `name`, however the file spells it."""
    if name in recording.channels:
        return name
    return next((found for found in recording.channels if _key(found) == _key(name)), None)


def note_other_kinds(recording: Recording) -> Recording:
    if others := recording.channels_of("eog", "emg", "ecg", "stim", "misc"):
        recording = recording.warn(f"not EEG, so not analysed: {listed(others)}.")
    if bad := recording.channels_of("bad"):
        recording = recording.warn(f"marked bad, so not analysed: {listed(bad)}.")
    return recording


def _key(name: str) -> str:
    return standard_name(name).strip().casefold()


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    """As one line of visible text each, with a number after a name that is already taken."""
    taken: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        visible = "".join(char if char.isprintable() else " " for char in name)
        unique = " ".join(visible.split())[:80] or f"Ch{number}"
        while unique in taken:
            unique += f" ({number})"
        taken[unique] = None
    return tuple(taken)


def _check_signals(recording: Recording, reading: Reading) -> Recording:
    """The signal overrules a channel's name and type, and the cohort overrules the signal."""
    recording, _ = _as_listed(recording, "eog", reading.eog or ())
    recording, kept = _as_listed(recording, "eeg", reading.eeg or ())
    if reading.trigger and (trigger := find_channel(recording, reading.trigger)):
        recording = _as_kind(recording, "stim", {trigger: "'reading.trigger' names it"})
    reasons = {name: why for name, why in not_eeg_by_signal(recording).items() if name not in kept}
    if reasons and len(reasons) == len(recording.channels_of("eeg")):
        name, reason = next(iter(reasons.items()))
        doubts = {name: f"no channel looks like EEG, and {why}" for name, why in reasons.items()}
        recording = _as_kind(recording, "eeg", doubts)
        return recording.warn(f"no channel looks like EEG; in {name}, for example, {reason}.")
    for reason in dict.fromkeys(reasons.values()):
        names = listed([name for name in reasons if reasons[name] == reason], most=12)
        recording = recording.warn(f"left out {names}: {reason}. 'reading.eeg' keeps a channel.")
    return _as_kind(recording, "misc", reasons)


def _as_listed(
    recording: Recording, kind: str, names: Sequence[str]
) -> tuple[Recording, Collection[str]]:
    """With the channels that the cohort lists under this kind; and those channels."""
    asked = {name: find_channel(recording, name) for name in names}
    for name in (name for name, channel in asked.items() if channel is None):
        recording = recording.warn(f"has no channel '{name}' ('reading.{kind}').")
    found = dict.fromkeys(filter(None, asked.values()), f"'reading.{kind}' lists it")
    return _as_kind(recording, kind, found), found


def _as_kind(recording: Recording, kind: str, reasons: Mapping[str, str]) -> Recording:
    """Give the channels in `reasons` this kind."""
    pairs = zip(recording.channels, recording.kinds, strict=True)
    kinds = tuple(kind if name in reasons else own for name, own in pairs)
    return replace(recording, kinds=kinds, reasons={**recording.reasons, **reasons})


def _drop(recording: Recording, names: tuple[str, ...]) -> Recording:
    """A cohort's list may name channels that only some of its files have."""
    found = {name: find_channel(recording, name) for name in names}
    for name in (name for name, channel in found.items() if channel is None):
        hint = suggest(name, recording.channels) if len(recording.channels) <= 64 else ""
        recording = recording.warn(f"has no channel '{name}' to drop. {hint}".strip())
    if dropped := [channel for channel in found.values() if channel]:
        kept = [channel for channel in recording.channels if channel not in dropped]
        if not kept:
            raise UserError(f"{recording.name}: 'reading.drop' leaves no channel. Shorten it.")
        recording = _as_kind(recording, "misc", dict.fromkeys(dropped, DROPPED))
        return recording.pick(kept).warn(f"dropped as asked: {listed(dropped)}.")
    return recording


def bids_kinds(path: Path, names: Sequence[str], in_file: Sequence[str] = ()) -> dict[str, str]:
    """The kind that the table states for each of `names`, or "bad". Empty without a table.

    `in_file` are the same channels as the file names them, where the user has renamed them.
    """
    sidecar = bids_sidecar(path, "channels")
    table = read_table(sidecar, expect=("name", "type", "units")) if sidecar else None
    if table is None:
        return {}
    column = table.require("name")
    listed_names = [row.cells[column] for row in table.rows]
    kinds = [_kind(row.cells) for row in table.rows]
    row_of = max((_rows(own, listed_names) for own in (in_file, names)), key=len)
    unused = sorted(set(range(len(kinds))) - set(row_of.values()))
    lost = [listed_names[row] for row in unused if kinds[row] not in ("eeg", "")]
    unlisted = [name for i, name in enumerate(names) if i not in row_of and not kind_by_name(name)]
    if lost and unlisted:  # one of the unlisted may be a channel that the table rules out
        advice = (
            f"If its rows are in the file's order, give them as 'reading.channels' (--reading "
            f"channels={','.join(listed_names)}). Otherwise correct its names."
            if len(listed_names) == len(names)
            else "Correct its names, or rename the file's under 'reading.channels'."
        )
        raise UserError(
            f"{sidecar}: marks {listed(lost)} as bad or not EEG, but {path.name} has no channel of "
            f"such a name, and the table lacks the file's {listed(unlisted)}. {advice}"
        )
    return {names[index]: kinds[row] for index, row in row_of.items() if kinds[row]}


def _kind(cells: dict[str, str]) -> str:
    stated = "" if is_blank(cells.get("type", "")) else stated_kind(cells["type"])
    return "bad" if cells.get("status", "").lower() == "bad" and stated in ("eeg", "") else stated


def _rows(names: Sequence[str], listed_names: Sequence[str]) -> dict[int, int]:
    """Each channel's row: by its exact name first, since C3-A1 and C3-A2 share a standard one."""
    row_of: dict[int, int] = {}
    for spelling in (str.strip, _standard, _letters_and_digits):
        free: dict[str, list[int]] = {}
        for row in sorted(set(range(len(listed_names))) - set(row_of.values())):
            free.setdefault(spelling(listed_names[row]), []).append(row)
        for index, name in enumerate(names):
            if index not in row_of and (rows := free.get(spelling(name))):
                row_of[index] = rows.pop(0)
    return row_of


def _standard(name: str) -> str:
    return standard_name(name.removeprefix("'")).strip().casefold()


def _letters_and_digits(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
