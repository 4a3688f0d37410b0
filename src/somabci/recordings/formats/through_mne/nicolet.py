"""Nicolet's export: samples (.data) and a header (.head). It holds no markers."""

from pathlib import Path

import mne

from somabci.common.errors import UserError
from somabci.recordings import limits
from somabci.recordings.files.parts import beside
from somabci.recordings.formats.headers import check_same_size, header_text
from somabci.recordings.formats.through_mne.opening import open_with
from somabci.recordings.recording import Recording
from somabci.recordings.settings import Reading

_NEEDED = ("num_samples", "sample_freq", "conversion_factor", "elec_names")
_ANY_START = "start_ts=2000-01-01 00:00:00.000\n"


def read_nicolet(path: Path, reading: Reading) -> Recording:
    if (header := beside(path, ".head")) is None:
        raise limits.missing_part(path, f"{path.stem}.head")
    pairs = (line.partition("=") for line in header_text(header).split("\n"))
    fields = {key.strip(): value.strip() for key, _, value in pairs}
    if missing := [key for key in _NEEDED if not fields.get(key)]:
        raise limits.damaged(header, f"it gives no {missing[0]}")
    if fields.get("sample_bytes", "2") != "2":
        raise UserError(f"{path}: MNE reads only Nicolet samples of 2 bytes. Export it as EDF.")
    # MNE fails on an empty line or an unknown key, and cuts a name off a last line without its end.
    plain = _ANY_START + "".join(f"{key}={fields[key]}\n" for key in _NEEDED)
    recording, _ = open_with(
        path,
        "a Nicolet recording",
        lambda file: mne.io.read_raw_nicolet(file, "eeg"),
        {"a.data": path, "a.head": plain.encode()},
    )
    check_same_size(path, header, len(recording.channels), recording.n_samples, width=2)
    return recording
