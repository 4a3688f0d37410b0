"""Which reader a file gets. To add a format, write its module and list its ending here.

A reader is imported when its first file is read, so a change in it reruns only such files.
"""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from somabci.common.deferred import deferred_imports
from somabci.recordings.files.parts import beside, is_ant
from somabci.recordings.files.text import TEXT_ENDINGS
from somabci.recordings.settings import Reading

with deferred_imports():
    from somabci.recordings.formats.bci2000 import read_bci2000
    from somabci.recordings.formats.brainvision import read_brainvision
    from somabci.recordings.formats.curry import read_curry
    from somabci.recordings.formats.edf import read_edf
    from somabci.recordings.formats.eeglab import read_eeglab
    from somabci.recordings.formats.fif import read_fif, read_packed_fif
    from somabci.recordings.formats.gdf import read_gdf
    from somabci.recordings.formats.matlab.reader import read_matlab
    from somabci.recordings.formats.neuroscan import read_neuroscan
    from somabci.recordings.formats.text.reader import read_text
    from somabci.recordings.formats.through_mne.ant import read_ant
    from somabci.recordings.formats.through_mne.egi import read_egi_binary, read_mff
    from somabci.recordings.formats.through_mne.enobio import read_enobio
    from somabci.recordings.formats.through_mne.eximia import read_eximia
    from somabci.recordings.formats.through_mne.intracranial import read_mef, read_nsx
    from somabci.recordings.formats.through_mne.nicolet import read_nicolet
    from somabci.recordings.formats.through_mne.nihon_kohden import read_nihon_kohden
    from somabci.recordings.formats.through_mne.persyst import read_persyst
    from somabci.recordings.formats.xdf import read_xdf

if TYPE_CHECKING:
    from somabci.recordings.recording import Recording

Reader = Callable[[Path, Reading], "Recording"]
READERS: dict[str, Reader] = {
    ".ahdr": read_brainvision,
    ".bdf": read_edf,
    ".cdt": read_curry,
    ".cnt": read_neuroscan,
    ".dat": read_bci2000,
    ".data": read_nicolet,
    ".edf": read_edf,
    ".eeg": read_nihon_kohden,
    ".fif": read_fif,
    ".fif.gz": read_packed_fif,
    ".gdf": read_gdf,
    ".lay": read_persyst,
    ".mat": read_matlab,
    ".mefd": read_mef,
    ".mff": read_mff,
    ".nedf": read_enobio,
    **{f".ns{number}": read_nsx for number in range(1, 7)},
    ".nxe": read_eximia,
    ".raw": read_egi_binary,
    ".set": read_eeglab,
    ".vhdr": read_brainvision,
    ".xdf": read_xdf,
    **dict.fromkeys(TEXT_ENDINGS, read_text),
}
FIND_THEIR_TRIGGER = (read_bci2000, read_matlab, read_mff, read_text, read_xdf)  # not as a channel


def ending_of(path: Path) -> str:
    return ".fif.gz" if path.name.lower().endswith(".fif.gz") else path.suffix.lower()


def reader_of(path: Path) -> Reader:
    """`path` has one of the endings in READERS."""
    match ending := ending_of(path):
        case ".dat" if beside(path, ".dap", ".rs3"):
            return read_curry
        case ".cnt" if is_ant(path):
            return read_ant
    return READERS[ending]


def readers_of(paths: Iterable[str]) -> set[Reader]:
    """Files of no known format have none."""
    return {reader_of(path) for path in map(Path, paths) if ending_of(path) in READERS}
