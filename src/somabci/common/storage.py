"""Writing files whole or not at all, and checksums."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError

STATE = Path(".snakemake", "somabci")  # in a work folder: what we can make again at any time


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` when the block ends without an error."""
    path.parent.mkdir(parents=True, exist_ok=True)
    # A fixed name, so that a rerun replaces what a killed run left.
    scratch = path.with_name(f".partial-{path.name}")
    try:
        yield scratch
        scratch.replace(path)
    except OSError as error:
        if error.errno and error.filename in (None, str(scratch)):
            error.filename = str(path)  # a failed write names no file
        raise
    finally:
        scratch.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8-sig"))


def read_stored(path: Path) -> Any:
    """A JSON file that somabci wrote, and that the user must hear of if it cannot be read."""
    try:
        return read_json(path)
    except (FileNotFoundError, ValueError):
        raise damaged(path) from None


def damaged(path: Path) -> UserError:
    problem = "damaged or changed since somabci wrote it" if path.exists() else "not found"
    return UserError(f"{path}: {problem}. Run its study again, which makes it again.")


def write_state(path: Path, content: Any) -> None:
    """JSON that carries its own checksum, for the files that no other checksum covers."""
    sealed = {"format": 1, "sha256": _checksum(content), "content": content}
    write_text(path, json.dumps(sealed, indent=1) + "\n")


def read_state(path: Path) -> Any:
    """What `write_state` wrote; None if the file is absent or damaged."""
    try:
        sealed = read_json(path)
        return sealed["content"] if sealed["sha256"] == _checksum(sealed["content"]) else None
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _checksum(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()


def sha256(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def read_at_most(path: Path, limit: int, too_large: UserError) -> bytes:
    """The bytes of a user's file, without loading more than the limit."""
    try:
        with path.open("rb") as stream:
            content = stream.read(limit + 1)
    except OSError as error:
        raise UserError(f"{path}: cannot be read ({error.strerror}). Check the path.") from None
    if len(content) > limit:
        raise too_large
    return content
