"""Reading YAML with every scalar as text, so that `007`, `no` and `NA` stay as typed."""

import codecs
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from somabci.common.errors import UserError
from somabci.common.storage import read_at_most

MAX_BYTES = 1_000_000
_MAX_DEPTH = 40
_EMPTY = {"", "~", "null"}


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's mapping. The models turn text into numbers and booleans where they need to."""
    try:
        text = _read_text(path)
        _check_depth(text, path)
        root = yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        raise UserError(
            f"{place}: not valid YAML ({getattr(error, 'problem', error)}). "
            "Indent with spaces, and put quotes around text that holds ':', '{' or '#'."
        ) from None
    content = {} if root is None else _plain(root, path, itertools.count(), depth=0)
    if not isinstance(content, dict):
        raise UserError(f"{path}: expected lines of 'key: value'. See config/README.md.")
    return content


def _read_text(path: Path) -> str:
    too_large = UserError(f"{path}: over the limit of 1 MB for a YAML file. Split it.")
    stored = read_at_most(path, MAX_BYTES, too_large)
    wide = stored.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return stored.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = stored.count(b"\n", 0, error.start) + 1
        raise UserError(f"{path}, line {line}: not UTF-8 text. Save the file as UTF-8.") from None


def _check_depth(text: str, path: Path) -> None:
    """libyaml composes by recursion in C, where deep nesting would crash the interpreter."""
    depth = 0
    for event in yaml.parse(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _MAX_DEPTH:
            raise UserError(f"{path}: nested over {_MAX_DEPTH} levels deep. Check its brackets.")


def _plain(node: yaml.Node, path: Path, counter: Iterator[int], depth: int) -> Any:
    if next(counter) > MAX_BYTES or depth > _MAX_DEPTH:
        raise UserError(f"{path}: its aliases expand past the limit. Write the values out.")
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in _EMPTY else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, path, counter, depth + 1) for item in node.value]
    mapping = {}
    for key, value in node.value:
        place = f"{path}, line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise UserError(f"{place}: a key must be text. Put quotes around it.")
        if key.value in mapping:
            raise UserError(f"{place}: '{key.value}' is given twice. Remove one.")
        mapping[key.value] = _plain(value, path, counter, depth + 1)
    return mapping
