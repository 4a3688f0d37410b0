"""What all public functions share: how they take arguments, and how they speak to the user."""

import logging
import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from html import escape
from pathlib import Path
from typing import Any

from somabci.common.errors import UserError

PathLike = str | os.PathLike[str]
_LOG = logging.getLogger("somabci")
_FLAG = re.compile(r"(?<![\w-])--[a-z]")


def as_path(path: object, argument: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise UserError(f"'{argument}' must be a path, but is of type {type(path).__name__}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111  Path's own fails on Excel's ~$ names


def as_paths(paths: object, argument: str) -> list[Path]:
    """One path, or several."""
    given = as_list(paths, (str, bytes, os.PathLike, Mapping))
    if found := [as_path(path, argument) for path in given]:
        return found
    raise UserError(f"'{argument}' is empty. Give at least one file.")


def as_list(given: Any, single: tuple[type, ...]) -> list[Any]:
    """`single` are the types that stand for one item, even if they can be iterated."""
    return [given] if isinstance(given, single) or not isinstance(given, Iterable) else list(given)


def parse_events(text: str) -> dict[str, list[str]]:
    """`left=T1,right=T2` → markers by class. Name a class again to give it another marker."""
    events: dict[str, list[str]] = {}
    # A marker may hold commas, so only one that comes before a class's name divides.
    for pair in re.split(r",(?=[^,]*=|\s*$)", text):
        name, _, marker = (part.strip() for part in pair.partition("="))
        if not name or not marker:
            raise UserError(f"--events: '{pair}' is not CLASS=MARKER. Write left=T1,right=T2.")
        if any(marker in markers for markers in events.values()):
            raise UserError(f"--events: marker '{marker}' is given twice. Give it to one class.")
        events.setdefault(name, []).append(marker)
    return events


def tell(notes: Iterable[str], cautions: Iterable[str] = ()) -> None:
    """A note says what was repaired or assumed. A caution says that a result may mislead."""
    for note in notes:
        _LOG.warning("%s", note)
    for caution in cautions:
        warnings.warn(caution, stacklevel=3)


@contextmanager
def flags_as_keywords(examples: str) -> Iterator[None]:
    """Errors are shared with the commands. The note shows in a traceback only."""
    try:
        yield
    except UserError as error:
        if _FLAG.search(str(error)):
            error.add_note(f"In Python, options are keywords: {examples}.")
        raise


def html_card(
    title: str,
    lines: Sequence[str],
    cautions: Sequence[str],
    notes: Sequence[str],
    table: str = "",
) -> str:
    """A result as a notebook shows it. `table` is HTML; all else is text."""
    caution = '<p style="border-left: 4px solid #d55e00; padding-left: 0.6em">{}</p>'
    items = "".join(f"<li>{escape(note)}</li>" for note in notes)
    parts = [
        f"<p><strong>{escape(title)}</strong></p>",
        *(caution.format(escape(line)) for line in cautions),
        *(f"<p>{escape(line)}</p>" for line in lines),
        table,
        f"<details><summary>Notes ({len(notes)})</summary><ul>{items}</ul></details>" * bool(notes),
    ]
    # The classes keep MathJax from taking the $ in a user's name for a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
