"""What failed jobs have written to their logs, to be said once at the end of a run."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from somabci.common.wording import counted

# Set while a run will say its jobs' errors itself.
ERRORS_LAST_VARIABLE = "SOMABCI_ERRORS_LAST"
DONE = "Done: "
_MOST_SHOWN = 10


def forget_logs(logs: Iterable[str]) -> None:
    """Or a job that this run does not reach would seem to have failed again."""
    for log in logs:
        with suppress(OSError):
            Path(log).unlink()


def problems_in(logs: Iterable[str]) -> dict[str, str]:
    """Each different problem, and the first log that holds it."""
    problems: dict[str, str] = {}
    for log in filter(lambda log: Path(log).is_file(), logs):
        text = Path(log).read_text(encoding="utf-8", errors="replace")
        if text and not text.startswith(DONE):
            problems.setdefault(text, str(log))
    return problems


def failure_text(logs: Iterable[str]) -> str:
    """Users' mistakes in full; of a fault in our code, the last line of its traceback."""
    problems = problems_in(logs)
    lines = dict.fromkeys(text if text.startswith("Error: ") else _fault(text) for text in problems)
    faults = [log for text, log in problems.items() if not text.startswith("Error: ")]
    shown = list(lines)[:_MOST_SHOWN]
    if more := len(lines) - len(shown):
        shown.append(f"And {counted(more, 'more error')}, in the files below logs/.\n")
    if faults:
        shown.append(f"That is a fault in somabci. Please report it, with the file {faults[0]}.\n")
    return "".join(shown)


def _fault(traceback: str) -> str:
    """The lines after the last frame, which are the exception's."""
    lines = traceback.splitlines(keepends=True)
    last_frame = max((n for n, line in enumerate(lines) if line.startswith("  File ")), default=-1)
    return "Error: " + "".join(line for line in lines[last_frame + 1 :] if line[:1] != " ")
