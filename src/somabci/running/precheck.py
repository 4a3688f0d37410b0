"""What headers and markers can show to be wrong, found for all sessions before any long job."""

import hashlib
from collections.abc import Iterable, Iterator, MutableMapping, Sequence
from pathlib import Path

import numpy as np

from somabci.analyses.cued_trials.session_covariances import usable_trials
from somabci.analyses.cued_trials.session_maps import check_frequencies
from somabci.analyses.multi_class import contents
from somabci.analyses.multi_class.session import check_control
from somabci.analyses.multi_class.settings import MultiClassStudy
from somabci.analyses.p300.header_check import check_headers
from somabci.analyses.p300.settings import P300Study
from somabci.analyses.two_class import map_contents
from somabci.common.errors import UserError
from somabci.fingerprint import digest, fingerprint
from somabci.recordings.recording import Recording
from somabci.study.conversion import Conversion
from somabci.study.plan import Plan, SetPlan
from somabci.study.recorded_runs import open_run
from somabci.study.sessions import Session
from somabci.study.stamps import files_stamp

_GLIMPSE = 256  # samples


def find_problems(plan: Plan, sound: MutableMapping[str, list[str]]) -> list[str]:
    """One message a problem. `sound` remembers sessions that passed, so as not to reopen them."""
    problems: list[str] = []
    first_with: dict[str, tuple[str, str]] = {}
    for entry, session in plan.recordings():
        paths = [run.path for run in session.runs]
        if not paths or not all(Path(path).exists() for path in paths):
            continue  # simulated, or still to be downloaded
        key = _key(plan, entry, session)
        if key not in sound:
            runs, found = _open_and_check(plan, entry, session)
            problems += found
            if found:
                continue
            sound[key] = [_identity(run, entry.classes) for run in runs]
        for file, identity in zip(session.runs, sound[key], strict=True):
            place = f"cohort {entry.cohort}, subject {session.subject}, run {file.run}"
            # Two sets of one cohort may share a class, and with it a run.
            first = first_with.setdefault(identity, (file.path, place))
            if first != (file.path, place):
                problems.append(
                    f"{file.path} ({place}): the same recording as {first[0]} ({first[1]}), "
                    "entered twice. Remove or exclude one."
                )
    return list(dict.fromkeys(problems))


def _key(plan: Plan, entry: SetPlan, session: Session) -> str:
    return digest(
        Conversion.of(plan.cohorts[entry.cohort], session).model_dump_json(),
        plan.study.model_dump_json(exclude={"arms", "title"}),
        files_stamp(session),
        fingerprint(__name__),
        *entry.classes,
    )


def _open_and_check(
    plan: Plan, entry: SetPlan, session: Session
) -> tuple[list[Recording], list[str]]:
    runs, problems = [], []
    for file in session.runs:
        try:
            runs.append(open_run(file, plan.cohorts[entry.cohort]))
        except UserError as error:
            problems.append(str(error))
    if not problems:
        try:
            _check_analysable(plan, entry, runs)
        except UserError as error:
            problems.append(str(error))
    return runs, problems


def _check_analysable(plan: Plan, entry: SetPlan, runs: Sequence[Recording]) -> None:
    study = plan.study
    if isinstance(study, P300Study):
        check_headers(runs, study)
        return
    trials, _ = usable_trials(runs, entry.classes, study.decoding)
    if isinstance(study, MultiClassStudy):
        check_frequencies(trials, contents.measures(study, entry))
        if study.tasks.control_window:
            check_control(runs, entry.classes, study.decoding, study.tasks)
    else:
        check_frequencies(trials, map_contents.measures(study, entry))


def _identity(run: Recording, classes: Sequence[str]) -> str:
    """Equal for two files with the same signal at the same cues, whatever their headers say.

    One file may well serve two sets through different cues.
    """
    cues = [marker.sample for marker in run.markers if not classes or marker.name in classes]
    signal = hashlib.sha256(repr(cues or (run.name, classes)).encode())
    for block in _glimpses(run, cues[:: max(1, len(cues) // 3)]):
        signal.update(np.ascontiguousarray(block, np.float32).data)
    return signal.hexdigest()


def _glimpses(run: Recording, starts: Iterable[int]) -> Iterator[np.ndarray]:
    for start in starts:
        if 0 <= start < run.n_samples:
            yield run.read(start, min(start + _GLIMPSE, run.n_samples))
