"""From a pattern such as data/raw/lab/S{subject}/S{subject}R{run}.edf to sessions of runs."""

import glob
import itertools
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from somabci.common.errors import UserError
from somabci.common.labels import natural_order
from somabci.common.wording import listed
from somabci.recordings.bids.provenance import is_simulated
from somabci.recordings.files.companions import check_fetched, is_companion, with_parts
from somabci.recordings.files.parts import is_folder_recording
from somabci.recordings.files.text import TEXT_ENDINGS
from somabci.study.sessions import DOWNLOADS, RunFile, Session
from somabci.study.sources.source import Found, Search

_FIELD = re.compile(r"(\{(?:subject|session|run)\}|\*)")
# Paperwork, which may lie among recordings without being taken for a misnamed one.
_DOCUMENTS = {*TEXT_ENDINGS, ".md", ".pdf", ".docx", ".log", ".json", ".xlsx", ".png", ".jpg"}
_SYSTEM_FILES = {"readme", "thumbs", "desktop"}
_FOLDERS_SEARCHED = 50_000  # a pattern may start at the top of a disk

CHOOSE_SUBJECTS = "list the other people under the source's 'subjects'"


@dataclass(frozen=True)
class Match:
    path: Path
    subject: str
    session: str = "1"
    run: str = "1"


def find_files(pattern: str, root: Path) -> list[Match]:
    """The files that match, with the ids in their paths. `*` matches any part of a name."""
    pieces = _FIELD.split(Path(pattern).expanduser().as_posix())
    expression = _expression(pieces)
    matches = []
    for name in _glob(pieces, root):
        path = root / name
        found = expression.fullmatch(Path(name).as_posix())
        if found and (is_folder_recording(path) or not path.is_dir()) and not is_companion(path):
            matches.append(Match(path, **found.groupdict()))
    # Beside recordings of another format, a text file is an export of one, or a note.
    matches = [match for match in matches if not _is_text(match.path)] or matches
    # Other braces are part of a name, if there is such a file.
    if not matches and (unknown := re.search(r"\{\w*\}", "/".join(pieces[::2]))):
        raise UserError(
            f"pattern '{pattern}': {unknown[0]} is unknown, and no file has it in its name. "
            "Use {subject}, {session} or {run}."
        )
    return matches


def passed_over(pattern: str, root: Path) -> list[Path]:
    """The files that the pattern fits, but that are tables, notes or parts of a recording."""
    pieces = _FIELD.split(Path(pattern).expanduser().as_posix())
    paths = (root / name for name in _glob(pieces, root))
    return [path for path in paths if path.is_file() and is_companion(path)]


def pattern_folders(pattern: str, root: Path, subjects: Sequence[str] | None) -> Iterator[Path]:
    """What matches each folder of the pattern that has a field. A broken link hides its files."""
    parts = Path(pattern).expanduser().parts
    for depth in range(1, len(parts)):
        pieces = _FIELD.split(Path(*parts[:depth]).as_posix())
        expression = _expression(pieces)
        for name in _glob(pieces, root) if len(pieces) > 1 else ():
            if found := expression.fullmatch(name):
                subject = found.groupdict().get("subject")
                if not subjects or subject is None or subject in subjects:
                    yield root / name


def _glob(pieces: list[str], root: Path) -> list[str]:
    wildcard = "".join("*" if _FIELD.fullmatch(piece) else glob.escape(piece) for piece in pieces)
    return sorted(glob.glob(re.sub(r"\*+", "*", wildcard), root_dir=root))  # noqa: PTH207


def unmatched_files(folder: Path, matches: list[Match]) -> list[Path]:
    """Files under `folder` that are no match, no match's companion, and no system's clutter."""
    known = {os.path.realpath(file) for file in with_parts(match.path for match in matches)}
    stems = {match.path.with_suffix("") for match in matches}
    unmatched = []
    walk = os.walk(folder, followlinks=True)
    for parent, folders, names in itertools.islice(walk, _FOLDERS_SEARCHED):
        names += [name for name in folders if is_folder_recording(Path(parent, name))]
        folders[:] = sorted(name for name in {*folders} - {*names} if not name.startswith("."))
        for path in (Path(parent, name) for name in sorted(names)):
            clutter = path.name.startswith(".") or path.stem.lower() in _SYSTEM_FILES
            # A broken header may not name its parts; reading it says so better than we could.
            part = path.with_suffix("") in stems and is_companion(path)
            if not clutter and not part and os.path.realpath(path) not in known:
                unmatched.append(path)
    return unmatched


