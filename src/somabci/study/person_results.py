"""A study's results as one person's: each table holds only them, or else only their arms."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import pandas as pd

from somabci.study.plan import SetPlan
from somabci.study.results import Results
from somabci.study.sessions import Session


@dataclass(frozen=True)
class PersonResults(Results):
    person: str
    sessions: Sequence[tuple[SetPlan, Session]]
    whole_table: Callable[[str], pd.DataFrame]  # with everyone in it; it must not be changed
    _rows_by_person: Callable[[str], dict]

    def table(self, name: str) -> pd.DataFrame:
        whole = self.whole_table(name)
        if "person" in whole:
            whole = whole.iloc[self._rows_by_person(name).get(self.person, [])]
        elif "arm" in whole:
            whole = whole[whole["arm"].isin([entry.arm for entry, _ in self.sessions])]
        return whole.reset_index(drop=True)

    def session_table(self, name: str, entry: SetPlan, session: Session) -> pd.DataFrame:
        rows = self.table(name)
        wanted = [entry.arm, entry.name, session.subject, session.session]
        return rows[(rows[["arm", "set", "subject", "session"]] == wanted).all(axis=1)]

    def recordings(self) -> list[tuple[SetPlan, Session]]:
        return [(entry, session) for entry, session in self.sessions if self.plan.has_eeg(entry)]

    def session_name(self, entry: SetPlan, session: Session) -> str:
        """The arm, and whatever else tells this session from the person's others in it."""
        in_arm = [(one, own) for one, own in self.sessions if one.arm == entry.arm]
        in_set = [own for one, own in in_arm if one.name == entry.name]
        parts = {
            entry.name: len(in_set) < len(in_arm),
            f"subject {session.subject}": len({own.subject for own in in_set}) > 1,
            f"session {session.session}": len({own.session for own in in_set}) > 1,
        }
        return ", ".join([entry.arm, *(part for part, tells in parts.items() if tells)])


def each_person(results: Results) -> Iterator[PersonResults]:
    """Each table is read once for all of them."""
    whole_table = cache(results.table)
    rows_by_person = cache(lambda name: whole_table(name).groupby("person").indices)
    sessions = defaultdict(list)
    for entry in results.plan.sets:
        for session in entry.sessions:
            sessions[session.person].append((entry, session))
    for person, own in sessions.items():
        yield PersonResults(results.folder, results.plan, person, own, whole_table, rows_by_person)
