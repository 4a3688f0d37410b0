"""A progress line in place of Snakemake's paragraph a job, which its log file still gets."""

import logging
import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import TextIO

from somabci.common.disk import DISK_IS_FULL, FREE_SPACE, tells_of_a_full_disk
from somabci.common.errors import EXPLAINED_FAILURE

_JOB_EVENTS = {"job_info", "group_info", "job_started", "job_finished"}
_ROUTINE_LINES = ("Select jobs to execute", "Storing output in storage", "Activating conda")
_BAR = 30
_LINES = 20  # at most, where the output is no terminal


class Progress(logging.Filter):
    def __init__(self, stream: TextIO = sys.stderr) -> None:
        super().__init__()
        self._stream = stream
        self._start = time.monotonic()
        self._shown = 0

    def filter(self, record: logging.LogRecord) -> bool:
        event = getattr(record, "event", None)
        if event == "progress":
            self._show(record.__dict__["done"], record.__dict__["total"])
            return False
        if tells_of_a_full_disk(str(record.msg)):
            # Snakemake would advise checking permissions.
            self._stream.write(f"Error: Snakemake cannot write: {DISK_IS_FULL}. {FREE_SPACE}\n")
            return False
        if f"returned non-zero exit status {EXPLAINED_FAILURE}." in str(record.msg):
            return False
        if event == "job_error" and _is_explained(record.__dict__.get("log") or ()):
            return False
        return event not in _JOB_EVENTS and not str(record.msg).startswith(_ROUTINE_LINES)

    def _show(self, done: int, total: int) -> None:
        minutes, seconds = divmod(round(time.monotonic() - self._start), 60)
        text = f"{done} of {total} jobs ({100 * done // total} %), {minutes}:{seconds:02d}"
        if self._stream.isatty():
            bar = ("━" * (_BAR * done // total)).ljust(_BAR, "·")
            # The cursor goes back, so that a message from a job starts on the left.
            self._stream.write(f"\x1b[K{bar} {text}" + ("\n" if done == total else "\r"))
        elif (step := _LINES * done // total) > self._shown:
            self._shown = step
            self._stream.write(f"{text}\n")
        self._stream.flush()


def _is_explained(logs: Iterable[str]) -> bool:
    """The step has said what to fix, and Snakemake's account of its command would bury that."""
    paths = [Path(log) for log in logs]
    return any(path.is_file() and path.read_bytes().startswith(b"Error: ") for path in paths)


def show_progress(logger: logging.Logger) -> None:
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(Progress())
