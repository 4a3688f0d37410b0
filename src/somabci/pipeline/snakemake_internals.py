"""All that relies on Snakemake's internals or on the wording of its log."""

import io
import logging
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr
from typing import TextIO

from snakemake import cli
from snakemake.exceptions import print_exception

from somabci.common.errors import (
    DISK_IS_FULL,
    EXPLAINED_FAILURE,
    FREE_SPACE,
    UserError,
    tells_of_a_full_disk,
)
from somabci.common.shipped import shipped_root
from somabci.pipeline.failures import problems_in
from somabci.pipeline.terminal import ProgressBar

TERMINAL_VARIABLE = "SOMABCI_TERMINAL"  # `somabci run` sets it to "quiet" or "verbose"
_JOB_EVENTS = {"job_info", "group_info", "job_started", "job_finished"}
_ROUTINE = ("Select jobs to execute", "Storing output in storage", "Activating conda")
_WORTH_A_LINE = ("Creating conda", "Downloading and installing", "Terminating processes")
_NOTHING_TO_DO = "Nothing to be done"
_AFTER_A_FAILURE = (
    "Shutting down, this might take",
    "Exiting because a job execution failed",
    "Job failed, going on with independent jobs",
    "Removing output files of failed job",
    "At least one job did not complete successfully",
)


class RunFilter(logging.Filter):
    """A progress bar in place of a paragraph per job. `quiet` also hides the start and the end."""

    def __init__(
        self, quiet: bool, when_up_to_date: Callable[[], None], stream: TextIO = sys.stderr
    ) -> None:
        super().__init__()
        self._quiet = quiet
        self._when_up_to_date = when_up_to_date
        self._stream = stream
        self._is_running = False
        self.bar = ProgressBar(stream)

    def start(self, n_jobs: int) -> None:
        self.bar = ProgressBar(self._stream)
        self.bar.show(0, n_jobs)

    def filter(self, record: logging.LogRecord) -> bool:
        event, text = getattr(record, "event", None), str(record.msg)
        # Before this event, the lines may be the answer to --list-rules, --report or the like.
        self._is_running |= event == "workflow_started"
        if event == "progress":
            self.bar.show(record.__dict__["done"], record.__dict__["total"])
            return False
        if event in _JOB_EVENTS or text.startswith(_ROUTINE) or _is_said_by_a_job(record):
            return False
        if text.startswith(_NOTHING_TO_DO):
            self._stream.write(f"{_NOTHING_TO_DO}: all files are up to date.\n")
            self._when_up_to_date()
            return False
        if self._quiet and self._is_routine_in_a_run(record.levelno, text):
            return False
        self.bar.clear()
        if tells_of_a_full_disk(text):
            # Snakemake would advise checking permissions.
            self._stream.write(f"Error: Snakemake cannot write: {DISK_IS_FULL}. {FREE_SPACE}\n")
            return False
        return True

    def _is_routine_in_a_run(self, level: int, text: str) -> bool:
        if not self._is_running:
            return text.startswith("Assuming unrestricted shared filesystem")
        is_news = level >= logging.WARNING or text.startswith(_WORTH_A_LINE)
        return not is_news or any(line in text for line in _AFTER_A_FAILURE)


def _is_said_by_a_job(record: logging.LogRecord) -> bool:
    """The job's log says what to fix, and Snakemake's account of its command would bury that."""
    if getattr(record, "event", None) == "job_error":
        return bool(problems_in(record.__dict__.get("log") or ()))
    return f"returned non-zero exit status {EXPLAINED_FAILURE}." in str(record.msg)


def filter_terminal(logger: logging.Logger, lines: RunFilter) -> None:
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler":
            handler.addFilter(lines)


def run_snakemake(arguments: Sequence[str], verbose: bool) -> bool:
    """As Snakemake's own `main`, which always prints the profile that it uses."""
    os.environ[TERMINAL_VARIABLE] = "verbose" if verbose else "quiet"
    shipped = shipped_root()
    words = [
        *("--snakefile", str(shipped / "Snakefile")),
        *("--workflow-profile", str(shipped / "workflow" / "profiles" / "default")),
        *arguments,
    ]
    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, options = cli.parse_args(words)
    except Exception as error:
        print_exception(error)
        return False
    finally:
        lines = said.getvalue().splitlines(keepends=True)
        sys.stderr.writelines(line for line in lines if verbose or not line.startswith("Using "))
    _check_config(options.config)
    try:
        return bool(cli.args_to_api(options, parser))
    except Exception as error:
        print_exception(error)
        return False


def _check_config(entries: Sequence[str] | None) -> None:
    """Snakemake would print a traceback."""
    try:
        cli.parse_config(entries)
    except ValueError:
        raise UserError(
            "--config takes KEY=VALUE. Write a key inside another as in "
            "--config 'report={people: true}'."
        ) from None
