"""What the terminal says before and after a run, and its one progress bar."""

import sys
import textwrap
import time
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import TextIO

from somabci.common.deferred import deferred_imports
from somabci.common.errors import DISK_IS_FULL, UserError
from somabci.common.storage import STATE, read_state, write_state
from somabci.common.wording import SIMULATED, bulleted, counted, listed, print_any_sign
from somabci.pipeline.failures import problems_in
from somabci.pipeline.headlines import RESULTS, finished_headline
from somabci.pipeline.start_step import STOPPED
from somabci.study.plan import Plan
from somabci.study.used_recordings import first_few

with deferred_imports():
    from somabci.pipeline.precheck import find_problems

HOW_TO_EXCLUDE = (
    "To go on without a recording, add it to its cohort's file in config/cohorts/:\n"
    '  exclude: [{subject: "ID", session: "ID", run: "ID", reason: WHY}]   '
    "# session and run are optional"
)
_PASSED_SESSIONS = STATE / "checked.json"

_BAR = 30
_SECONDS_BETWEEN_LINES = 60  # where the output is a file, and a line cannot be replaced
_SHARE_FOR_AN_ESTIMATE = 0.05


class ProgressBar:
    def __init__(self, stream: TextIO, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream = stream
        self._clock = clock
        self._start = self._last_line = clock()
        self._is_open = False

    def show(self, done: int, total: int) -> None:
        now = self._clock()
        text = f"{done} of {total} jobs ({100 * done // total} %){self._time(done, total, now)}"
        if self._stream.isatty():
            bar = ("━" * (_BAR * done // total)).ljust(_BAR, "·")
            # The cursor goes back, so that a message from a job starts on the left.
            self._stream.write(f"\x1b[K{bar} {text}" + ("\n" if done == total else "\r"))
            self._is_open = done < total
        elif done == total or now - self._last_line >= _SECONDS_BETWEEN_LINES:
            self._last_line = now
            self._stream.write(f"{text}\n")
        self._stream.flush()

    def clear(self) -> None:
        """Before any other text. The next job that ends draws the bar again."""
        if self._is_open:
            self._stream.write("\x1b[K")
            self._stream.flush()
            self._is_open = False

    def _time(self, done: int, total: int, now: float) -> str:
        spent = now - self._start
        if done == total:
            return f", in {_minutes(spent)}"
        if done < _SHARE_FOR_AN_ESTIMATE * total:
            return ""
        return f", about {_minutes(spent * (total - done) / done)} left"


def say_what_the_data_are(plans: Iterable[Plan]) -> None:
    for plan in plans:
        if plan.data == "simulated":
            print(f"{plan.name}: {SIMULATED}.", file=sys.stderr)
        if plan.missing_cohorts:
            absent = ", ".join(plan.missing_cohorts)
            print(f"{plan.name}: no files for {absent}; running without.", file=sys.stderr)
        if split := _ids_of_several_people(plan):
            print(
                f"{plan.name}: 'person' in a participants table makes different people of one "
                f"population's {listed(split)}. To pair them, give every cohort the table.",
                file=sys.stderr,
            )


def _ids_of_several_people(plan: Plan) -> list[str]:
    people = defaultdict(set)
    for entry in plan.sets:
        population = plan.cohorts[entry.cohort].population or entry.cohort
        for session in entry.sessions:
            people[population, session.subject].add(session.person)
    return [subject for (_, subject), own in people.items() if len(own) > 1]


def say_what_has_left(study: str, members: list[str]) -> None:
    if members:
        lines = bulleted(first_few(members))
        print(f"{study}: used in the last run, and now left out:\n{lines}", end="", file=sys.stderr)


def say_how_to_exclude(plans: Iterable[Plan], session_logs: Iterable[str]) -> None:
    """Only if a session's job failed, and not for lack of space or by Ctrl-C."""
    not_the_files = (DISK_IS_FULL, STOPPED)
    failed = any(
        all(own not in text for own in not_the_files) for text in problems_in(session_logs)
    )
    if failed and any(session.runs for plan in plans for _, session in plan.recordings()):
        print(HOW_TO_EXCLUDE, file=sys.stderr)


def check_recordings(plans: Iterable[Plan]) -> None:
    """Raise one error that lists every problem in the studies' files."""
    with_files = [plan for plan in plans if any(s.runs for _, s in plan.recordings())]
    if not with_files:
        return
    print("Checking the recordings' headers and markers.", file=sys.stderr)
    passed = read_state(_PASSED_SESSIONS) or {}
    problems = dict.fromkeys(line for plan in with_files for line in find_problems(plan, passed))
    write_state(_PASSED_SESSIONS, passed)
    if problems:
        found = counted(len(problems), "problem")
        raise UserError(f"{found} in the files.\n{bulleted(list(problems))}{HOW_TO_EXCLUDE}")


def say_headlines(studies: Iterable[str]) -> None:
    """`studies` are those whose report this run has made, or found up to date."""
    print_any_sign()
    for study in studies:
        folder = RESULTS / study
        if (stored := finished_headline(folder)) is None:
            print(f"{folder}: its report is damaged. Run again to make it.", file=sys.stderr)
            continue
        notice = [f"{SIMULATED}."] if stored["data"] == "simulated" else []
        print(f"\n{study}: {stored['title']}")
        said = (*stored["headline"], *stored.get("cautions", ()))
        for line in (*notice, " ".join(stored["opening"]), *said):
            print(textwrap.fill(line, 100, initial_indent="  ", subsequent_indent="    "))
        print(f"  Report: {folder / 'report.html'}", flush=True)


def _minutes(seconds: float) -> str:
    return "{}:{:02d}".format(*divmod(round(seconds), 60))
