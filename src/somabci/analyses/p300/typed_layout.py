"""`--selections KEY=VALUE` → the keys of a cohort's `selections`."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from typing import Any

from somabci.common.errors import UserError

_RANGE = re.compile(r"(\d{1,4})-(\d{1,4})")


def parse_layout(typed: Mapping[str, Any], markers: Collection[str]) -> dict[str, Any]:
    """Values that are not text are already as a cohort's file has them.

    `markers` are the files' own. One that holds a comma or looks like a range is kept whole.
    """
    return {
        key: _value(key, text, markers) if isinstance(text, str) else text
        for key, text in typed.items()
    }


def _value(key: str, text: str, markers: Collection[str]) -> Any:
    if key == "choices":
        return (
            []
            if text.casefold() == "none"
            else [_items(part, markers) for part in _split(text, "/", markers)]
        )
    if key == "cues" or (key == "stimuli" and "=" in text):
        return _by_name(key, text)
    return (
        _items(text, markers) if key in ("stimuli", "targets", "test_runs", "online_runs") else text
    )


def _items(text: str, markers: Collection[str]) -> list[str]:
    """`1-3,7` → 1, 2, 3, 7; `08-10` → 08, 09, 10."""
    items = []
    for item in map(str.strip, _split(text, ",", markers)):
        if item not in markers and (span := _RANGE.fullmatch(item)) and int(span[1]) < int(span[2]):
            items += [str(n).zfill(len(span[1])) for n in range(int(span[1]), int(span[2]) + 1)]
        else:
            items.append(item)
    return items


def _split(text: str, sign: str, markers: Collection[str]) -> list[str]:
    """At each `sign` that is not inside a marker's name."""
    whole = sorted((re.escape(name) for name in markers if sign in name), key=len, reverse=True)
    names = "".join(f"(?<![^,/ ]){name}(?![^,/ ])|" for name in whole)
    cuts = [found.start() for found in re.finditer(names + sign, text) if found[0] == sign]
    return [text[start + 1 : end] for start, end in pairwise([-1, *cuts, len(text)])]


def _by_name(key: str, text: str) -> dict[str, list[str]]:
    markers: dict[str, list[str]] = {}
    for pair in re.split(r",(?=[^,]*=|\s*$)", text):
        name, _, marker = map(str.strip, pair.partition("="))
        if not name or not marker:
            raise UserError(
                f"--selections {key}: '{pair}' is not STIMULUS=MARKER. "
                f"Write --selections {key}=left=11,right=12."
            )
        markers.setdefault(name, []).append(marker)
    return markers
