"""One run with its troubles, written in each format as far as the format can hold them."""

import struct
from dataclasses import dataclass, field
from unittest.mock import patch

import edfio
import numpy as np

from tests.recordings import writers
from tests.recordings.gdf_writer import write_gdf
from tests.recordings.writers import SFREQ
from tests.recordings.xdf_writer import Stream, write_xdf

PAUSE = 3  # seconds


@dataclass
class Run:
    rows: dict  # channels at SFREQ, in µV; a trigger is called Status
    events: list  # sample and code
    other_rate: dict = field(default_factory=dict)
    gap: int | None = None  # the first sample after a pause, on a whole second
    bad: tuple | None = None  # start and stop

    @property
    def signal(self):
        return np.array(list(self.rows.values()), float)

    def with_gap(self, name):
        return sorted(self.events + [(self.gap, name)] * bool(self.gap), key=lambda e: e[0])

    def time(self, sample):
        return sample / SFREQ + PAUSE * (sample >= (self.gap or np.inf))


def edf(path, run):
    """A pause is in the time stamps, or in BioSemi's Status."""
    bdf, rows, time = path.suffix == ".bdf", dict(run.rows), run.time
    kind, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    seconds, top = run.signal.shape[1] // SFREQ, 2**23 if bdf else 2**15
    if in_status := bdf and "Status" in rows:
        at = np.arange(seconds * SFREQ) - (run.gap or 0)
        rows["Status"] = rows["Status"] + 2**20 + 2**16 * ((at >= 0) & (at < 9))
        time = Run(rows, []).time
    signals = []
    for name, row in (run.other_rate | rows).items():
        ends = (0, 2 * top - 1) if name == "Status" else (-8192, 8191.75)
        keys = {"label": name, "physical_dimension": "uV", "physical_range": ends}
        signals.append(kind(1.0 * row, len(row) / seconds, **keys))
    notes = [edfio.EdfAnnotation(time(at), None, str(code)) for at, code in run.events]
    if run.bad:
        start, stop = map(time, run.bad)
        notes.append(edfio.EdfAnnotation(start, stop - start, "BAD_x"))
    content = file(signals, annotations=notes).to_bytes()
    if run.gap and not in_status:
        for second in range(seconds - 1, run.gap // SFREQ - 1, -1):
            old, new = (b"+%d\x14\x14" % at for at in (second, second + PAUSE))
            content = content.replace(old, new)  # both have two digits
        content = content[:196] + b"D" + content[197:]
    path.write_bytes(content)
    return path


def gdf(path, run):
    """A pause is filled with missing samples."""
    rows = {}
    for name, row in (run.rows | run.other_rate).items():
        rate = len(row) * SFREQ // run.signal.shape[1]
        at = (run.gap or 0) * rate // SFREQ
        filling = [row[at - 1] if name == "Status" else np.nan] * PAUSE * rate * bool(run.gap)
        rows[name] = 4 * np.insert(1.0 * row, at, filling)
    events = [(round(run.time(at) * SFREQ), code, 0) for at, code in run.events]
    if run.bad:
        start, stop = (round(run.time(at) * SFREQ) for at in run.bad)
        events.append((start, 1023, stop - start))
    return write_gdf(path, rows, events)


def vhdr(path, run):
    writers.vhdr(path, run.signal, list(run.rows), run.events)
    with path.with_suffix(".vmrk").open("a") as markers:
        if run.gap:
            markers.write(f"Mk98=New Segment,,{run.gap + 1},1,0\n")
        if run.bad:
            markers.write(f"Mk99=Bad Interval,,{run.bad[0] + 1},{run.bad[1] - run.bad[0]},0\n")
    return path


def fif(path, run):
    kinds = ["stim" if name == "Status" else "eeg" for name in run.rows]
    bad = [(at, "BAD_x") for at in (range(*run.bad) if run.bad else ())]
    return writers.fif(path, run.signal, run.rows, run.with_gap("EDGE boundary") + bad, kinds)


def eeglab(path, run):
    with patch.multiple(writers, SIGNAL=run.signal, NAMES=tuple(run.rows)):
        return writers.eeglab(path, run.with_gap("boundary") or [(0, "start")])


def xdf(path, run):
    stamps = 100 + run.time(np.arange(run.signal.shape[1]))
    labels = [{"label": name} for name in run.rows]
    streams = [Stream("amplifier", "EEG", SFREQ, stamps, run.signal.T.astype("f4"), labels)]
    if run.events:
        samples, codes = zip(*run.events, strict=True)
        texts = np.array(list(map(str, codes)))
        streams.append(Stream("cues", "Markers", 0, stamps[list(samples)], texts, clock=50))
    for name, row in run.other_rate.items():
        rate = len(row) * SFREQ / len(stamps)
        own = 100 + np.arange(len(row)) / rate
        streams.append(Stream(name, "EMG", rate, own, row[:, np.newaxis].astype("f4")))
    return write_xdf(path, *streams)


def mat(path, run, version=5):
    rows = dict(run.rows)
    trigger = rows.pop("Status", writers.pulses(run.events, run.signal.shape[1]))
    variables = {"y": np.array(list(rows.values()), float).T, "trig": 1.0 * trigger, "fs": SFREQ}
    return writers.mat(path, variables | {"channels": np.array(list(rows), object)}, version)


def cnt(path, run):
    with patch.multiple(writers, EVENTS=(events := run.with_gap(0)), NAMES=tuple(run.rows)):
        writers.cnt(path, stated=run.signal.shape[1], signal=run.signal)
    if run.gap:
        following = len(events) - events.index((run.gap, 0))
        writers.patch(path, path.stat().st_size - 19 * following, struct.pack("<HBB", 0, 0, 0xE0))
    return path


def curry(path, run):
    with patch.multiple(writers, SIGNAL=run.signal, EVENTS=run.events, NAMES=tuple(run.rows)):
        return writers.curry(path)


def bci2000(path, run):
    with patch.multiple(writers, SIGNAL=run.signal):
        return writers.bci2000(path, codes=writers.pulses(run.events, run.signal.shape[1], 8))


def text(path, run):
    length = run.signal.shape[1]
    marks = {"Marker": writers.pulses(run.events, length)} if run.events else {}
    return writers.text(path, run.rows | marks, run.time(np.arange(length)))


# Each writer, and the troubles that it can write.
FORMATS = {
    "a.edf": (edf, "channels trigger rate gap bad"),
    "a.bdf": (edf, "channels trigger rate gap bad"),
    "a.gdf": (gdf, "channels trigger rate gap bad"),
    "a.vhdr": (vhdr, "channels trigger gap bad"),
    "a_raw.fif": (fif, "channels trigger gap bad"),
    "a.set": (eeglab, "channels trigger gap"),
    "a.xdf": (xdf, "channels trigger rate gap"),
    "v5.mat": (mat, "channels trigger"),
    "v73.mat": (lambda path, run: mat(path, run, 7.3), "channels trigger"),
    "a.cnt": (cnt, "gap"),
    "a.cdt": (curry, ""),
    "curry7.dat": (curry, ""),
    "bci2000.dat": (bci2000, ""),
    "a.csv": (text, "channels trigger gap"),
    "a.tsv": (text, ""),
    "a.txt": (text, ""),
}
