"""Small files in each format. Where no library writes one, it is packed from its description."""

import struct

import edfio
import eeglabio.raw
import h5py
import mne
import numpy as np
import pybv
from scipy.io import savemat

SFREQ = 128
NAMES = ("C3", "Cz", "C4")
EVENTS = ((40, 1), (130, 2), (300, 1))  # sample, code
_NOISE = np.random.default_rng(0).standard_normal((3, 4 * SFREQ + 20))
# Smooth, as EEG is, and in steps of 0.25 µV, which every format stores exactly.
SIGNAL = np.rint(16 * sum(_NOISE[:, lag : lag + 4 * SFREQ] for lag in range(20))) / 4
PERSON, BORN = "Surname_Given", "02-AUG-1951"


def pulses(events=EVENTS, n_samples=SIGNAL.shape[1], width=1):
    trigger = np.zeros(n_samples)
    for sample, code in events:
        trigger[sample : sample + width] = code
    return trigger


def edf(path, signal=SIGNAL, names=NAMES, events=EVENTS, unit="uV", sfreq=SFREQ):
    bdf = path.suffix == ".bdf"
    kind, file = (edfio.BdfSignal, edfio.Bdf) if bdf else (edfio.EdfSignal, edfio.Edf)
    signals = [
        kind(row, sfreq, label=name, physical_dimension=unit)
        for name, row in zip(names, signal, strict=True)
    ]
    notes = [edfio.EdfAnnotation(sample / sfreq, None, str(code)) for sample, code in events]
    file(signals, annotations=notes).write(path)
    patch(path, 8, f"X F {BORN} {PERSON}".ljust(80).encode())
    return path


def vhdr(path, signal=SIGNAL, names=NAMES, events=EVENTS):
    pybv.write_brainvision(
        data=signal * 1e-6,
        sfreq=SFREQ,
        ch_names=list(names),
        fname_base=path.stem,
        folder_out=path.parent,
        events=np.array(events) if len(events) else None,
    )
    return path


def fif(path, signal=SIGNAL, names=NAMES, events=EVENTS, kinds="eeg", sfreq=SFREQ, bads=()):
    info = mne.create_info(list(names), sfreq, kinds)
    info["subject_info"], info["bads"] = {"last_name": PERSON}, list(bads)
    volts = np.where(np.array(info.get_channel_types()) == "stim", 1, 1e-6)[:, np.newaxis]
    raw = mne.io.RawArray(signal * volts, info, first_samp=1000, verbose="error")
    onsets, codes = [at / sfreq for at, _ in events], [str(code) for _, code in events]
    raw.set_annotations(mne.Annotations(onsets, 0, codes)).save(path, verbose="error")
    return path


def eeglab(path, events=EVENTS):
    notes = [[str(code) for _, code in events], np.array([at / SFREQ for at, _ in events])]
    notes.append(np.zeros(len(events)))
    eeglabio.raw.export_set(str(path), SIGNAL * 1e-6, SFREQ, list(NAMES), annotations=notes)
    return path


def gdf(path, unit=b"uV", events=EVENTS):
    """GDF 1.25, with records of one second."""

    def each(layout, value):
        return struct.pack(f"<{layout}", value) * len(NAMES)

    head = struct.pack(
        "<8s80s80s16s", b"GDF 1.25", f"X {PERSON}".encode(), b"", b"2020010112000000"
    )
    head += struct.pack("<q44xqIII", 256 * 4, 4, 1, 1, len(NAMES))
    head += b"".join(name.encode().ljust(16) for name in NAMES) + each("80s", b"")
    head += each("8s", unit) + each("d", -250) + each("d", 250) + each("q", -1000) + each("q", 1000)
    head += each("80s", b"") + each("i", SFREQ) + each("i", 3) + each("32s", b"")
    records = (4 * SIGNAL).astype("<i2").reshape(3, 4, SFREQ).swapaxes(0, 1)
    table = struct.pack("<B3sI", 1, bytes([SFREQ, 0, 0]), len(events))
    samples, codes = np.array(events).T
    table += (samples + 1).astype("<u4").tobytes() + codes.astype("<u2").tobytes()
    path.write_bytes(head + records.tobytes() + table)
    return path


