"""Small files in the formats that MNE reads for us. Each holds the signal in µV."""

import gzip
import struct
from datetime import UTC, datetime, timedelta

import numpy as np

from tests.recordings import writers
from tests.recordings.writers import EVENTS, NAMES, PERSON, SFREQ, SIGNAL, pulses

_START = datetime(2020, 1, 1, 12, tzinfo=UTC)
NIHON_KOHDEN_STEP = 6399.902 / 65535


def event_table(path, events):
    rows = "".join(f"{sample / SFREQ},{code}\n" for sample, code in events)
    path.with_name(f"{path.stem}_events.csv").write_text("onset,marker\n" + rows)


def egi_binary(path, signal=SIGNAL, events=EVENTS, version=4, held=1):
    """Version 2 holds the converter's steps, of a quarter µV."""
    codes = list(dict.fromkeys(code for _, code in events))
    lines = [
        pulses([(at, 1) for at, own in events if own == code], signal.shape[1], held)
        for code in codes
    ]
    bits, span, storage = (12, 1024, ">i2") if version == 2 else (0, 0, ">f4")
    sizes = (SFREQ, len(signal), 1, bits, span, signal.shape[1], len(codes))
    head = struct.pack(">i6hi5hih", version, 2020, 1, 1, 12, 0, 0, 0, *sizes)
    head += b"".join(str(code).encode().ljust(4) for code in codes)
    rows = np.vstack([signal * (4 if bits else 1), *lines])
    path.write_bytes(head + rows.T.astype(storage).tobytes())
    return path


def _xml(file, root, space, body):
    file.write_text(f'<?xml version="1.0"?>\n<{root} xmlns="http://www.egi.com/{space}_mff">{body}')
    with file.open("a") as stream:
        stream.write(f"</{root}>\n")


def _time(sample):
    return (_START + timedelta(seconds=sample / SFREQ)).isoformat(timespec="microseconds")


