"""Whether a text file is a recording, or a table of events, scores or people, or a note."""

import itertools
import re
from functools import lru_cache
from pathlib import Path

from somabci.common.table_files import key
from somabci.recordings.text_head import TextHead, read_head
from somabci.recordings.text_names import role_by_name

_TABLE_NAME = re.compile(
    r"(.*[_.-])?(events|participants|channels|electrodes|scans|sessions)|readme|licen[cs]e|changes"
)
_TABLE_COLUMN = re.compile(
    r"(.*_)?(onset|accuracy|score|auc|kappa|rt|reaction_time|response_time|latency)(_.*)?"
)
# In a recording these stay the same for many rows.
_ROW_OF_A_TABLE = re.compile(
    r"(id|sub|subj|subject|participant|person|session|run|block|trial|fold|epoch)s?"
    r"(_?(id|n|nr|no|number|index))?"
)
# What a download that failed leaves under a recording's name.
_NOT_FETCHED = ("version https://git-lfs", "/annex/objects/", "<html", "<!DOCTYPE", "<!doctype")
_FEWEST_ROWS = 500  # where nothing but its numbers shows a recording


def why_no_recording(path: Path) -> str | None:
    """None also for a file that is empty, damaged or not fetched: reading it gives the cause."""
    if _TABLE_NAME.fullmatch(path.stem.lower()):
        return "its name is that of a table or a note"
    try:
        status = path.stat()
        return _by_content(path.absolute(), status.st_size, status.st_mtime_ns)
    except OSError:
        return None


@lru_cache(maxsize=4096)
def _by_content(path: Path, size: int, changed: int) -> str | None:
    head = read_head(path) if path.is_file() else None
    opening = "".join(head.above[:1]) if head else ""
    if head is None or any(sign in opening for sign in (*_NOT_FETCHED, "%OpenBCI", "%OBCI")):
        return None
    roles = [role_by_name(name) for name in head.names]
    is_long = len(head.rows) >= _FEWEST_ROWS or not head.is_whole
    has_clock = not {"time", "counter"}.isdisjoint(roles)
    for column, name in enumerate(head.names):
        cells = head.cells(column)
        changes = sum(a != b for a, b in itertools.pairwise(cells))
        if (
            _ROW_OF_A_TABLE.fullmatch(key(name))
            and changes > len(cells) / 30
            and not ("eeg" in roles and is_long and key(name) == "id")
        ):
            return f"its rows differ in '{name}', as those of a table do"
        if _TABLE_COLUMN.fullmatch(key(name)) and roles.count("eeg") < 2:
            return f"it has a column '{name}', as a table has"
    if "eeg" in roles and (is_long or has_clock):
        return None
    if not head.rows:
        return "it has no rows of numbers"
    if not is_long:
        return f"it has only {len(head.rows)} rows, and no columns of time and electrodes"
    unknown = (c for c in range(head.width) if not roles or roles[c] is None)
    if sum(_is_signal(head, column) for column in unknown) < 2:
        return "under two of its columns rise and fall as a signal does"
    return None


def _is_signal(head: TextHead, column: int) -> bool:
    values = head.numbers(column)
    falls = sum(b < a for a, b in itertools.pairwise(values))
    return len(set(values)) > 20 and falls > len(values) / 20
