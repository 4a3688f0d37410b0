"""Finding files by a pattern such as data/raw/lab/S{subject}/S{subject}R{run}.edf."""

import glob
import re
from dataclasses import dataclass
from pathlib import Path

from somabci.errors import UserError

_FIELD = re.compile(r"(\{\w*\}|\*)")
_FIELDS = ("subject", "session", "run")
# Files that belong to a recording and are opened through its main file.
COMPANIONS = frozenset({".eeg", ".vmrk", ".fdt", ".ceo", ".cef", ".dpo", ".dpa", ".dap", ".rs3"})


@dataclass(frozen=True)
class Match:
    path: Path
    subject: str
    session: str = "1"
    run: str = "1"


def find_files(pattern: str, root: Path) -> list[Match]:
    """The files that match, with the ids in their paths. `*` matches any part of a name."""
    pieces = _FIELD.split(Path(pattern).expanduser().as_posix())
    wildcard = "".join("*" if _FIELD.fullmatch(piece) else glob.escape(piece) for piece in pieces)
    expression = _expression(pattern, pieces)
    matches = []
    for name in sorted(glob.glob(re.sub(r"\*+", "*", wildcard), root_dir=root)):  # noqa: PTH207
        path = root / name
        found = expression.fullmatch(Path(name).as_posix())
        if found and not path.is_dir() and path.suffix.lower() not in COMPANIONS:
            matches.append(Match(path, **found.groupdict()))
    return matches


def unmatched_files(folder: Path, matches: list[Match]) -> list[Path]:
    """Files under `folder` that are neither a match, a match's companion nor a README."""
    stems = {match.path.resolve().with_suffix("") for match in matches}
    known = {match.path.resolve() for match in matches}

    def is_stray(path: Path) -> bool:
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        beside = path.resolve().with_suffix("")
        companion = path.suffix.lower() in COMPANIONS and (beside in stems or beside in known)
        harmless = hidden or companion or path.stem.upper() == "README"
        return not path.is_dir() and not harmless and path.resolve() not in known

    return sorted(filter(is_stray, folder.rglob("*")))


def _expression(pattern: str, pieces: list[str]) -> re.Pattern[str]:
    parts, seen = [], set()
    for piece in pieces:
        name = piece.strip("{}")
        if piece == "*":
            parts.append("[^/]*")
        elif not _FIELD.fullmatch(piece):
            parts.append(re.escape(piece))
        elif name not in _FIELDS:
            raise UserError(
                f"pattern '{pattern}': {piece} is unknown. Use {{subject}}, {{session}} or {{run}}."
            )
        else:
            # A subject's id may hold the separator, as in P_01_2.edf; a run's rarely does.
            lazy = "" if name == "subject" else "?"
            parts.append(f"(?P={name})" if name in seen else f"(?P<{name}>[^/]+{lazy})")
            seen.add(name)
    return re.compile("".join(parts))
