"""Which session follows which, and what the test on the next session adds to a study."""

import itertools
from collections.abc import Iterator

from somabci.common.labels import natural_order
from somabci.study.plan import Plan, SetPlan
from somabci.study.sessions import Session


def consecutive_sessions(entry: SetPlan) -> Iterator[tuple[Session, Session]]:
    """Each subject's sessions in the order of their ids, where 10 comes after 9."""
    by_subject: dict[str, list[Session]] = {}
    for session in sorted(entry.sessions, key=lambda session: natural_order(session.session)):
        by_subject.setdefault(session.subject, []).append(session)
    for sessions in by_subject.values():
        yield from itertools.pairwise(sessions)


def planned_pairs(plan: Plan) -> Iterator[tuple[SetPlan, Session, Session]]:
    for entry in filter(plan.has_eeg, plan.sets):
        yield from ((entry, *pair) for pair in consecutive_sessions(entry))
