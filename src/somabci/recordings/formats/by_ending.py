"""Which reader a file gets. To add a format, write its module and list its ending here.

A reader is imported when its first file is read, so a change in it reruns only such files.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from somabci.common.deferred import deferred_imports
from somabci.recordings.files.parts import beside
from somabci.recordings.files.text import TEXT_ENDINGS
from somabci.recordings.settings import Reading

with deferred_imports():
    from somabci.recordings.formats.bci2000 import read_bci2000
    from somabci.recordings.formats.brainvision import read_brainvision
    from somabci.recordings.formats.curry import read_curry
    from somabci.recordings.formats.edf import read_edf
    from somabci.recordings.formats.eeglab import read_eeglab
    from somabci.recordings.formats.fif import read_fif
    from somabci.recordings.formats.gdf import read_gdf
    from somabci.recordings.formats.matlab.reader import read_matlab
    from somabci.recordings.formats.neuroscan import read_neuroscan
    from somabci.recordings.formats.text.reader import read_text
    from somabci.recordings.formats.xdf import read_xdf

if TYPE_CHECKING:
    from somabci.recordings.recording import Recording

Reader = Callable[[Path, Reading], "Recording"]
READERS: dict[str, Reader] = {
    ".bdf": read_edf,
    ".cdt": read_curry,
    ".cnt": read_neuroscan,
    ".dat": read_bci2000,
    ".edf": read_edf,
    ".fif": read_fif,
    ".gdf": read_gdf,
    ".mat": read_matlab,
    ".set": read_eeglab,
    ".vhdr": read_brainvision,
    ".xdf": read_xdf,
    **dict.fromkeys(TEXT_ENDINGS, read_text),
}
FIND_THEIR_TRIGGER = (read_bci2000, read_matlab, read_text, read_xdf)  # not as a channel


def reader_of(path: Path) -> Reader:
    """`path` has one of the endings in READERS."""
    ending = path.suffix.lower()
    return read_curry if ending == ".dat" and beside(path, ".dap", ".rs3") else READERS[ending]


def readers_of(paths: Iterable[str]) -> set[Reader]:
    """Files of no known format have none."""
    return {reader_of(path) for path in map(Path, paths) if path.suffix.lower() in READERS}
