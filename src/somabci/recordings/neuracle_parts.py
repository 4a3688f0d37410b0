"""Neuracle's folder: the events in evt.bdf, and a data.bdf for each stretch of the recording."""

import re
from pathlib import Path

from somabci.recordings.folders import beside, file_named, files_ending

_DATA = re.compile(r"(?i)(.*)data(?:\.\d+)?([_. -].*)?\.bdf")
_EVENTS = re.compile(r"(?i).*evt([_. -].*)?\.bdf")


def event_file(path: Path) -> Path | None:
    """For data.bdf and data.1.bdf it is evt.bdf; labs also name it S1_evt.bdf."""
    if path.suffix.lower() != ".bdf" or _EVENTS.fullmatch(path.name):
        return None
    data = _DATA.fullmatch(path.name)
    found = file_named(path.parent, f"{data[1]}evt{data[2] or ''}.bdf") if data else None
    # Some versions put each stretch in a numbered folder below the events.
    if not found and path.name.lower() == "data.bdf" and path.parent.name.isdecimal():
        found = file_named(path.parent.parent, "evt.bdf")
    return found or beside(path, "_evt.bdf", ".evt.bdf", "-evt.bdf")


def data_files(events: Path) -> list[Path]:
    """The files whose events this file holds."""
    if not _EVENTS.fullmatch(events.name) or not events.is_file():
        return []
    below = [folder for folder in sorted(events.parent.iterdir()) if folder.name.isdecimal()]
    files = (file for folder in (events.parent, *below) for file in files_ending(folder, ".bdf"))
    return [file for file in files if event_file(file) == events]
