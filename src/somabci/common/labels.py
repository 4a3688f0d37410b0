"""Turning users' ids and names into labels that are safe in BIDS, paths and shells."""

import hashlib
import re
from collections.abc import Iterable

from somabci.common.errors import UserError

_LONGEST = 40


def label(text: str) -> str:
    """`text` itself if it is short and alphanumeric; else its letters and digits plus a hash.

    The hash keeps `S-01` and `S_01` apart, and a label never depends on the other ids present.
    """
    plain = re.sub(r"[^A-Za-z0-9]", "", text)
    if plain == text and 0 < len(text) <= _LONGEST:
        return text
    digest = hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()
    return f"{plain[: _LONGEST - 9]}x{digest[:8]}"


def check_case(origin: object, what: str, ids: Iterable[str], mend: str = "Rename one.") -> None:
    """Refuse ids that would name one file on Windows and macOS, and two on Linux."""
    seen: dict[str, str] = {}
    for own in ids:
        if (other := seen.setdefault(own.casefold(), own)) != own:
            raise UserError(
                f"{origin}: the {what} '{other}' and '{own}' differ only in upper and lower case, "
                f"which Windows and macOS do not tell apart in file names. {mend}"
            )


def natural_order(text: str) -> tuple[list[tuple[str, int]], str]:
    """A sort key that puts run 2 before run 10."""
    pieces = re.findall(r"([^0-9]*)([0-9]*)", text)
    return [(word, int(digits or -1)) for word, digits in pieces], text