def gdf2(path):
    """The same signal and events under GDF 2's header."""
    stored = bytearray(gdf(path).read_bytes())
    stored[:256] = struct.pack("<8s176xH50xqIIH2x", b"GDF 2.10", 4, 4, 1, 1, len(NAMES))
    struct.pack_into("<18x3H", stored, 256 + 96 * 3, *[4275] * 3)  # µV
    struct.pack_into("<6d", stored, 256 + 120 * 3, *[-1000] * 3, *[1000] * 3)
    struct.pack_into("<B3sf", stored, 1024 + 2 * SIGNAL.size, 1, bytes([len(EVENTS), 0, 0]), SFREQ)
    path.write_bytes(stored)
    return path


def cnt(path, bits=16, stated=SIGNAL.shape[1], signal=SIGNAL, block=1):
    stored = (4 * signal + 7).astype(f"<i{bits // 8}").reshape(3, -1, block).swapaxes(0, 1)
    start = 900 + 75 * len(NAMES)
    head = bytearray(start)
    struct.pack_into("20s", head, 121, PERSON.encode())
    struct.pack_into("<H4xH", head, 370, len(NAMES), SFREQ)
    struct.pack_into("<i", head, 864, stated)
    struct.pack_into("<I4xi", head, 886, start + stored.nbytes, block * bits // 8 * (block > 1))
    for at, name in zip(range(900, start, 75), NAMES, strict=True):
        struct.pack_into("<10s9xff20xh10xf8xf", head, at, name.encode(), at, at % 7, 7, 51.2, 1)
    events = b"".join(
        struct.pack("<H2xI11x", code, start + (sample + 1) * 3 * bits // 8)
        for sample, code in EVENTS
    )
    path.write_bytes(head + stored.tobytes() + struct.pack("<BI4x", 2, len(events)) + events)
    return path


def curry(path, epochs=()):
    def block(name, rows):
        return f"{name} START_LIST\t# Do not edit!\n" + "\n".join(rows) + f"\n{name} END_LIST\n"

    n_trials = len(epochs) or 1
    parameters = (
        f"DataFormat = 6\nNumSamples = {SIGNAL.shape[1] // n_trials}\nNumTrials = {n_trials}\n"
        f"NumChannels = 3\nSampleFreqHz = {SFREQ}\nTriggerOffsetUsec = {-250000 * bool(epochs)}\n"
    ) + block("EPOCH_INFORMATION", [f"1\t1\t{code}\t1\t0\t0\t0" for code in epochs])
    labels = block("LABELS", NAMES)
    events = block("NUMBER_LIST", [f"{at} 0 {code} -1 {at} {at} 0 0 0 0 0" for at, code in EVENTS])
    parts = {".cdt.dpa": parameters + labels, ".cdt.cef": events}
    if path.suffix == ".dat":
        parts = {".dap": parameters, ".rs3": labels, ".ceo": events}
    for ending, text in parts.items():
        path.with_name(path.stem + ending).write_text(text, newline="\r\n")
    path.write_bytes(SIGNAL.T.astype("<f4").tobytes())
    return path


def bci2000(path, stored="int16", codes=None, begins=None):
    """The code's 9 bits straddle two bytes."""
    codes = pulses(width=8) if codes is None else codes
    begins = codes > 0 if begins is None else begins
    lines = [
        "[ State Vector Definition ]",
        "StimulusBegin 1 0 0 2",
        "StimulusCode 9 0 0 7",
        "StimulusType 1 0 0 0",
        "[ Parameter Definition ]",
        f"Storage string SubjectName= {PERSON} Name % % // who",
        f"Source int SamplingRate= {SFREQ}Hz 256Hz 1 % // rate",
        "Source list ChannelNames= 3 C3 C%7A C4 // names",
        "Source floatlist SourceChOffset= 3 7 7 7 0 % % // offsets",
        "Source floatlist SourceChGain= { a b c } 0.25 0.25muV 0.00025mV 1 % % // gains",
    ]
    rest = f" SourceCh= 3 StatevectorLen= 2 DataFormat= {stored}\r\n" + "\r\n".join(
        [*lines, "", ""]
    )
    frames = np.zeros(SIGNAL.shape[1], [("signal", stored, 3), ("states", "<u2")])
    frames["signal"], frames["states"] = 4 * SIGNAL.T + 7, 128 * codes + 4 * begins + (codes == 2)
    head = f"BCI2000V= 1.1 HeaderLen= {len(rest) + 30:5}{rest}"
    path.write_bytes(head.encode() + frames.tobytes())
    return path


def xdf(path, pause=0.0):
    """The markers' clock is 50 s ahead. The second half of the EEG comes `pause` seconds late."""

    def chunk(tag, stream, content):
        return struct.pack("<BIHI", 4, len(content) + 6, tag, stream) + content

    def stream(number, kind, storage, sfreq, labels, offset, samples):
        described = "".join(f"<channel><label>{label}</label></channel>" for label in labels)
        info = (
            f"<info><name>{kind}-1</name><type>{kind}</type><channel_count>{len(labels)}"
            f"</channel_count><nominal_srate>{sfreq}</nominal_srate><channel_format>{storage}"
            f"</channel_format><desc><channels>{described}</channels></desc></info>"
        )
        body = b"".join(struct.pack("<Bd", 8, time - offset) + value for time, value in samples)
        offsets = b"".join(chunk(4, number, struct.pack("<dd", at, offset)) for at in (0, 5))
        counted = struct.pack("<BI", 4, len(samples))
        return chunk(2, number, info.encode()) + chunk(3, number, counted + body) + offsets

    times = np.arange(SIGNAL.shape[1]) / SFREQ + pause * (np.arange(SIGNAL.shape[1]) >= 256)
    eeg = list(zip(times, map(np.ndarray.tobytes, SIGNAL.T.astype("<f4")), strict=True))
    texts = [(times[sample] + 0.001, b"\1\1%d" % code) for sample, code in EVENTS]
    content = stream(1, "EEG", "float32", SFREQ, NAMES, 0, eeg)
    path.write_bytes(b"XDF:" + content + stream(2, "Markers", "string", 0, ["m"], -50, texts))
    return path


def mat(path, variables=None, version=5):
    names = np.array(NAMES, object)
    variables = variables or {"y": SIGNAL.T, "trig": pulses(), "fs": SFREQ, "channels": names}
    if version == 5:
        savemat(path, variables)
        return path
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            _as_matlab_does(file, name, value)
    patch(path, 0, b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path


def _as_matlab_does(file, name, value):
    if isinstance(value, dict):
        for key, field in value.items():
            _as_matlab_does(file, f"{name}/{key}", field)
    elif isinstance(value, str):
        file[name] = np.array([[ord(char)] for char in value], "u2")
        file[name].attrs["MATLAB_class"] = np.bytes_("char")
    elif np.asarray(value).dtype == object:
        cells = [_as_matlab_does(file, f"#refs#/{name}{n}", cell) for n, cell in enumerate(value)]
        file.create_dataset(name, data=[[cell.ref] for cell in cells], dtype=h5py.ref_dtype)
    else:
        file[name] = np.atleast_2d(value).T
    return file[name]


def patch(path, offset, content):
    with path.open("r+b") as stream:
        stream.seek(offset)
        stream.write(content)


def text(path, rows=None, times=None):
    rows = rows or dict(zip(NAMES, SIGNAL, strict=True)) | {"Marker": pulses()}
    rows = {"time": np.arange(SIGNAL.shape[1]) / SFREQ if times is None else times} | rows
    mark = {".csv": ",", ".tsv": "\t", ".txt": " "}[path.suffix]
    table = np.transpose(list(rows.values()))
    np.savetxt(path, table, "%.12g", mark, header=mark.join(rows), comments="")
    return path


WRITERS = {
    "a.edf": edf,
    "a.bdf": edf,
    "a.gdf": gdf,
    "v2.gdf": gdf2,
    "a.vhdr": vhdr,
    "a_raw.fif": fif,
    "a.set": eeglab,
    "16.cnt": cnt,
    "32.cnt": lambda path: cnt(path, bits=32),
    "a.cdt": curry,
    "curry7.dat": curry,
    "bci2000.dat": bci2000,
    "a.xdf": xdf,
    "v5.mat": mat,
    "v73.mat": lambda path: mat(path, version=7.3),
    **dict.fromkeys(("a.csv", "a.tsv", "a.txt"), text),
}


def events_of(recording):
    return [(marker.sample, marker.name) for marker in recording.markers]


def samples_of(recording):
    return recording.read(0, recording.n_samples)


MARKERS = [(sample, str(code)) for sample, code in EVENTS]
