"""`kind: files`: a lab's own recordings, found by a pattern."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from pydantic import field_validator

from somabci.common.config_model import Name, Names
from somabci.common.errors import UserError
from somabci.recordings.unfetched import check_fetched
from somabci.study.sessions import Session
from somabci.study.sources.file_runs import (
    CHOOSE_SUBJECTS,
    chosen_matches,
    found_in_files,
    group_runs,
)
from somabci.study.sources.patterns import (
    Match,
    find_files,
    fixed_folder,
    pattern_folders,
    stray_recordings,
    unmatched_files,
)
from somabci.study.sources.source import Found, Search, Source


class FilesSource(Source):
    kind: Literal["files"]
    pattern: Name
    runs: Names | None = None
    subjects: Names | None = None

    @field_validator("pattern")
    @classmethod
    def _names_a_subject(cls, pattern: str) -> str:
        if "{subject}" not in pattern:
            raise ValueError("must hold {subject} where the file's path gives the subject's id")
        return pattern

    def find(self, search: Search) -> Found:
        matches = self._matches(search)
        if strays := stray_recordings(search.root / "data" / "raw" / search.cohort, matches):
            more = f" and {len(strays) - 1} more" if len(strays) > 1 else ""
            raise UserError(
                f"{strays[0]}{more}: no match for the pattern '{self.pattern}'. "
                f"Rename or move the files, or change 'pattern' in {search.config_file}."
            )
        return found_in_files(search, self._sessions(search, matches))

    def preview(self, search: Search) -> tuple[Sequence[Session], Sequence[Path]]:
        matches = self._matches(search)
        unmatched = unmatched_files(fixed_folder(self.pattern, search.root), matches)
        if not matches:
            example = f" There is, for example, {unmatched[0]}." if unmatched else ""
            raise UserError(
                f"no file matches '{self.pattern}'.{example} Write the path of a file, with "
                "{subject}, {session} and {run} in place of the ids."
            )
        return self._sessions(search, matches), unmatched

    def is_waiting_for_files(self, search: Search) -> bool:
        """Only if nothing suggests recordings, such as a broken link or a pattern outside raw/."""
        folder = fixed_folder(self.pattern, search.root)
        has_broken_link = any(p.is_symlink() and not p.exists() for p in (folder, *folder.parents))
        in_raw = folder.is_relative_to(search.root / "data" / "raw")
        return in_raw and not has_broken_link and not stray_recordings(folder, [])

    def _matches(self, search: Search) -> list[Match]:
        check_fetched(pattern_folders(self.pattern, search.root, self.subjects), CHOOSE_SUBJECTS)
        return find_files(self.pattern, search.root)

    def _sessions(self, search: Search, matches: list[Match]) -> tuple[Session, ...]:
        return group_runs(search, chosen_matches(search, matches, self.runs, self.subjects))
