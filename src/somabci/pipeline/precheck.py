"""What headers and markers can show to be wrong, found for all sessions before any long job."""

from collections.abc import MutableMapping
from pathlib import Path

from threadpoolctl import threadpool_limits

from somabci.analyses.registry import analysis_of
from somabci.common.errors import UserError
from somabci.pipeline.fingerprint import digest, fingerprint
from somabci.recordings.recording import Recording
from somabci.study.conversion import Conversion, files_stamp, reading_code
from somabci.study.plan import Plan, SetPlan
from somabci.study.recorded_runs import open_run
from somabci.study.sessions import Session
from somabci.trials.copies import signal_identity
from somabci.trials.preprocessing.steps import preprocessed_headers


def find_problems(plan: Plan, passed: MutableMapping[str, list[str]]) -> list[str]:
    """One message per problem. Sessions in `passed` are not opened again; it gains the new ones."""
    problems: list[str] = []
    first_with: dict[str, tuple[str, str]] = {}
    for entry, session in plan.recordings():
        paths = [run.path for run in session.runs]
        if not paths or not all(Path(path).exists() for path in paths):
            continue  # simulated, or still to be downloaded
        key = _key(plan, entry, session)
        if key not in passed:
            with threadpool_limits(1):  # as in a job; other threads would only wait, busily
                runs, found = _open_and_check(plan, entry, session)
            problems += found
            if found:
                continue
            passed[key] = [signal_identity(run, entry.classes) for run in runs]
        for file, identity in zip(session.runs, passed[key], strict=True):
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
    cohort = plan.cohorts[entry.cohort]
    return digest(
        Conversion.of(cohort, session).model_dump_json(),
        plan.study.model_dump_json(exclude={"arms", "title"}),
        files_stamp(session, cohort.reading),
        fingerprint(__name__, analysis_of(plan).check_headers, *reading_code(cohort, session)),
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
            steps = plan.study.preprocess
            checked = preprocessed_headers(runs, steps) if steps.is_on else runs
            analysis_of(plan).check_headers(checked, plan, entry)
        except UserError as error:
            problems.append(str(error))
    return runs, problems
