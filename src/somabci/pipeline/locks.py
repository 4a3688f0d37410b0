"""One run at a time in a work folder.

Snakemake's own lock outlives a killed run and has to be removed by hand. These are held through
the operating system, which frees them when a process ends in any way.
"""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.storage import STATE


def lock_run() -> None:
    """Hold the folder until this process ends, once the jobs of a killed run have ended too."""
    try:
        _lock("run", fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise UserError(
            f"{Path.cwd()}: another run is using this folder. Wait for it, or stop it."
        ) from None
    except OSError:
        return  # some network file systems have no locks
    os.close(_lock("jobs", fcntl.LOCK_EX))


def lock_job() -> None:
    """Let a later run know, for as long as this process lives, that it is still writing."""
    with suppress(OSError):
        _lock("jobs", fcntl.LOCK_SH)


def _lock(name: str, mode: int) -> int:
    STATE.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(STATE / f"{name}.lock", os.O_RDWR | os.O_CREAT)
    fcntl.flock(descriptor, mode)
    return descriptor
