"""Reading a session from BIDS: the only way in which the analysis meets a recording."""

import csv
from dataclasses import replace
from pathlib import Path
from typing import Any

from somabci.common.labels import natural_order
from somabci.common.storage import read_json
from somabci.recordings.brainvision import read_brainvision
from somabci.recordings.provenance import PROVENANCE
from somabci.recordings.recording import Marker, Recording
from somabci.study.conversion import Conversion

_STANDARD_COLUMNS = {"onset", "duration", "trial_type", "value", "sample"}


def read_session(stored: Path) -> list[Recording]:
    """A session's runs in recorded order, with markers named by class.

    `stored` is its folder in a data set of ours, or the link to it in a data set of the user's.
    """
    if stored.is_dir():
        return [_read_run(header) for header in _headers(stored)]
    # Only here, since the general readers import MNE.
    from somabci.study.recorded_runs import open_run

    conversion = Conversion.model_validate(read_json(stored)["conversion"])
    return [open_run(file, conversion.cohort) for file in conversion.session.runs]


def read_provenance(stored: Path) -> list[dict[str, Any]]:
    """For each run: the file that it came from, and its checksum."""
    if stored.is_dir():
        return [read_json(header.with_suffix(".json"))[PROVENANCE] for header in _headers(stored)]
    return list(read_json(stored)["runs"])


def _headers(folder: Path) -> list[Path]:
    return sorted(folder.glob("eeg/*_eeg.vhdr"), key=lambda path: natural_order(path.name))


def _read_run(header: Path) -> Recording:
    recording = read_brainvision(header)
    provenance = read_json(header.with_suffix(".json"))[PROVENANCE]
    markers = tuple(
        Marker(
            sample=int(row["sample"]),
            name=row["trial_type"],
            duration=float(row["duration"]),
            details={key: value for key, value in row.items() if key not in _STANDARD_COLUMNS},
        )
        for row in _rows(header, "events")
    )
    return replace(
        recording,
        name=provenance["source"],
        kinds=tuple(row["type"].lower() for row in _rows(header, "channels")),
        markers=markers,
        warnings=tuple(provenance["warnings"]),
    )


def _rows(header: Path, suffix: str) -> list[dict[str, str]]:
    path = header.with_name(header.name.replace("_eeg.vhdr", f"_{suffix}.tsv"))
    with path.open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
