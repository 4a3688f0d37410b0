"""Reading YAML as people type or paste it. Scalars are text, so `007` and `no` stay as typed."""

import codecs
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from somabci.common.errors import UserError
from somabci.common.frozen import as_at_start
from somabci.common.storage import read_at_most

MAX_BYTES = 1_000_000
_MAX_DEPTH = 40
_EMPTY = {"", "~", "null"}
_CONTROL_CODE = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x84\x86-\x9f]")
_CURLY_QUOTED = re.compile("[“„‘]([^“”‘’]*)[”“’]")  # what a word processor makes of quotes
_USUAL_FIX = (
    "Indent the keys of a section equally, and put quotes around text that holds ':', '{' or '#'."
)

_SPACE = "[\xa0\u2000-\u200a\u202f\u3000]"
_QUOTED = r"""(?<![^\s\[{,])(?:"[^"\n]*+"|'[^'\n]*+')"""
# Only where YAML needs a plain space. Inside a name or a path, another space may be meant.
_MISPLACED_SPACES = re.compile(
    rf"({_QUOTED})|^(?:[ -]|{_SPACE})++|(?<=[:,\[{{ ]){_SPACE}++"
    rf"|(?<!{_SPACE}){_SPACE}++(?=[#:,\]}}]| *$)",
    re.MULTILINE,
)
_FENCE = re.compile(r"^(```|~~~)[\w ]*$", re.MULTILINE)
_ADVICE = {
    r"^[ -]*\t": "It is indented with a tab. Use spaces.",
    r'"[^"]*\\': "A backslash has a meaning inside double quotes. Use single quotes, or '/'.",
    r"^---": "A second document starts here. Keep one document per file.",
    r"^(<{7}|={7}|>{7})": "It is a mark of a merge conflict. Keep one of the two versions.",
    r"^[^:]*：": "It has a full-width colon. Type ':' and a space.",
    r"^ *[–—•] ": "An item of a list must start with a plain '-'.",
    r"^[ -]*[\w.-]+:[^\s/\\]": "Put a space after the colon.",
    r"^[ -]*[\w.-]+ *=": "Write 'key: value', with a colon in place of '='.",
    r"""^[^"'#]*("[^"]*|(?<!\w)'[^']*)$""": "A quotation mark is never closed. Close it.",
    r"\[[^\]]*$|\{[^}]*$": "A bracket is never closed. Close it, or put quotes around the text.",
    r"""^[^:]*: +([*&!%@`{]|[^"'\[{#]*: )""": "Put quotes around the value.",
}


def read_yaml(path: Path) -> dict[str, Any]:
    """The file's mapping. The models turn text into numbers and booleans where they need to."""
    text = as_typed(_read_text(path))
    try:
        _check_depth(text, path)
        root = yaml.compose(text, getattr(yaml, "CBaseLoader", yaml.BaseLoader))
    except yaml.YAMLError as error:
        raise _explained(error, text, path) from None
    content = {} if root is None else _plain(root, path, itertools.count(), depth=0)
    if not isinstance(content, dict):
        fix = advice(text.strip().partition("\n")[0]) or "See config/README.md."
        raise UserError(f"{path}: expected lines of 'key: value'. {fix}")
    return content


def _explained(error: yaml.YAMLError, text: str, path: Path) -> UserError:
    if hidden := _CONTROL_CODE.search(text):
        line = text.count("\n", 0, hidden.start()) + 1
        return UserError(
            f"{path}, line {line}: holds an invisible control code (U+{ord(hidden[0]):04X}). "
            "Type the line again, and save the file as UTF-8."
        )
    lines = text.split("\n")
    marks = [getattr(error, name, None) for name in ("problem_mark", "context_mark")]
    places = [min(mark.line, len(lines) - 1) for mark in marks if mark] or [0]
    # The parser may notice a mistake only in the line after it.
    fixes = ((place, advice(lines[place])) for place in (*places, max(places[0] - 1, 0)))
    place, fix = next((found for found in fixes if found[1]), (places[0], _USUAL_FIX))
    problem = getattr(error, "problem", error)
    return UserError(f"{path}, line {place + 1}: not valid YAML ({problem}). {fix}")


def _read_text(path: Path) -> str:
    too_large = UserError(f"{path}: over the limit of 1 MB for a YAML file. Split it.")
    frozen = as_at_start(path)
    stored = read_at_most(frozen if frozen.is_file() else path, MAX_BYTES, too_large)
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
        return None if not node.style and node.value in _EMPTY else _text(node)
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, path, counter, depth + 1) for item in node.value]
    mapping = {}
    for key, value in node.value:
        place = f"{path}, line {key.start_mark.line + 1}"
        if not isinstance(key, yaml.ScalarNode):
            raise UserError(f"{place}: a key must be text. Put quotes around it.")
        if (name := _text(key)) in mapping:
            raise UserError(f"{place}: '{name}' is given twice. Remove one.")
        mapping[name] = _plain(value, path, counter, depth + 1)
    return mapping


def _text(node: yaml.ScalarNode) -> str:
    quoted = None if node.style else _CURLY_QUOTED.fullmatch(node.value)
    return quoted[1] if quoted else node.value


def as_typed(text: str) -> str:
    """Without a code fence and invisible signs. Every line keeps its number."""
    text = re.sub("\r\n?", "\n", text).replace("\u200b", "").replace("\ufeff", "")
    text = _MISPLACED_SPACES.sub(lambda found: found[1] or re.sub(_SPACE, " ", found[0]), text)
    return _FENCE.sub("", text)


def advice(line: str) -> str | None:
    """What is wrong with a line at which parsing failed, if it is a usual mistake."""
    return next((fix for sign, fix in _ADVICE.items() if re.search(sign, line[:500])), None)
