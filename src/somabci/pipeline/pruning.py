"""Removing from a study's results what its present plan no longer makes."""

from collections.abc import Sequence
from pathlib import Path

from somabci.analyses.registry import figures_of, sections_of
from somabci.common.storage import read_json, write_json
from somabci.study.plan import Plan
from somabci.study.sessions import LINKS_ROOT, Session

_PLANNED = ".planned.json"  # the tables and figures of the last plan


def prune(folder: Path, plan: Plan) -> None:
    """Of tables and figures, only those that the last plan made go: a user's own stay."""
    kept = {folder / entry.session_file(session, "") for entry, session in plan.recordings()}
    for path in folder.glob("sessions/*/*/*sub-*_ses-*_*"):
        subject, session, _ = path.name.removeprefix(".partial-").split("_", 2)
        if path.with_name(f"{subject}_{session}_") not in kept:
            path.unlink()
    planned = {f"tables/{name}" for section in sections_of(plan) for name in section.tables}
    planned |= {f"figures/{name}" for name in figures_of(plan)}
    earlier = read_json(folder / _PLANNED) if (folder / _PLANNED).is_file() else []
    dropped = set(earlier) - planned
    for path in (*folder.glob("tables/*"), *folder.glob("figures/*")):
        if f"{path.parent.name}/{path.stem}" in dropped and path.is_file():
            path.unlink()
    write_json(folder / _PLANNED, sorted(planned))


def prune_links(cohort: str, sessions: Sequence[Session]) -> None:
    kept = {session.stored for session in sessions}
    for link in set((LINKS_ROOT / cohort).glob("sub-*_ses-*.json")) - kept:
        link.unlink(missing_ok=True)  # another study's plan may be at it too
