"""What `somabci audit` is given: claims files, papers, and folders of either."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from somabci.audit.extraction.audit_outputs import is_audit_page
from somabci.audit.extraction.document import UnreadableError
from somabci.audit.extraction.paper_files import ENDINGS, is_paper, read_paper
from somabci.audit.extraction.spelling import tidy
from somabci.audit.paper import Paper
from somabci.common.errors import UserError

MAX_FILES = 2000
_CLAIMS_ENDINGS = (".yaml", ".yml")


@dataclass(frozen=True)
class Opened:
    paper: Paper
    extracted: Mapping[str, Any] | None  # what a claims file would hold; None where one was given


def named_files(paths: Sequence[Path]) -> dict[str, Path]:
    """By the name that findings carry: the file's stem, or more where two would share it."""
    files = list({file.resolve(): file for path in paths for file in _files(path)}.values())
    if len(files) > MAX_FILES:
        raise UserError(f"{len(files):,} files are over the limit of {MAX_FILES:,}. Give fewer.")
    stems = Counter(_name(file.stem).casefold() for file in files)
    named: dict[str, Path] = {}
    uses: Counter[str] = Counter()
    for file in files:
        name = wanted = _name(file.stem if stems[_name(file.stem).casefold()] == 1 else file.name)
        while uses[name.casefold()]:
            uses[wanted.casefold()] += 1
            name = f"{wanted}-{uses[wanted.casefold()]}"
        uses[name.casefold()] = 1
        named[name] = file
    return named


def _name(text: str) -> str:
    return tidy(text)[:150] or "paper"


def _files(path: Path) -> Iterator[Path]:
    """A folder gives its papers, or its claims files where it has no paper."""
    if not path.is_dir():
        yield path
        return
    # Word keeps a lock file named ~$… beside an open document.
    visible = sorted(
        f for f in path.iterdir() if f.is_file() and not f.name.startswith((".", "~$"))
    )
    papers = [
        file
        for file in visible
        if is_paper(file) and file.stem.lower() != "readme" and not is_audit_page(file)
    ]
    found = papers or [file for file in visible if file.suffix.lower() in _CLAIMS_ENDINGS]
    if not found:
        raise UserError(
            f"{path}: holds no paper ({', '.join(ENDINGS)}) and no claims file. "
            "Name the folder that holds them; folders inside it are not searched."
        )
    yield from found


def open_file(name: str, path: Path) -> Opened:
    if not is_paper(path):
        return Opened(Paper(path, name=name), None)
    from somabci.audit.extraction.paper_claims import claims_of  # its patterns compile slowly

    try:
        content = claims_of(read_paper(path), path.name)
    except UnreadableError as error:
        raise UserError(f"{path}: {error}.") from None
    return Opened(Paper(path, content, name), content)
