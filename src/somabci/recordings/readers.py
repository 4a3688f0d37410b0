"""Opening a user's file as a Recording: its format's reader, then the same repairs for all."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.bids.advice import sidecar_warnings
from somabci.recordings.channels.tidy import find_channel, note_other_kinds, tidy_channels
from somabci.recordings.channels.units import in_microvolts
from somabci.recordings.files.companions import (
    check_fetched,
    event_tables,
    format_parts,
    is_companion,
    with_parts,
)
from somabci.recordings.files.parts import FOLDERS, HEADER_ENDINGS, beside, is_folder_recording
from somabci.recordings.files.text import TEXT_ENDINGS, why_no_recording
from somabci.recordings.formats.by_ending import (
    FIND_THEIR_TRIGGER,
    READERS,
    Reader,
    ending_of,
    read_text,
    reader_of,
)
from somabci.recordings.markers.sources import (
    from_any_trigger,
    from_named_trigger,
    from_table,
    tidy_markers,
)
from somabci.recordings.markers.tables import in_samples, open_event_table
from somabci.recordings.recording import Recording
from somabci.recordings.settings import Reading


def read_recording(path: Path, reading: Reading | None = None) -> Recording:
    """Headers and markers now, samples when asked for. What was repaired is in `warnings`."""
    check_fetched(with_parts([path]))
    return read_and_repair(path, reading or Reading(), _reader(path), event_tables(path))


def read_and_repair(
    path: Path, reading: Reading, reader: Reader, tables: Sequence[Path] = ()
) -> Recording:
    """`tables` hold the events. For a run that is in memory, `path` is only its name."""
    table = open_event_table(tables[0]) if tables else None
    column = table.column(reading.trigger) if table and reading.trigger else None
    if column:
        reading = reading.model_copy(update={"trigger": None})
    recording = _checked(path, reader(path, reading), reading)
    if reader is read_text:  # which has used the names to tell what each column holds
        reading = reading.model_copy(update={"channels": None})
    recording = tidy_channels(path, recording, reading)
    if reading.trigger:
        if reader not in FIND_THEIR_TRIGGER or find_channel(recording, reading.trigger):
            recording = from_named_trigger(path, recording, reading.trigger)
    elif table:
        unread = (f"{tables[0].name} is read, and {other.name} is not." for other in tables[1:])
        recording = from_table(recording, in_samples(table, recording), column).warn(*unread)
    else:
        empty = (f"{found.name} has no rows, so its own markers are used." for found in tables[:1])
        recording = from_any_trigger(path, recording).warn(*empty)
    recording = tidy_markers(recording)
    recording = recording.warn(*sidecar_warnings(path, recording))
    return in_microvolts(note_other_kinds(recording), reading.scale)


def _reader(path: Path) -> Reader:
    suffix = ending_of(path)
    if not (path.is_file() or is_folder_recording(path)):
        cause = "is not a file" if path.exists() else "does not exist"
        fix = "For a folder, use 'somabci add-cohort'." if path.is_dir() else "Check the path."
        raise UserError(f"{path}: {cause}. {fix}")
    if suffix in TEXT_ENDINGS and (reason := why_no_recording(path)):
        raise UserError(
            f"{path}: is not a recording, since {reason}. Give the recording's main file. As text, "
            "it has a row for each sample, under a header such as time,C3,Cz,C4,marker. "
            "For a table of accuracies, use 'somabci stats'."
        )
    if suffix not in READERS or is_companion(path):
        raise UserError(f"{path}: {_why_not_main(path)}")
    if path.is_file() and suffix in FOLDERS:
        raise UserError(
            f"{path}: is a file, but a {suffix} is a folder. If it is packed, unpack it."
        )
    if path.is_file() and not path.stat().st_size:
        raise UserError(f"{path}: is empty. Copy or export the file again.")
    limits.check_bytes(path, sum(part.stat().st_size for part in (path, *format_parts(path))))
    return reader_of(path)


def _why_not_main(path: Path) -> str:
    if folder := next(filter(is_folder_recording, path.parents), None):
        return f"is only a part of a recording. Give its folder, {folder}."
    if path.suffix.lower() == ".eeg" and not beside(path, *HEADER_ENDINGS):
        return (
            "is not Nihon Kohden's, and no BrainVision header of its name is beside it. Give the "
            ".vhdr or .ahdr that belongs to it. If it holds Neuroscan's epochs, give their .cnt."
        )
    cause = "is only a part of a recording" if is_companion(path) else "is of no known format"
    return f"{cause}. Give a recording's main file: {', '.join(READERS)}."


def _checked(path: Path, recording: Recording, reading: Reading) -> Recording:
    if reading.sfreq and reading.sfreq != recording.sfreq:
        recording = replace(recording, sfreq=reading.sfreq).warn(
            f"read at {reading.sfreq:g} Hz as asked, though the file says {recording.sfreq:g} Hz."
        )
    limits.check_channels(path, len(recording.channels))
    limits.check_sfreq(path, recording.sfreq)
    if recording.n_samples < 1:
        raise limits.truncated(path, "it holds no samples")
    # Stored NaNs are reported where they fall in a trial, and not by NumPy on the way.
    return replace(recording, read=np.errstate(all="ignore")(recording.read))
