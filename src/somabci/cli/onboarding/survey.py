"""What a new cohort's files hold, before anyone has said what the markers mean."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from somabci.common.arrays import Floats
from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.common.wording import counted, listed
from somabci.recordings.markers.classes import count_markers
from somabci.recordings.markers.names import marker_key
from somabci.recordings.readers import read_recording
from somabci.recordings.recording import Recording
from somabci.recordings.settings import Reading
from somabci.study.sessions import Session
from somabci.study.sources.patterns import check_present
from somabci.trials.runs import merged_warnings

_MARKERS_A_ROW = 8
_RUNS_WIDTH = 56  # characters
_UNMATCHED_SHOWN = 20


@dataclass(frozen=True)
class Survey:
    markers: dict[Session, Counter[str]]
    unmatched: Sequence[Path]
    problems: list[str]
    warnings: list[str]
    runs: dict[Session, list[Recording]]  # of the sessions whose files can all be read

    def all_markers(self) -> Counter[str]:
        return sum(self.markers.values(), Counter())

    def absent(self, markers: Iterable[str]) -> list[str]:
        runs = [run for own in self.runs.values() for run in own]
        aliases = {alias for run in runs for marker in run.markers for alias in marker.aliases}
        found = set(map(marker_key, self.all_markers())) | aliases
        return [marker for marker in markers if marker_key(marker) not in found]


def survey(sessions: Sequence[Session], reading: Reading, unmatched: Sequence[Path]) -> Survey:
    markers: dict[Session, Counter[str]] = {session: Counter() for session in sessions}
    runs: dict[Session, list[Recording]] = {session: [] for session in sessions}
    problems, warnings = [], []
    try:
        check_present(sessions)
    except UserError as error:
        problems.append(str(error))
    for session in filter(_is_present, sessions) if problems else sessions:
        for file in session.runs:
            try:
                run = read_recording(Path(file.path), reading)
            except UserError as error:
                problems.append(str(error))
                continue
            markers[session].update(count_markers(run))
            warnings.append((file.path, run.warnings))
            runs[session].append(replace(run, read=_no_samples))
    whole = {session: own for session, own in runs.items() if len(own) == len(session.runs)}
    return Survey(markers, unmatched, problems, merged_warnings(warnings), whole)


def _no_samples(start: int, stop: int) -> Floats:
    """In place of a reader, which may hold its whole file in memory."""
    raise NotImplementedError("a survey keeps only headers and markers")


def _is_present(session: Session) -> bool:
    try:
        check_present([session])
    except UserError:
        return False
    return True


def describe(found: Survey) -> Iterator[str]:
    sessions = list(found.markers)
    yield (
        f"Found {counted(len({session.subject for session in sessions}), 'subject')}, "
        f"{counted(len(sessions), 'session')} and "
        f"{counted(sum(len(session.runs) for session in sessions), 'run')}.\n"
    )
    rows = [("subject", "session", "runs", "markers")] + [
        (s.subject, s.session, _run_ids(s), _counts(own, _MARKERS_A_ROW, s in found.runs))
        for s, own in found.markers.items()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  ".join(map(str.ljust, row, widths)).rstrip()
    yield f"\nMarkers in all: {_counts(found.all_markers(), 200, bool(found.runs))}"
    if found.unmatched:
        yield f"\nThe pattern does not match {counted(len(found.unmatched), 'file')}:"
        yield from (f"  {path}" for path in found.unmatched[:_UNMATCHED_SHOWN])
        if len(found.unmatched) > _UNMATCHED_SHOWN:
            yield "  …"


def _run_ids(session: Session) -> str:
    ids = [run.run for run in session.runs]
    return listed(ids, max(_RUNS_WIDTH // (len(ids[0]) + 2), 1)) if ids else ""


def _counts(markers: Counter[str], most: int, is_read: bool) -> str:
    names = sorted(markers, key=natural_order)
    counts = [f"{name!r} × {markers[name]}" for name in names]
    return listed(counts, most) or ("none" if is_read else "not read")
