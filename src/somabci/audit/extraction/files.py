"""The files that `somabci audit` is given, and those that it saves, never over a user's file."""

import contextlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from somabci.audit.extraction.document import UnreadableError, tidy
from somabci.audit.extraction.formats.readers import ENDINGS, is_paper, read_paper
from somabci.audit.paper import Paper
from somabci.common.errors import UserError
from somabci.common.storage import write_text
from somabci.common.yaml_file import MAX_BYTES

if TYPE_CHECKING:
    from somabci.audit.extraction.claims import Extracted

MAX_FILES = 2000
_CLAIMS_ENDINGS = (".yaml", ".yml")

_HEADER = "# Edit these claims, then run `somabci audit` on this file. See docs/audit.md.\n"
_PAGE_TITLE = b"<title>Audit of the printed numbers"
_WRITTEN = ("index.html", "tables", "figures")


@dataclass(frozen=True)
class Opened:
    paper: Paper
    extracted: "Extracted | None"  # None where a claims file was given


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_mapping(self, tag: str, mapping: Any, flow_style: Any = None) -> yaml.MappingNode:
        """One key a line, for editing; only lists of numbers share a line."""
        return super().represent_mapping(tag, mapping, flow_style=False)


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


def open_file(
    name: str, path: Path, n_trials: int | None = None, classes: int | None = None
) -> Opened:
    if not is_paper(path):
        return Opened(Paper(path, name=name), None)
    document = read_paper(path)
    from somabci.audit.extraction.claims import Design, extract  # its patterns compile slowly

    try:
        extracted = extract(document, path.name, Design(n_trials, classes))
    except UnreadableError as error:
        raise UserError(f"{path}: {error}.") from None
    return Opened(Paper(path, extracted.claims, name), extracted)


def save_claims(contents: Mapping[Path, Mapping[str, Any]]) -> None:
    """All of the files, or none."""
    texts = {}
    for path, content in contents.items():
        body = yaml.dump(
            content,
            None,
            _Dumper,
            default_flow_style=None,
            width=100,
            allow_unicode=True,
            sort_keys=False,
        )
        texts[path] = _HEADER + body
        stored = texts[path].encode()
        if len(stored) > MAX_BYTES:
            raise UserError(
                f"{path}: these claims are over the limit of 1 MB for a claims file. "
                "Give the paper in parts, or use --tsv."
            )
        is_same = (
            path.is_file() and path.stat().st_size == len(stored) and path.read_bytes() == stored
        )
        if (path.exists() or path.is_symlink()) and not is_same:
            raise UserError(
                f"{path}: exists, and may hold your edits. Remove it, or give a new name."
            )
    for path, text in texts.items():
        write_text(path, text)


def is_audit_page(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as stream:
        return _PAGE_TITLE in stream.read(2000)
    return False


def check_page_folder(folder: Path) -> None:
    """An earlier audit's page may be replaced, and nothing else."""
    if folder.exists() and not folder.is_dir():
        raise UserError(f"{folder}: is a file. Give --out a folder.")
    taken = [name for name in _WRITTEN if (folder / name).exists()]
    if taken and not is_audit_page(folder / "index.html"):
        raise UserError(
            f"{folder}: already holds {taken[0]}, which is not from an audit. "
            "Give --out a new folder."
        )
