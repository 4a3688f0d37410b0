"""Removing the pages of people who have left a study, or all once they are switched off."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from somabci.common.checksums import Checksums

_HEAD = 512  # bytes, in which a page names itself


def remove_stale_pages(folder: Path, kept: Collection[str]) -> None:
    """`kept` are file names. A user's file stays, and so does their copy of one of our pages."""
    stale = [
        path for path in folder.glob("*.html") if path.name not in kept and _names_itself(path)
    ]
    for path in stale:
        path.unlink()
        Checksums(path).forget()
    if stale:
        with suppress(OSError):  # it holds other files
            folder.rmdir()


def _names_itself(path: Path) -> bool:
    """This needs no record, so it holds after a killed job or the loss of .snakemake/."""
    name = path.name.removeprefix(".partial-")
    try:
        with path.open("rb") as stream:
            head = stream.read(_HEAD).decode(errors="replace")
    except OSError:
        return False
    return f'<meta name="somabci-page" content="{name}">' in head
