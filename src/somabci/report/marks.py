"""The bars and points of a picture that a reader can point at, and who they stand for."""

import hashlib
import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

from somabci.study.plan import Plan
from somabci.study.sessions import Session

PEOPLE_FOLDER, PEOPLE_INDEX = "people", "index.html"
_LONGEST_STEM = 40


@dataclass(frozen=True)
class Mark:
    """A point, or a bar from its top left corner. In percent of the picture, from its top left."""

    person: str
    text: str
    x: float
    y: float
    width: float | None = None
    height: float | None = None


@dataclass(frozen=True)
class Person:
    number: int  # what the marks of one person share
    name: str
    href: str | None = None  # of their page


def page_name(person: str) -> str:
    """Safe in any file system. The hash keeps apart ids that differ only in case or signs."""
    stem = "-".join(re.findall("[A-Za-z0-9]+", person))[-_LONGEST_STEM:].strip("-") or "person"
    digest = hashlib.sha256(person.encode("utf-8", "surrogatepass")).hexdigest()
    return f"{stem}-{digest[:8]}.html"


def roster(plan: Plan, linked: bool = False) -> dict[str, Person]:
    """Each person by their subject id, with their cohort or set where others have that id too."""
    sessions: dict[str, list[tuple[str, Session]]] = defaultdict(list)
    for entry in plan.sets:
        place = entry.cohort if len(plan.cohorts) > 1 else entry.name
        for session in entry.sessions:
            sessions[session.person].append((place, session))
    ids = {
        person: ", ".join(dict.fromkeys(session.subject for _, session in own))
        for person, own in sessions.items()
    }
    placed = {person: f"{ids[person]} ({own[0][0]})" for person, own in sessions.items()}
    names = _first_distinct(ids, placed)
    return {
        person: Person(number, name, f"{PEOPLE_FOLDER}/{page_name(person)}" if linked else None)
        for number, (person, name) in enumerate(names.items())
    }


def _first_distinct(short: Mapping[str, str], long: Mapping[str, str]) -> dict[str, str]:
    uses = Counter([*short.values(), *long.values()])
    return {
        person: next((name for name in (short[person], long[person]) if uses[name] == 1), person)
        for person in short
    }
