"""Faults that reach users as a message and not as a traceback: their mistakes, and a full disk."""

import difflib
import errno
import os
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

EXPLAINED_FAILURE = 3  # a step's exit status after a UserError

DISK_IS_FULL = "the disk is full"
FREE_SPACE = "Free some space, and run again."
_CAUSES = {
    errno.ENOSPC: DISK_IS_FULL,
    errno.EDQUOT: f"{DISK_IS_FULL} (your quota is used up)",
    errno.EFBIG: f"{DISK_IS_FULL}, or allows no file of this size",
}
# The errors of NumPy, shutil.copytree and Snakemake have no number.
_IN_WORDS = re.compile(rf"\d+ requested and \d+ written|\[Errno ({errno.ENOSPC}|{errno.EDQUOT})\]")
_PROBE_BYTES = 2**18


class UserError(Exception):
    """Something the user can fix. The message names the file, the cause and how to fix it."""


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or lists them when none is near."""
    options = sorted(choices)
    if nearest := difflib.get_close_matches(word, options, n=1):
        return f"Did you mean '{nearest[0]}'?"
    return f"Choose from: {', '.join(options)}." if options else "There is none to choose from."


def explained(error: BaseException) -> str | None:
    """What to tell the user; None if the error is a fault in our code."""
    if message := _full_disk(error):
        return message
    if isinstance(error, UserError):
        return str(error)
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}. Check the path and its permissions."
    return None


def _full_disk(error: BaseException | None) -> str | None:
    """Looks at the earlier errors too, as a reader or a download may have blamed its input."""
    while error is not None:
        if isinstance(error, OSError):
            number = error.errno or (errno.ENOSPC if tells_of_a_full_disk(str(error)) else 0)
            if number in _CAUSES:
                path = error.filename2 or error.filename  # a copy's target comes second
                place = f"{path}: cannot be written" if path else "cannot write"
                return f"{place}: {_CAUSES[number]}. {FREE_SPACE}"
        error = error.__cause__ or error.__context__
    return None


def tells_of_a_full_disk(text: str) -> bool:
    return _IN_WORDS.search(text) is not None


def check_space(folder: Path) -> None:
    """Try a small write, since the free space that a disk reports ignores quotas."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            error.filename = str(folder.resolve())
            raise UserError(_full_disk(error)) from None


def check_writable(folder: Path, mend: str) -> None:
    """A folder that is not there yet must be possible to make."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    try:
        tempfile.TemporaryFile(dir=nearest).close()
    except OSError as error:
        problem = f"{nearest.absolute()}: cannot be written to ({error.strerror}): {mend}."
        raise UserError(_full_disk(error) or problem) from None