def mff(path, signal=SIGNAL, events=EVENTS, names=NAMES, pauses=None, segments=()):
    """`pauses` has the seconds lost before a second. An event may have a third item, its cell."""
    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    samples = BinWriter(SFREQ)
    for second, block in enumerate(np.split(signal.astype("f4"), signal.shape[1] // SFREQ, 1)):
        lost = (pauses or {}).get(second)
        samples.add_block(np.ascontiguousarray(block), None if lost is None else 10**6 * lost)
    folder = Writer(str(path.with_suffix(".mff")))
    folder.addbin(samples)
    folder.write()
    path.with_suffix(".mff").rename(path)
    _xml(path / "info.xml", "fileInfo", "info", f"<recordTime>{_time(0)}</recordTime>")
    sensors = "".join(
        f"<sensor><name>{name}</name><number>{number}</number><type>0</type>"
        f"<x>{number}</x><y>1</y><z>5</z></sensor>"
        for number, name in enumerate(names, 1)
    )
    layout = f"<name>net</name><sensors>{sensors}</sensors>"
    _xml(path / "sensorLayout.xml", "sensorLayout", "sensorLayout", layout)
    placed = f"<sensorLayout>{layout}</sensorLayout>"
    _xml(path / "coordinates.xml", "coordinates", "coordinates", placed)
    track = "".join(
        f"<event><beginTime>{_time(at)}</beginTime><duration>1000</duration><code>{code}</code>"
        + "".join(
            f'<keys><key><keyCode>cel#</keyCode><data dataType="short">{n}</data></key></keys>'
            for n in cell
        )
        + "</event>"
        for at, code, *cell in events
    )
    _xml(path / "Events_ECI.xml", "eventTrack", "event", f"<name>ECI</name>{track}")
    categories = {}
    for second, (name, status, inside) in enumerate(segments):
        begin = 10**6 * second
        categories[name] = categories.get(name, "") + (
            f'<seg status="{status}"><beginTime>{begin}</beginTime><endTime>{begin + 10**6}'
            f"</endTime><evtBegin>{begin + 250_000}</evtBegin><evtEnd>{begin + 250_000}</evtEnd>"
            f"{inside}</seg>"
        )
    if categories:
        cats = (
            f"<cat><name>{n}</name><segments>{s}</segments></cat>" for n, s in categories.items()
        )
        _xml(path / "categories.xml", "categories", "categories", "".join(cats))
    return path


def ant(path, signal=SIGNAL, events=EVENTS, names=NAMES, unit="uV", wide=False):
    from antio.libeep import pyeep

    channels = pyeep.create_channel_info()
    for name in names:
        pyeep.add_channel(channels, name, "CPz", unit)
    file = pyeep.write_cnt(str(path), SFREQ, channels, int(wide))
    pyeep.add_samples(file, signal.T.ravel().tolist(), len(names))
    pyeep.close(file)
    rows = "".join(f"{sample / SFREQ:.6f} 0 {code}\n" for sample, code in events)
    path.with_suffix(".trg").write_text(f"{1 / SFREQ:.8f} {2 * len(names)}\n{rows}")
    return path


def nihon_kohden(path, signal=SIGNAL, events=EVENTS, names=NAMES, edges=(), fine=True):
    """A block begins at each of `edges`. With `fine`, the log has its second part, in µs."""
    version, content = b"EEG-1100C V01.00", bytearray(0x17FE)
    content[:16] = content[0x81:0x91] = version
    struct.pack_into("<BI", content, 0x91, 1, 0x400)
    content[0x400 + 17] = len(edges) + 1
    for number, block in enumerate(np.split(signal, edges, 1)):
        struct.pack_into("<I", content, 0x400 + 18 + 20 * number, len(content))
        content += struct.pack("<B25xHI6xB", 1, SFREQ, 10 * block.shape[1] // SFREQ, len(names))
        content += b"".join(struct.pack("B9x", row) for row in range(len(names)))
        steps = np.rint((np.vstack([block, 0 * block[0]]) + 3200) / NIHON_KOHDEN_STEP)
        content += steps.T.astype("<u2").tobytes()
    path.write_bytes(content)
    lines = "".join(f"{row:04}={name}\n" for row, name in enumerate(names))
    path.with_suffix(".21E").write_text("[ELECTRODE]\n" + lines)
    path.with_suffix(".PNT").write_bytes(version + PERSON.encode())
    log = bytearray(0x400)
    log[:16], log[0x91] = version, 1
    whole = [
        str(code).encode().ljust(20, b"\0") + b"00%02d%02d" % divmod(at // SFREQ, 60)
        for at, code in events
    ]
    fractions = [bytes(20) + b"0000%06d" % (at % SFREQ * 10**6 // SFREQ) for at, _ in events]
    for block, entries in [(0, whole), (22, fractions)][: 1 + fine]:
        struct.pack_into("<I", log, 0x92 + 20 * block, len(log))
        log += struct.pack("x16sxBx", version, len(entries))
        log += b"".join(entry.ljust(45, b"\0") for entry in entries)
    path.with_suffix(".LOG").write_bytes(log)
    return path


def enobio(path, signal=SIGNAL, events=EVENTS, names=NAMES, axes=3, lost=0):
    montage = "".join(f"<Channel{n}>{name}</Channel{n}>" for n, name in enumerate(names, 1))
    head = (
        f"<nedf><NEDFversion>1.4</NEDFversion><EEGSettings><TotalNumberOfChannels>{len(names)}"
        f"</TotalNumberOfChannels><NumberOfRecordsOfEEG>{signal.shape[1]}</NumberOfRecordsOfEEG>"
        f"<EEGSamplingRate>{SFREQ}</EEGSamplingRate><NumberOfPacketsLost>{lost}"
        f"</NumberOfPacketsLost><EEGMontage>{montage}</EEGMontage></EEGSettings>"
        f"<NumberOfChannelsOfAccelerometer>{axes}</NumberOfChannelsOfAccelerometer></nedf>"
    )
    steps = np.rint(signal.T * 1e-6 * 6 * 8388607 / 2.4).astype(int).tolist()
    body = b"".join(
        bytes(2 * axes * (not sample % 5))
        + b"".join(step.to_bytes(3, signed=True) for step in row)
        + int(code).to_bytes(4)
        for sample, (row, code) in enumerate(zip(steps, pulses(events, len(steps)), strict=True))
    )
    path.write_bytes(head.encode().ljust(10240, b"\0") + body)
    return path


def nicolet(path, signal=SIGNAL, events=EVENTS, names=NAMES):
    path.write_bytes(np.rint(4 * signal.T).astype("<i2").tobytes())
    path.with_suffix(".head").write_text(
        f"start_ts=2020-01-01 12:00:00.000\nnum_samples={signal.shape[1]}\nsample_freq={SFREQ}\n"
        f"conversion_factor=0.25\nnum_channels={len(names)}\nelec_names=[{','.join(names)}]\n"
        "sample_bytes=2\n"
    )
    event_table(path, events)
    return path


def persyst(path, signal=SIGNAL, events=EVENTS, names=NAMES, times=((0, 43200),)):
    path.with_suffix(".dat").write_bytes(np.rint(4 * signal.T).astype("<i2").tobytes())
    lines = [
        *("[FileInfo]", f"File={path.stem}.dat", "FileType=Interleaved", f"SamplingRate={SFREQ}"),
        *("HeaderLength=0", "Calibration=0.25", f"WaveformCount={len(names)}", "DataType=0"),
        *("[Patient]", f"Last={PERSON}", "Sex=f", "Hand=r", "BirthDate=02-AUG-1951"),
        *("TestDate=2020.01.01", "TestTime=12:00:00", "[ChannelMap]"),
        *(f"{name}={number}" for number, name in enumerate(names, 1)),
        *("[Comments]", *(f"{at / SFREQ},0,0,65543,{code}" for at, code in events)),
        *("[SampleTimes]", *(f"{sample}={seconds}" for sample, seconds in times)),
    ]
    path.write_text("\n".join(lines) + "\n", newline="\r\n")
    return path


def vamp(path, signal=SIGNAL, events=EVENTS, names=NAMES):
    header = writers.vhdr(path.with_suffix(".vhdr"), signal, names, events)
    path.write_bytes(header.read_bytes().replace(b".vmrk", b".amrk"))
    header.unlink()
    path.with_suffix(".vmrk").rename(path.with_suffix(".amrk"))
    stored = np.fromfile(path.with_suffix(".eeg"), "<f4").reshape(-1, len(names))
    np.pad(stored, ((0, 0), (0, 1)), constant_values=1e30).tofile(path.with_suffix(".eeg"))
    return path


def nsx(path, signal=SIGNAL, events=EVENTS, names=NAMES, packets=((0, 0),)):
    """Each packet is its first stored sample, and its time in samples."""
    sizes = (314 + 66 * len(names), b"", b"", 10, 10 * SFREQ, 2020, 1, 3, 1, 12, 0, 0, 0)
    content = struct.pack("<8sBBI16s256sII8HI", b"NEURALCD", 2, 3, *sizes, len(names))
    for number, name in enumerate(names, 1):
        scale = (-4000, 4000, -1000, 1000, b"uV")
        content += struct.pack("<2sH16s2x4h16s20x", b"CC", number, name.encode(), *scale)
    blocks = np.split(signal, [first for first, _ in packets[1:]], 1)
    for (_, time), block in zip(packets, blocks, strict=True):
        content += struct.pack("<BII", 1, 10 * time, block.shape[1])
        content += np.rint(4 * block.T).astype("<i2").tobytes()
    path.write_bytes(content)
    event_table(path, events)
    return path


def packed_fif(path, signal=SIGNAL, events=EVENTS, names=NAMES):
    plain = writers.fif(path.with_suffix(""), signal, names, events)
    path.write_bytes(gzip.compress(plain.read_bytes()))
    plain.unlink()
    return path


WRITERS = {
    "a.raw": egi_binary,
    "a.mff": mff,
    "ant.cnt": ant,
    "a.EEG": nihon_kohden,
    "a.nedf": enobio,
    "a.data": nicolet,
    "a.lay": persyst,
    "a.ahdr": vamp,
    "a.ns3": nsx,
    "a_raw.fif.gz": packed_fif,
}
