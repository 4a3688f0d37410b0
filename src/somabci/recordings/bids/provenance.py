"""How our BIDS files say where they came from. Planning imports this, so it stays light."""

from pathlib import Path

from somabci.common.storage import read_json

BIDS_FORMAT = 1
PROVENANCE = "SomaBCI"  # our key in dataset_description.json and in each run's sidecar


def stated_data(description: Path) -> str | None:
    """`recorded` or `simulated` for a sidecar or description of ours; None for any other."""
    try:
        return str(read_json(description)[PROVENANCE]["data"])
    except (OSError, ValueError, LookupError, TypeError):
        return None


def is_simulated(recording: Path) -> bool:
    """A stand-in's file stays simulated, also when it is given as a lab's own."""
    return (
        recording.suffix == ".vhdr" and stated_data(recording.with_suffix(".json")) == "simulated"
    )
