"""`--selections KEY=VALUE` → the keys of a cohort's `selections`."""

import re
from collections.abc import Mapping
from typing import Any

from somabci.common.errors import UserError

_RANGE = re.compile(r"(\d{1,4})-(\d{1,4})")


def parse_layout(typed: Mapping[str, Any]) -> dict[str, Any]:
    """Values that are not text are already as a cohort's file has them."""
    return {
        key: _value(key, text) if isinstance(text, str) else text for key, text in typed.items()
    }


def _value(key: str, text: str) -> Any:
    if key == "choices":
        return [] if text.casefold() == "none" else [_items(part) for part in text.split("/")]
    if key == "cues" or (key == "stimuli" and "=" in text):
        return _by_name(key, text)
    return _items(text) if key in ("stimuli", "targets", "test_runs", "online_runs") else text


def _items(text: str) -> list[str]:
    """`1-3,7` → 1, 2, 3, 7; `08-10` → 08, 09, 10."""
    items = []
    for item in map(str.strip, text.split(",")):
        if (span := _RANGE.fullmatch(item)) and int(span[1]) < int(span[2]):
            items += [str(n).zfill(len(span[1])) for n in range(int(span[1]), int(span[2]) + 1)]
        else:
            items.append(item)
    return items


def _by_name(key: str, text: str) -> dict[str, list[str]]:
    markers: dict[str, list[str]] = {}
    for pair in text.split(","):
        name, _, marker = map(str.strip, pair.partition("="))
        if not name or not marker:
            raise UserError(
                f"--selections {key}: '{pair}' is not STIMULUS=MARKER. "
                f"Write --selections {key}=left=11,right=12."
            )
        markers.setdefault(name, []).append(marker)
    return markers
