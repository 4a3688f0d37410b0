"""Telling a full disk from other faults, whichever library met it."""

import errno
import re
import tempfile
from pathlib import Path

from somabci.common.errors import UserError

DISK_IS_FULL = "the disk is full"
_CAUSES = {
    errno.ENOSPC: DISK_IS_FULL,
    errno.EDQUOT: f"{DISK_IS_FULL} (your quota is used up)",
    errno.EFBIG: f"{DISK_IS_FULL}, or allows no file of this size",
}
_SHORT_WRITE = re.compile(r"\d+ requested and \d+ written")  # NumPy's, which has no error number
_PROBE_BYTES = 2**18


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
            number = errno.ENOSPC if _SHORT_WRITE.search(str(error)) else error.errno
            if number in _CAUSES:
                place = f"{error.filename}: cannot be written" if error.filename else "cannot write"
                return f"{place}: {_CAUSES[number]}. Free some space, and run again."
        error = error.__cause__ or error.__context__
    return None


def check_space(folder: Path) -> None:
    """Try a small write, since the free space that a disk reports ignores quotas."""
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            error.filename = str(folder.resolve())
            raise UserError(_full_disk(error)) from None
