"""What a BIDS channels.tsv says of a recording's channels."""

from collections.abc import Sequence
from pathlib import Path

from somabci.common.user_tables import is_blank, read_user_table
from somabci.recordings.channel_kinds import stated_kind
from somabci.recordings.channels import standard_name
from somabci.recordings.companions import bids_sidecar


def bids_kinds(path: Path, names: Sequence[str]) -> dict[str, str]:
    """The kind that the table states for each of `names`, or "bad". Empty without a table."""
    if (sidecar := bids_sidecar(path, "channels")) is None:
        return {}
    table = read_user_table(sidecar, expect=("name", "type", "units"))
    name, kind = table.require("name"), table.require("type")
    kinds = {}
    for _, cells in table.rows:
        stated = "" if is_blank(cells[kind]) else stated_kind(cells[kind])
        bad = cells.get("status", "").lower() == "bad" and stated in ("eeg", "")
        kinds[_key(cells[name])] = "bad" if bad else stated
    return {name: kinds[_key(name)] for name in names if kinds.get(_key(name))}


def _key(name: str) -> str:
    return standard_name(name).strip().casefold()
