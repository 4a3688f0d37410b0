"""A fetched session's runs, read and checked like a lab's own files."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from somabci.common.errors import UserError
from somabci.recordings.recording import RunToWrite
from somabci.study import recorded_runs
from somabci.study.cohort import Cohort
from somabci.study.sessions import Session
from somabci.study.sources.moabb.source import origin_of


def runs_to_write(cohort: Cohort, session: Session) -> Iterator[RunToWrite]:
    origin = session.runs and origin_of(Path(session.runs[0].path))
    if not origin:
        raise UserError(
            f"cohort '{session.cohort}': subject {session.subject} is not fetched. Run its study."
        )
    for file, run in zip(session.runs, recorded_runs.runs_to_write(cohort, session), strict=True):
        run = replace(run, provenance=run.provenance | origin)
        # With all its channels, a run can share its samples with the fetched one, unless it is FIF.
        may_share = file.path.endswith(".vhdr")
        yield replace(run, all_channels=True, read_from=Path(file.path)) if may_share else run
