"""Removing what the present plan no longer makes. Only files that we wrote are removed."""

import re
from collections.abc import Iterable
from pathlib import Path

from somabci.analyses.registry import figures_of, sections_of
from somabci.common.checksums import Checksums, recorded_outputs
from somabci.common.storage import read_json, write_json
from somabci.study.plan import Plan, versions_file
from somabci.study.sessions import LINKS_ROOT

_PLANNED = ".planned.json"  # the tables and figures of the last plan
_ENDINGS = {"tables": ("tsv", "json"), "figures": ("png", "pdf", "svg", "tsv", "json")}
_STEM = r"sub-[A-Za-z0-9]+_ses-[A-Za-z0-9]+"
# Files that have no checksums: those of the first release, and those of a killed job.
_SESSION_RESULT = re.compile(rf"{_STEM}_(decoding|physiology|checks)\.json|\.partial-{_STEM}_.*")


def prune(folder: Path, plan: Plan) -> Path:
    """Prune a study's results. Returns the file that lists what is now planned."""
    kept = {folder / entry.session_file(session, "") for entry, session in plan.recordings()}
    named = (path for path in folder.glob("sessions/*/*/*") if _SESSION_RESULT.fullmatch(path.name))
    for path in {*named, *recorded_outputs(folder / "sessions")}:
        subject, session, _ = path.name.removeprefix(".partial-").split("_", 2)
        if path.with_name(f"{subject}_{session}_") not in kept:
            _remove(path)
    tables = [f"tables/{name}" for section in sections_of(plan) for name in section.tables]
    return keep_only(folder, [*tables, *(f"figures/{name}" for name in figures_of(plan))])


def keep_only(folder: Path, planned: Iterable[str]) -> Path:
    """Remove our other tables and figures. `planned` has names such as `figures/figure1`."""
    planned = set(planned)
    earlier = _planned_before(folder)
    for kind, endings in _ENDINGS.items():
        listed = [
            path
            for path in folder.glob(f"{kind}/*")
            if f"{kind}/{path.stem}" in earlier and path.suffix[1:] in endings and path.is_file()
        ]
        for path in {*listed, *recorded_outputs(folder / kind)}:
            if f"{kind}/{path.stem}" not in planned:
                _remove(path)
                versions_file(folder, path).unlink(missing_ok=True)
    write_json(folder / _PLANNED, sorted(planned))
    return folder / _PLANNED


def _planned_before(folder: Path) -> set[str]:
    try:
        return set(read_json(folder / _PLANNED))
    except (OSError, ValueError, TypeError):
        return set()


def prune_links(cohort: str, kept: set[Path]) -> None:
    for link in set((LINKS_ROOT / cohort).glob("sub-*_ses-*.json")) - kept:
        if re.fullmatch(_STEM, link.stem):
            _remove(link)


def _remove(path: Path) -> None:
    Checksums(path).forget()
    path.unlink(missing_ok=True)  # another study's plan may be at it too