def stray_recordings(folder: Path, matches: list[Match]) -> list[Path]:
    """The unmatched files that stop a run. With no match at all, any file does."""
    endings = {match.path.suffix.lower() for match in matches}

    def is_paperwork(path: Path) -> bool:
        ending = path.suffix.lower()
        return is_companion(path) if ending in endings & {*TEXT_ENDINGS} else ending in _DOCUMENTS

    return [p for p in unmatched_files(folder, matches) if not matches or not is_paperwork(p)]


def _is_text(path: Path) -> bool:
    return path.suffix.lower() in TEXT_ENDINGS


def fixed_folder(pattern: str, root: Path) -> Path:
    """The folder before the pattern's first field."""
    start = _FIELD.split(Path(pattern).expanduser().as_posix())[0]
    return root / start[: start.rfind("/") + 1]


def _expression(pieces: list[str]) -> re.Pattern[str]:
    parts, seen = [], set()
    for piece in pieces:
        name = piece.strip("{}")
        if piece == "*":
            parts.append("[^/]*")
        elif not _FIELD.fullmatch(piece):
            parts.append(re.escape(piece))
        else:
            # A subject's id may hold the separator, as in P_01_2.edf; a run's rarely does.
            lazy = "" if name == "subject" else "?"
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+{lazy})")
            seen.add(name)
    return re.compile("".join(parts))


def chosen_matches(
    search: Search, matches: list[Match], runs: Sequence[str] | None, subjects: Sequence[str] | None
) -> list[Match]:
    for key, wanted in (("run", runs), ("subject", subjects)):
        found = sorted({getattr(match, key) for match in matches})
        if matches and (absent := sorted(set(wanted or ()) - set(found))):
            raise UserError(
                f"{search.config_file}: no file has {key} {', '.join(absent)}. "
                f"Found: {', '.join(found)}. Correct '{key}s'; 04 and 4 differ."
            )
        matches = [match for match in matches if not wanted or getattr(match, key) in wanted]
    return matches


def group_runs(search: Search, matches: list[Match], in_place: bool = False) -> tuple[Session, ...]:
    grouped: dict[tuple[str, str], dict[str, Path]] = defaultdict(dict)
    for match in sorted(matches, key=lambda match: natural_order(match.run)):
        runs = grouped[match.subject, match.session]
        _check_name(match.path)
        if match.run in runs:
            fix = "Tell them apart with {session} or {run} in the pattern of " + search.config_file
            raise UserError(
                f"{runs[match.run]} and {match.path} are both subject {match.subject}, session "
                f"{match.session}, run {match.run}. "
                f"{'BIDS has one file for each run; move one away' if in_place else fix}."
            )
        runs[match.run] = match.path
    sessions = []
    for key in sorted(grouped, key=lambda key: [natural_order(part) for part in key]):
        files = tuple(RunFile(run=run, path=str(path)) for run, path in grouped[key].items())
        sessions.append(
            Session.of(search.cohort, search.population, *key, runs=files, in_place=in_place)
        )
    return tuple(sessions)


def _check_name(path: Path) -> None:
    """Paths are stored as JSON, which cannot hold bytes that are not UTF-8."""
    if (shown := str(path).encode("utf-8", "replace").decode()) != str(path):
        raise UserError(f"{shown}: the name has a letter that is not UTF-8, shown as ?. Rename it.")


def check_present(sessions: Iterable[Session]) -> None:
    """Refuse recordings that are listed and not fetched. Call it once exclusions are applied."""
    paths = [Path(run.path) for session in sessions for run in session.runs]
    otherwise = "leave out such runs with 'subjects' or 'exclude' in the cohort"
    check_fetched(with_parts(paths), otherwise)
    if absent := [str(p) for p in paths if not (p.exists() or p.is_relative_to(DOWNLOADS))]:
        raise UserError(f"{listed(absent, most=8)}: not found. Copy it there, or {otherwise}.")


def found_in_files(search: Search, sessions: tuple[Session, ...]) -> Found:
    """The sessions, and whether their files are recorded or simulated."""
    examples = {is_simulated(Path(run.path)): run.path for s in sessions for run in s.runs}
    if len(examples) > 1:
        raise UserError(
            f"{examples[True]}: is simulated, and {examples[False]} is not. The two are never "
            f"pooled; move one, or change the source in {search.config_file}."
        )
    return Found("simulated" if True in examples else "recorded", sessions)
