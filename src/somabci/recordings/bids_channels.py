"""What a BIDS channels.tsv says of a recording's channels."""

import re
from collections.abc import Sequence
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.user_tables import is_blank
from somabci.common.wording import listed
from somabci.recordings.bids_tables import read_table
from somabci.recordings.channel_kinds import kind_by_name, stated_kind
from somabci.recordings.channels import standard_name
from somabci.recordings.companions import bids_sidecar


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
