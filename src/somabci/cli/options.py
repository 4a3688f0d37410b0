"""Options that several commands take."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from somabci.common.errors import UserError

if TYPE_CHECKING:
    from somabci.recordings.settings import Reading

_LISTS = ("channels", "drop", "eeg", "axes")

ReadingOption = Annotated[
    list[str] | None,
    typer.Option(
        "--reading",
        metavar="KEY=VALUE",
        help="What the files do not say, as under 'reading' in a cohort: sfreq=256, "
        "channels=C3,Cz,C4, trigger=Ch9, drop=M1,M2, variables.signal=y. May be repeated.",
    ),
]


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


def parse_reading(pairs: Sequence[str] | None) -> "Reading":
    """`sfreq=256`, `channels=C3,C4`, `variables.signal=y` → what `reading:` says in a cohort."""
    from somabci.common.config_model import validate
    from somabci.recordings.settings import Reading

    content: dict[str, Any] = {}
    for pair in pairs or ():
        key, _, value = (part.strip() for part in pair.partition("="))
        if not key or not value:
            raise UserError(f"--reading: '{pair}' is not KEY=VALUE. Write --reading sfreq=256.")
        group, _, name = key.rpartition(".")
        holder = content.setdefault(group, {}) if group else content
        if not isinstance(holder, dict) or name in holder:
            raise UserError(f"--reading: '{key}' is given twice. Remove one.")
        holder[name] = [item.strip() for item in value.split(",")] if key in _LISTS else value
    return validate(Reading, content, "--reading")
