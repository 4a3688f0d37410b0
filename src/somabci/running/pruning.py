"""Removing from a study's results what its present plan no longer makes."""

from pathlib import Path

from somabci.catalogue import figures_of, parts_of
from somabci.planning.plan import Plan

_FIGURE_FORMATS = (".png", ".pdf", ".svg", ".tsv")


def prune(folder: Path, plan: Plan) -> None:
    """Only files that look like ours go: a user's own plot in figures/ stays."""
    kept = {folder / entry.session_file(session, "") for entry, session in plan.recordings()}
    for path in folder.glob("sessions/*/*/*sub-*_ses-*_*"):
        subject, session, _ = path.name.removeprefix(".partial-").split("_", 2)
        if path.with_name(f"{subject}_{session}_") not in kept:
            path.unlink()
    tables = {name for part in parts_of(plan) for name in part.tables}
    _remove_sets(folder / "tables", tables, (".tsv", ".json"))
    _remove_sets(folder / "figures", set(figures_of(plan)), _FIGURE_FORMATS)


def _remove_sets(folder: Path, kept: set[str], formats: tuple[str, ...]) -> None:
    for stem in {path.stem for path in folder.glob("[!.]*.tsv")} - kept:
        files = [folder / f"{stem}{suffix}" for suffix in formats]
        if all(path.is_file() for path in files):
            for path in files:
                path.unlink()
