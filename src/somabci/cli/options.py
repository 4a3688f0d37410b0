"""Options that several commands take."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from somabci.api.conventions import parse_events as parse_events
from somabci.common.errors import UserError

if TYPE_CHECKING:
    from somabci.recordings.settings import Reading

_LISTS = ("channels", "drop", "eeg", "eog", "axes")

ReadingOption = Annotated[
    list[str] | None,
    typer.Option(
        "--reading",
        metavar="KEY=VALUE",
        help="What the files do not say, as under 'reading' in a cohort: sfreq=256, "
        "channels=C3,Cz,C4, trigger=Ch9, drop=M1,M2, variables.signal=y. May be repeated.",
    ),
]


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
