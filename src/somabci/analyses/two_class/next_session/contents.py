"""Which session follows which, and what the test on the next session adds to a study."""

import itertools
from collections.abc import Iterator

from somabci.analyses.two_class.settings import TwoClassStudy
from somabci.common.deferred import deferred_imports
from somabci.report.sections import Section
from somabci.study.plan import Plan, SetPlan
from somabci.study.session_order import by_person
from somabci.study.sessions import Session

with deferred_imports():
    from somabci.analyses.two_class.next_session.report import chapter


NEXT_SESSION_TABLES = ("next_session", "next_session_summary")


def next_session_section(plan: Plan) -> Section:
    return Section(NEXT_SESSION_TABLES if any(planned_pairs(plan)) else (), chapter=chapter)


def next_session_suffixes(plan: Plan) -> list[str]:
    """The session jobs' files that the tables of the next session read."""
    others = ["decoders.json"] if plan.settings(TwoClassStudy).decoders else []
    return ["next-session.json", "decoding.json", *others]


def consecutive_sessions(entry: SetPlan) -> Iterator[tuple[Session, Session]]:
    for sessions in by_person(entry.sessions):
        yield from itertools.pairwise(sessions)


def planned_pairs(plan: Plan) -> Iterator[tuple[SetPlan, Session, Session]]:
    for entry in filter(plan.has_eeg, plan.sets):
        yield from ((entry, *pair) for pair in consecutive_sessions(entry))
