"""The files that a BIDS data set shares between its sessions."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from somabci import __version__
from somabci.common.labels import label
from somabci.common.storage import write_json, write_text
from somabci.common.tsv import tsv_text
from somabci.recordings.bids.provenance import BIDS_FORMAT, PROVENANCE
from somabci.study.cohort import Cohort
from somabci.study.sessions import DataKind, Session

_BIDS_VERSION = "1.10.0"
_OLDEST = 89.0  # BIDS caps ages, since few people are older
_ORIGIN = {
    "simulated": "SIMULATED. No person was recorded. Each run's sidecar holds the planted truth.",
    "recorded": "Converted from the files that each run's sidecar names, with their checksums.",
}
_TRAITS: dict[str, Any] = {
    "age": {"Description": "Age; 89 stands for 89 or older", "Units": "year"},
    "sex": {"Description": "Sex", "Levels": {"F": "female", "M": "male", "O": "other"}},
    "handedness": {
        "Description": "Handedness",
        "Levels": {"L": "left", "R": "right", "A": "ambidextrous"},
    },
}


def write_dataset(root: Path, cohort: Cohort, data: DataKind, sessions: Sequence[Session]) -> None:
    title = cohort.title or root.name
    name = f"{title} (simulated)" if data == "simulated" else title
    description = {
        "Name": name,
        "BIDSVersion": _BIDS_VERSION,
        "DatasetType": "raw",
        "GeneratedBy": [{"Name": "somabci", "Version": __version__}],
        PROVENANCE: {"format": BIDS_FORMAT, "data": data},
    }
    if data == "recorded":
        stated = {"License": cohort.license, "HowToAcknowledge": cohort.citation}
        description |= {key: value for key, value in stated.items() if value}
    write_json(root / "dataset_description.json", description)
    write_text(
        root / "README",
        f"{name}\n\n{_ORIGIN[data]}\nEvents are named by class. Electrode positions are those of "
        "the 10-05 template, not measured ones.\n",
    )
    _write_participants(root, sessions)


def _write_participants(root: Path, sessions: Sequence[Session]) -> None:
    people = {session.subject: session.participant.model_dump() for session in sessions}
    for own in people.values():
        own["age"] = own["age"] and min(own["age"], _OLDEST)
    stated = [key for key in _TRAITS if any(own[key] is not None for own in people.values())]
    sidecar = {"source_id": {"Description": "The id in the source files"}}
    write_json(root / "participants.json", sidecar | {key: _TRAITS[key] for key in stated})
    rows = [
        (f"sub-{label(subject)}", subject, *(own[key] for key in stated))
        for subject, own in people.items()
    ]
    write_text(root / "participants.tsv", tsv_text(["participant_id", "source_id", *stated], rows))
