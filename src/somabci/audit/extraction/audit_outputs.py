"""Saving extracted claims and the audit's page, never over a file of the user's."""

import contextlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from somabci.common.errors import UserError
from somabci.common.storage import write_text
from somabci.common.yaml_file import MAX_BYTES

_HEADER = "# Edit these claims, then run `somabci audit` on this file. See docs/audit.md.\n"
_PAGE_TITLE = b"<title>Audit of the printed numbers"
_WRITTEN = ("index.html", "tables", "figures")


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_mapping(self, tag: str, mapping: Any, flow_style: Any = None) -> yaml.MappingNode:
        """One key a line, for editing; only lists of numbers share a line."""
        return super().represent_mapping(tag, mapping, flow_style=False)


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
